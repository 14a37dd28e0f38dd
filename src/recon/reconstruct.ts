import { setImmediate as nextTurn } from 'node:timers/promises';
import { predownload } from '../interpreter/predownload.js';
import type { Pfile } from '../receiver/pfile/read.js';
import { inputError } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { demandMatch } from './acquisitions.js';
import { densityWeights } from './density.js';
import { loadTransforms } from './fourier.js';
import { KspaceGrid } from './grid.js';
import { layOut, type ImageLayout } from './layout.js';
import { RECON_LIMITS, type ReconOptions, type Reconstruction } from './model.js';
import { acquisitionsIn, planImages, type Image, type ReconPlan } from './plan.js';
import { phaseSlipRad, sampleReader, spanOf, trajectoryOf } from './samples.js';
import { demandOptions, demandWithin } from './validate.js';

/** A receiver phase that strays by more than this is worth a word. */
const SLIP_RAD = 0.05;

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
  pfile: Pfile,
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
  const grid = new KspaceGrid(layout.axes);
  const addPower = grid.imager(await loadTransforms());
  const weigh = densityWeights(geometry, layout.axes);
  const read = sampleReader(pfile, geometry, options);
  const coils = options.coil
    ? [options.coil - 1]
    : Array.from({ length: pfile.header.coils }, (_, coil) => coil);

  for (const { slice, echo, volume, strokes } of plan.images) {
    const place = layout.places.get(slice);
    if (!place || (options.volume && volume !== options.volume - 1)) continue;
    const weightsOf = weigh(strokes);
    power.fill(0);
    for (const coil of coils) {
      await nextTurn();
      options.signal?.throwIfAborted();
      grid.clear();
      for (const stroke of strokes) {
        const k = trajectoryOf(stroke, geometry);
        grid.spread(k, read(stroke, coil, k, weightsOf(stroke, k), place.centreMm));
      }
      addPower(power);
    }
    const index = (options.volume ? 0 : volume) * echoTimesUs.length + echo;
    insert(data.subarray(index * voxels), power, layout, place.plane);
  }
  return data;
}

function receiverStrays({ strokes }: Image): boolean {
  const first = phaseSlipRad(strokes[0]);
  return strokes.some(
    (stroke) =>
      stroke.shot.daq.frequencyHz !== 0 || Math.cos(phaseSlipRad(stroke) - first) < Math.cos(SLIP_RAD),
  );
}

function volumeIntervalUs({ images }: ReconPlan): number {
  const series = images.filter(({ slice, echo }) => slice === images[0].slice && echo === images[0].echo);
  const startUs = (image: Image): number => image.strokes[0].shot.startUs;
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
  demandMatch(pfile, program);
  demandOptions(options, pfile.header);
  const notes: string[] = [];
  const plan = planImages(program, options, notes);
  demandWithin('volume', options.volume, plan.volumes);
  const layout = layOut(plan, options, notes);
  const data = await formImages(pfile, plan, layout, options);

  const { geometry, images, echoTimesUs } = plan;
  if (geometry.fovAssumed && !options.fovMm)
    notes.push('the sampling does not fix the field of view: if this one is wrong, give --fov');
  if (!options.keepPhase && images.some(receiverStrays)) {
    notes.push(
      "the receiver does not follow the excitation's phase, which was made up for: --keep-phase shows the effect",
    );
  }
  if (data.every((value) => value === 0)) notes.push('the Pfile holds no signal in these views');

  const [{ strokes }] = images;
  const { shot } = strokes[0];
  const spans = strokes.filter((stroke) => stroke.shot === shot).map((stroke) => spanOf(stroke, geometry));
  const { windowFirst } = shot.core;
  const { size, voxelMm, affine, sliceAxis } = layout;
  return {
    size,
    voxelMm,
    affine,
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
      acquisitionsPerImage: acquisitionsIn(strokes),
      volumes: plan.volumes,
      coils: pfile.header.coils,
      coil: options.coil,
    },
    notes,
  };
}
