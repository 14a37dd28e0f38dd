import { times, ZERO, type Vector3 } from '../../../math/vector.js';
import { inputError } from '../../../scan/diagnostic.js';
import { formatCount } from '../../../scan/text.js';
import { countersOf, MOST_COUNT } from '../counters.js';
import {
  readPhaseSlice,
  scaledTrajectory,
  surveyKSpace,
  tracedWindows,
  type TracedWindow,
} from '../kspace.js';
import type { RawContext, RawWriter } from '../writer.js';
import { ACQUISITION } from './acquisition.js';
import { Hdf5File } from './hdf5-file.js';
import { ASCII_TEXT } from './hdf5-types.js';
import { xmlHeader } from './header.js';

/** The format's patient axes point left, back and up; ours right, front and up. */
const toPatient = ([x, y, z]: Vector3): Vector3 => [0 - x, 0 - y, z];

/** The sample of a window's readout that lies nearest the centre of k-space. */
function centreSample(k: Float32Array, dimensions: number, first: number, end: number): number {
  let [centre, least] = [first, Infinity];
  for (let i = first; i < end; i++) {
    let squared = 0;
    for (let a = 0; a < dimensions; a++) squared += k[dimensions * i + a] ** 2;
    if (squared < least) [centre, least] = [i, squared];
  }
  return centre;
}

export function openIsmrmrd(path: string, context: RawContext): RawWriter {
  const { program, acquisitions, coils, samples } = context;
  if (samples > MOST_COUNT) {
    const message = `an acquisition has ${formatCount(samples)} samples, and ISMRMRD holds ${formatCount(MOST_COUNT)}`;
    throw inputError('too-large', message, { remedy: 'write the raw signal as .npy or .cfl' });
  }
  const kSpace = surveyKSpace(program);
  const axes = readPhaseSlice(kSpace);
  const counters = countersOf(program, kSpace, acquisitions);
  const xml = Buffer.from(xmlHeader(context, kSpace, counters));
  const trajectoryAxes = axes[2].encoding === 'none' ? axes.slice(0, 2) : axes;
  const [read_dir, phase_dir, slice_dir] = axes.map(({ direction }) => toPatient(direction));
  const channel_mask = Array.from({ length: Math.ceil(coils / 64) }, (_, word) =>
    BigInt.asUintN(64, (1n << BigInt(coils - 64 * word)) - 1n),
  );

  const file = new Hdf5File(path);
  const table = file.dataset(ACQUISITION, acquisitions);
  const traces = tracedWindows(program);
  let i = 0;
  return {
    write(window, values) {
      const traced = traces.next().value as TracedWindow;
      const { shot } = window;
      const plane = traced.echo?.excitation.slice;
      const first = traced.readouts[0]?.first ?? 0;
      const end = traced.readouts.at(-1)?.end ?? window.samples;
      const k = scaledTrajectory(traced, trajectoryAxes, 'resolutionMm');
      const [traj, data] = file.store([k, values]);
      const head = {
        version: 1,
        flags: counters.flags[i],
        scan_counter: i,
        acquisition_time_stamp: Math.floor(shot.startUs / 1000) >>> 0,
        number_of_samples: window.samples,
        available_channels: coils,
        active_channels: coils,
        channel_mask,
        discard_pre: first,
        discard_post: window.samples - end,
        center_sample: centreSample(k, trajectoryAxes.length, first, end),
        trajectory_dimensions: trajectoryAxes.length,
        sample_time_us: window.dwellUs,
        position: toPatient(plane ? times(plane.normal, plane.offsetMm) : ZERO),
        read_dir,
        phase_dir,
        slice_dir,
        idx: {
          kspace_encode_step_1: counters.step1[i],
          kspace_encode_step_2: counters.step2[i],
          slice: counters.slice[i],
          contrast: counters.contrast[i],
          repetition: counters.repetition[i],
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
