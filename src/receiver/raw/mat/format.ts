import { closeSync, openSync } from 'node:fs';
import { encodingOf } from '../../../trajectory/encoding/encoding.js';
import { BufferedWriter, writeAt } from '../../binary.js';
import { tracedWindows, trajectoryOf, type TracedWindow } from '../acquisitions.js';
import type { RawContext, RawFormat, RawWriter } from '../writer.js';
import { layOut, type MatVariable } from './level5.js';

const MM_PER_M = 1000;
const K_AXES = ['kx', 'ky', 'kz'];

/** The variables that hold one number for each acquisition. */
const FACTS: Record<string, (traced: TracedWindow) => number> = {
  row: ({ window }) => window.shot.row,
  slice: ({ window }) => window.shot.daq.slice,
  echo: ({ window }) => window.shot.daq.echo,
  view: ({ window }) => window.shot.daq.view,
  samples: ({ window }) => window.samples,
  dwellUs: ({ window }) => window.dwellUs,
};

function openMat(
  path: string,
  { program, acquisitions, coils, samples, playedTrajectory }: RawContext,
): RawWriter {
  const traces = tracedWindows(program, encodingOf(program), playedTrajectory);
  const layout = layOut([
    { name: 'data', type: 'single', dimensions: [samples, coils, acquisitions], complex: true },
    ...K_AXES.map((name): MatVariable => ({ name, type: 'single', dimensions: [samples, acquisitions] })),
    ...Object.keys(FACTS).map((name): MatVariable => ({
      name,
      type: 'double',
      dimensions: [acquisitions, 1],
    })),
  ]);
  const descriptor = openSync(path, 'w');
  const writers = Object.fromEntries(
    Object.entries(layout.parts).map(([name, starts]) => [
      name,
      starts.map((start) => new BufferedWriter(descriptor, start)),
    ]),
  );
  const line = new Float32Array(samples);
  const fact = new Float64Array(1);
  return {
    write(window, values) {
      const append = (
        to: BufferedWriter,
        from: ArrayLike<number>,
        first: number,
        step: number,
        scale = 1,
      ): void => {
        for (let i = 0; i < window.samples; i++) line[i] = scale * from[first + step * i];
        to.append(line.fill(0, window.samples));
      };
      for (let coil = 0; coil < coils; coil++) {
        writers.data.forEach((writer, part) => append(writer, values, 2 * coil * window.samples + part, 2));
      }
      const traced = traces.next().value as TracedWindow;
      const k = trajectoryOf(traced);
      K_AXES.forEach((name, axis) => append(writers[name][0], k, axis, 3, MM_PER_M));
      for (const name in FACTS) writers[name][0].append(fact.fill(FACTS[name](traced)));
    },
    finish() {
      for (const writer of Object.values(writers).flat()) writer.flush();
      for (const [position, bytes] of layout.fixed) writeAt(descriptor, bytes, position);
    },
    close: () => closeSync(descriptor),
  };
}

export const matFormat: RawFormat = {
  files: (path) => [path],
  open: openMat,
  limit: {
    // MATLAB reads no variable of 2 GiB from this format, and a variable's tags count too.
    bytes: 2 ** 31 - 128,
    remedy: 'a .mat file holds no more; write .cfl or .h5, which MATLAB reads too, or use fewer coils',
  },
};
