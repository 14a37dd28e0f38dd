// BART's format: a .cfl file of complex floats with the first index running fastest, and a .hdr file of its dimensions.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { writeAt } from '../binary.js';
import { scaledTrajectory, surveyKSpace, tracedWindows, type TracedWindow } from './kspace.js';
import { zeroFill, type RawContext, type RawFormat, type RawWriter } from './writer.js';

const DIMENSIONS = 16;

/** The signal, its trajectory, and which samples are the readout. */
const SUFFIXES = ['', '_traj', '_readout'];

function pairsOf(path: string): { data: string; header: string }[] {
  const stem = path.slice(0, -'.cfl'.length);
  return SUFFIXES.map((suffix) => ({
    data: suffix ? `${stem}${suffix}.cfl` : path,
    header: `${stem}${suffix}.hdr`,
  }));
}

/** BART skips the sections that it does not know. */
function headerText(dimensions: number[], sections: Record<string, string>): string {
  const padded = Array.from({ length: DIMENSIONS }, (_, i) => dimensions[i] ?? 1);
  return Object.entries({ Dimensions: padded.join(' '), ...sections, Creator: 'toppe-sim' })
    .map(([title, text]) => `# ${title}\n${text}\n`)
    .join('');
}

function openCfl(path: string, { program, acquisitions, coils, samples }: RawContext): RawWriter {
  const { axes } = surveyKSpace(program);
  const sections = {
    Matrix: axes.map(({ matrix }) => matrix).join(':'),
    'Field of view in mm': axes
      .map((axis) => (axis.encoding === 'none' ? 0 : axis.fovMm.toFixed(2)))
      .join(' '),
  };
  const pairs = pairsOf(path);
  writeFileSync(pairs[0].header, headerText([1, samples, acquisitions, coils], sections));
  writeFileSync(pairs[1].header, headerText([3, samples, acquisitions], sections));
  writeFileSync(pairs[2].header, headerText([1, samples, acquisitions], sections));
  const descriptors = pairs.map(({ data }) => openSync(data, 'w'));
  const [signalFile, trajectoryFile, readoutFile] = descriptors;

  const traces = tracedWindows(program);
  const signal = new Float32Array(2 * samples * coils);
  const trajectory = new Float32Array(2 * 3 * samples);
  const readout = new Float32Array(2 * samples);
  let written = 0;
  return {
    write(_window, values) {
      zeroFill(values, coils, signal);
      for (let coil = 0; coil < coils; coil++) {
        const line = signal.subarray(2 * samples * coil, 2 * samples * (coil + 1));
        writeAt(signalFile, line, (coil * acquisitions + written) * line.byteLength);
      }

      const traced = traces.next().value as TracedWindow;
      const k = scaledTrajectory(traced, axes, 'fovMm');
      // The zeros that fill a short window stay where it ended, and off the centre of k-space.
      for (let i = 0; i < 3 * samples; i++) trajectory[2 * i] = k[Math.min(i, k.length - 3 + (i % 3))];
      writeAt(trajectoryFile, trajectory, written * trajectory.byteLength);
      readout.fill(0);
      for (const { first, end } of traced.readouts) for (let i = first; i < end; i++) readout[2 * i] = 1;
      writeAt(readoutFile, readout, written * readout.byteLength);
      written++;
    },
    finish: () => undefined,
    close: () => descriptors.forEach((descriptor) => closeSync(descriptor)),
  };
}

export const cflFormat: RawFormat = {
  files: (path) => pairsOf(path).flatMap(({ data, header }) => [data, header]),
  open: openCfl,
};
