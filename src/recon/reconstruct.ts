import { setImmediate as nextTurn } from 'node:timers/promises';
import { predownload, type Program } from '../interpreter/predownload.js';
import { AXES, norm } from '../math/vector.js';
import { prescriptionOf } from '../physics/gradients.js';
import type { Pfile } from '../receiver/pfile/read.js';
import { rawShapeOf, type RawShape } from '../receiver/raw/writer.js';
import { inputError } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { aliasingOf } from '../trajectory/encoding/encoding.js';
import { millimetres } from '../trajectory/encoding/field-of-view.js';
import { densityWeights } from './density.js';
import { loadTransforms } from './fourier.js';
import { KspaceGrid } from './grid.js';
import { layOut, type ImageLayout } from './layout.js';
import { RECON_LIMITS, type ReconOptions, type Reconstruction } from './model.js';
import { acquisitionsIn, planImages, type PlannedImage, type ReconPlan } from './plan.js';
import { fromPfile, fromRaw, type Recorded } from './recorded.js';
import { LineReader, spanOf } from './samples.js';
import { demandOptions, demandWithin } from './validate.js';

/** Puts the root of one slice's or slab's summed squares in its volume. Where slabs overlap, the brighter wins. */
function insert(
  volume: Float32Array,
  power: Float32Array,
  { axes, size, sliceAxis }: ImageLayout,
  plane: number,
): void {
  const start = plane * [1, size[0], size[0] * size[1]][sliceAxis];
  for (let l = 0, voxel = 0; l < axes[2].matrix; l++) {
    for (let j = 0; j < axes[1].matrix; j++) {
      for (let i = 0, at = start + (l * size[1] + j) * size[0]; i < axes[0].matrix; i++, at++) {
        volume[at] = Math.max(volume[at], Math.sqrt(power[voxel++]));
      }
    }
  }
}

async function formImages(
  recorded: Recorded,
  program: Program,
  plan: ReconPlan,
  layout: ImageLayout,
  options: ReconOptions,
): Promise<Float32Array> {
  const { geometry, echoTimesUs } = plan;
  const voxels = layout.size[0] * layout.size[1] * layout.size[2];
  const total = voxels * echoTimesUs.length * (options.volume ? 1 : plan.volumes);
  if (total > RECON_LIMITS.voxels) {
    const [count, most] = [total, RECON_LIMITS.voxels].map((n) => n.toLocaleString('en-US'));
    throw inputError('too-large', `the images have ${count} voxels in all, and the limit is ${most}`, {
      remedy: 'take one volume with --volume, a part of the scan with --rows, or a smaller --matrix',
    });
  }
  const data = new Float32Array(total);
  const power = new Float32Array(layout.axes.reduce((product, { matrix }) => product * matrix, 1));
  const { playedTrajectory, keepPhase } = options;
  // The played samples lie on no lattice.
  const grid = new KspaceGrid(
    layout.axes.map((axis) => (playedTrajectory && axis.matrix > 1 ? { ...axis, lattice: undefined } : axis)),
  );
  const addPower = grid.imager(await loadTransforms());
  const reader = new LineReader(recorded, geometry, keepPhase, playedTrajectory ? program : undefined);
  const weigh = densityWeights(geometry, layout.axes, reader);
  const coils = options.coil ? [options.coil - 1] : Array.from({ length: recorded.coils }, (_, coil) => coil);

  for (const { plane, echo, volume, lines } of plan.images) {
    const place = layout.places.get(plane);
    if (!place || (options.volume && volume !== options.volume - 1)) continue;
    const weightsOf = weigh(lines);
    power.fill(0);
    for (const coil of coils) {
      await nextTurn();
      options.signal?.throwIfAborted();
      grid.clear();
      for (const line of lines) {
        const k = reader.trajectory(line);
        grid.spread(k, reader.read(line, coil, k, weightsOf(line, k), place.centreMm));
      }
      addPower(power);
    }
    const index = (options.volume ? 0 : volume) * echoTimesUs.length + echo;
    insert(data.subarray(index * voxels), power, layout, place.plane);
  }
  return data;
}

/** What the user should know of how the image came about. */
function notesOn(
  { encoding, stack, geometry }: ReconPlan,
  { adc }: Recorded,
  { keepPhase }: ReconOptions,
): string[] {
  const notes = encoding.diagnostics
    .filter(({ rule }) => rule !== 'frame-aliasing')
    .map(({ message, remedy }) => `${message}; ${remedy}`);
  const aliasing = !adc && aliasingOf(geometry, stack);
  if (aliasing) notes.push(aliasing);
  const factors = stack.counted
    .filter(({ acceleration }) => acceleration > 1)
    .map(({ acceleration }) => acceleration);
  if (factors.length > 0)
    notes.push(
      `k-space is undersampled ${factors.join(' × ')}-fold and the gaps stay empty, so the image folds`,
    );
  if (keepPhase) return notes;
  if (norm(stack.shiftMm) > 0) {
    const to = stack.shiftMm.map((mm) => millimetres(Number(mm.toFixed(1)))).join(', ');
    notes.push(`the receiver's frequency and phase shift the field of view by (${to})`);
  }
  if (!stack.receiverFollows)
    notes.push(
      "the receiver does not follow the excitation's phase, which was made up for: --keep-phase shows the effect",
    );
  return notes;
}

/** An affine on the scan's own axes, taken to the scanner's. */
function prescribed(affine: number[], { settings }: Program): number[] {
  const r = prescriptionOf(settings);
  return affine.map((_, i) =>
    AXES.reduce<number>((sum, j) => sum + r[3 * (i >> 2) + j] * affine[4 * j + (i & 3)], 0),
  );
}

function volumeIntervalUs({ images }: ReconPlan): number {
  const series = images.filter(({ plane, echo }) => plane === images[0].plane && echo === images[0].echo);
  const startUs = (image: PlannedImage): number => image.lines[0].stroke.shot.startUs;
  return series.length > 1
    ? (startUs(series[series.length - 1]) - startUs(series[0])) / (series.length - 1)
    : 0;
}

/** Forms a quick-look image from a Pfile, along the trajectory of the scan that wrote it. */
export async function reconstruct(
  pfile: Pfile,
  scan: Scan,
  options: ReconOptions = {},
): Promise<Reconstruction> {
  const program = predownload(scan, options);
  return reconstructFrom(fromPfile(pfile, program, options.reversed), program, options);
}

/** The same from what `simulate` gives, with no Pfile. For a Pulseq file, that is its own ADC samples. */
export async function reconstructSignal(
  signal: RawShape & { data: Float32Array },
  scan: Scan,
  options: ReconOptions = {},
): Promise<Reconstruction> {
  const program = predownload(scan, options);
  const { acquisitions, coils, samples, data } = signal;
  const shape = rawShapeOf(program, coils);
  if (shape.acquisitions !== acquisitions || shape.samples !== samples) {
    const sizes = `${acquisitions} acquisitions of ${samples} samples against the scan's ${shape.acquisitions} of ${shape.samples}`;
    throw inputError('setting', `this signal is not from this scan: it has ${sizes}`, {
      remedy: 'give the scan and the settings that made it',
    });
  }
  const read = (acquisition: number, coil: number): Float32Array =>
    data.subarray(2 * samples * (acquisition * coils + coil));
  return reconstructFrom(fromRaw(program, coils, read), program, options);
}

export async function reconstructFrom(
  recorded: Recorded,
  program: Program,
  options: ReconOptions,
): Promise<Reconstruction> {
  demandOptions(options, recorded.coils, program.layout.frameSize);
  const notes: string[] = [];
  const plan = planImages(recorded, program, options, notes);
  demandWithin('volume', options.volume, plan.volumes);
  const layout = layOut(plan, options, notes);
  const data = await formImages(recorded, program, plan, layout, options);

  const { geometry, images, echoTimesUs } = plan;
  notes.push(...notesOn(plan, recorded, options));
  if (options.playedTrajectory) notes.push('the image is formed along the played trajectory');
  if (data.every((value) => value === 0)) notes.push(`the ${recorded.name} holds no signal in these views`);

  const [{ lines }] = images;
  const spans = lines.filter(({ row }) => row === lines[0].row).map((line) => spanOf(line, geometry));
  const { windowFirst } = lines[0].stroke.shot.core;
  const { size, voxelMm, affine, sliceAxis } = layout;
  return {
    size,
    voxelMm,
    affine: prescribed(affine, program),
    sliceAxis,
    echoTimesUs,
    volumes: options.volume ? 1 : plan.volumes,
    volumeIntervalUs: volumeIntervalUs(plan),
    data,
    choices: {
      trajectory: geometry.kind,
      dimensions: geometry.axes[sliceAxis].matrix > 1 ? 3 : 2,
      samples: {
        first: spans[0].first - windowFirst + 1,
        last: spans[spans.length - 1].end - windowFirst,
        sweeps: spans.length,
      },
      ...(recorded.adc && { adcSamples: lines[0].event?.samples }),
      acquisitionsPerImage: acquisitionsIn(lines, recorded),
      volumes: plan.volumes,
      coils: recorded.coils,
      coil: options.coil,
    },
    notes,
  };
}
