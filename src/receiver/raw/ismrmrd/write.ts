import { best } from '../../../math/lists.js';
import { clamp } from '../../../math/scalars.js';
import { across, apply, norm, plus, ZERO, type Vector3 } from '../../../math/vector.js';
import { prescriptionOf } from '../../../physics/gradients.js';
import { inputError } from '../../../scan/diagnostic.js';
import { formatCount } from '../../../scan/text.js';
import { encodingOf } from '../../../trajectory/encoding/encoding.js';
import { COUNTERS, isImaging, type Counter } from '../../../trajectory/encoding/model.js';
import { echoSampleOf } from '../../../trajectory/encoding/passes.js';
import { SAME_K } from '../../../trajectory/strokes.js';
import { countedAxes, scaledTrajectory, tracedWindows, type TracedWindow } from '../acquisitions.js';
import type { RawContext, RawWriter } from '../writer.js';
import { ACQUISITION } from './acquisition.js';
import { flagsOf, leadingReadouts, MOST_COUNT } from './flags.js';
import { Hdf5File } from './hdf5-file.js';
import { ASCII_TEXT } from './hdf5-types.js';
import { xmlHeader } from './header.js';

/** The format's patient axes point left, back and up; ours right, front and up. */
const toPatient = ([x, y, z]: Vector3): Vector3 => [0 - x, 0 - y, z + 0];

/** Places this close, in samples, differ only by the waveforms' rounding. */
const SAME_SAMPLE = 0.2;
const MOST_CENTRES = 64;

/** Gives the sample at an echo. Midway between two it is the later, which makes it N/2 in a symmetric readout. */
function centreFinder(): (place: number) => number {
  const known: number[] = [];
  return (place) => {
    const same = known.find((other) => Math.abs(other - place) < SAME_SAMPLE);
    if (same === undefined && known.length < MOST_CENTRES) known.push(place);
    return Math.round((same ?? place) + 0.25);
  };
}

export function openIsmrmrd(path: string, context: RawContext): RawWriter {
  const { program, acquisitions, coils, samples, fovMm, matrix } = context;
  if (samples > MOST_COUNT) {
    const message = `an acquisition has ${formatCount(samples)} samples, and ISMRMRD holds ${formatCount(MOST_COUNT)}`;
    throw inputError('too-large', message, { remedy: 'write the raw signal as .npy or .cfl' });
  }
  const encoding = encodingOf(program, { fovMm, matrix });
  const { stacks } = encoding;
  const leads = leadingReadouts(encoding);
  const flags = flagsOf(leads, encoding);
  const xml = Buffer.from(xmlHeader(context, encoding, leads));
  const further = new Map(
    stacks.slice(1).flatMap((stack) => stack.readouts.map((readout) => [readout, stack] as const)),
  );
  const centreAt = centreFinder();
  const channel_mask = Array.from({ length: Math.ceil(coils / 64) }, (_, word) =>
    BigInt.asUintN(64, (1n << BigInt(coils - 64 * word)) - 1n),
  );

  const file = new Hdf5File(path);
  const table = file.dataset(ACQUISITION, acquisitions);
  const traces = tracedWindows(program, encoding, context.playedTrajectory);
  const prescription = prescriptionOf(program.settings);
  const placed = (vector: Vector3): Vector3 => toPatient(apply(prescription, vector));
  let i = 0;
  return {
    diagnostics: encoding.diagnostics,
    write(window, values) {
      const traced = traces.next().value as TracedWindow;
      const { shot } = window;
      const lead = leads[i];
      const stack = further.get(lead) ?? stacks[0];
      const axes = countedAxes(stack);
      const trajectoryAxes = axes[2].encoding === 'none' ? axes.slice(0, 2) : axes;
      const [read_dir, phase_dir, slice_dir] = axes.map(({ direction }) => placed(direction));
      const { centreMm = ZERO, normal = ZERO } = lead.plane ?? {};
      const parts = traced.parts.filter(({ readout }) => isImaging(readout) === isImaging(lead));
      const [{ first }, { end }] = [parts[0], parts[parts.length - 1]];
      const central = best(
        parts.flatMap(({ stroke }) => stroke ?? []),
        ({ nearest }) => -Math.round(norm(nearest) / (2 * SAME_K)),
      );
      const counter = (name: Counter): number => Math.min(lead[name], MOST_COUNT);
      const k = scaledTrajectory(traced, trajectoryAxes, 'resolutionMm');
      const [traj, data] = file.store([k, values]);
      const head = {
        version: 1,
        flags: flags[i],
        scan_counter: i,
        acquisition_time_stamp: Math.floor(shot.startUs / 1000) >>> 0,
        number_of_samples: window.samples,
        available_channels: coils,
        active_channels: coils,
        channel_mask,
        discard_pre: first,
        discard_post: window.samples - end,
        center_sample: central ? clamp(centreAt(echoSampleOf(window, central)), first, end - 1) : 0,
        trajectory_dimensions: trajectoryAxes.length,
        sample_time_us: window.dwellUs,
        position: placed(plus(centreMm, across(stack.shiftMm, normal))),
        read_dir,
        phase_dir,
        slice_dir,
        idx: {
          kspace_encode_step_1: counter('step1'),
          kspace_encode_step_2: counter('step2'),
          ...Object.fromEntries(COUNTERS.slice(2).map((name) => [name, counter(name)])),
        },
        user_int: [shot.row, shot.daq.slice, shot.daq.echo, shot.daq.view],
      };
      table.append({ head, traj, data });
      i++;
    },
    finish() {
      const header = file.dataset(ASCII_TEXT, 1);
      header.append(file.store([xml])[0]);
      file.finish(file.group({ dataset: file.group({ data: table.address, xml: header.address }) }));
    },
    close: () => file.close(),
  };
}
