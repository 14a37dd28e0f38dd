import { scaledTrajectory, surveyKSpace, tracedWindows, type TracedWindow } from '../kspace.js';
import type { RawContext, RawFormat, RawWriter } from '../writer.js';
import { CflArray, type CflPaths } from './array.js';
import { imageLayoutOf, readoutSamples } from './images.js';

/** Every sample and its trajectory; then the readouts alone and theirs. */
const SUFFIXES = ['', '_traj', '_readout', '_readout_k'];

function pathsOf(path: string): CflPaths[] {
  const stem = path.slice(0, -'.cfl'.length);
  return SUFFIXES.map((suffix) => ({
    data: suffix ? `${stem}${suffix}.cfl` : path,
    header: `${stem}${suffix}.hdr`,
  }));
}

function openCfl(path: string, context: RawContext): RawWriter {
  const { program, acquisitions, coils, samples } = context;
  const kSpace = surveyKSpace(program);
  const { axes } = kSpace;
  const images = imageLayoutOf(context, kSpace);
  const sections = {
    Matrix: axes.map(({ matrix }) => matrix).join(':'),
    'Field of view in mm': axes
      .map((axis) => (axis.encoding === 'none' ? 0 : axis.fovMm.toFixed(2)))
      .join(' '),
  };
  const dimensions = [
    [1, samples, acquisitions, coils],
    [3, samples, acquisitions],
    { ...[1, images.samples, images.lines, coils], ...images.outer },
    { ...[3, images.samples, images.lines], ...images.outer },
  ];
  const arrays = pathsOf(path).map((paths, a) => new CflArray(paths, dimensions[a], sections));
  const [signal, trajectory, readoutSignal, readoutTrajectory] = arrays;

  const traces = tracedWindows(program);
  let next = 0;
  return {
    write(window, values) {
      const i = next++;
      const traced = traces.next().value as TracedWindow;
      const k = scaledTrajectory(traced, axes, 'fovMm');
      const ofCoil = (coil: number): Float32Array =>
        values.subarray(2 * window.samples * coil, 2 * window.samples * (coil + 1));
      trajectory.writeTrajectory(i, k);
      for (let coil = 0; coil < coils; coil++) signal.writeSignal(coil * acquisitions + i, ofCoil(coil));

      const place = images.places.get(i);
      if (!place) return;
      const picked = readoutSamples(traced, images.samples);
      readoutTrajectory.writeTrajectory(place.image * images.lines + place.line, k, picked);
      for (let coil = 0; coil < coils; coil++) {
        readoutSignal.writeSignal(
          (place.image * coils + coil) * images.lines + place.line,
          ofCoil(coil),
          picked,
        );
      }
    },
    finish: () => undefined,
    close: () => arrays.forEach((array) => array.close()),
  };
}

/** BART's format. */
export const cflFormat: RawFormat = {
  files: (path) => pathsOf(path).flatMap(({ data, header }) => [data, header]),
  open: openCfl,
};
