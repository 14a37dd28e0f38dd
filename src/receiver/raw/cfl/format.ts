import { encodingOf } from '../../../trajectory/encoding/encoding.js';
import { countedAxes, scaledTrajectory, tracedWindows, type TracedWindow } from '../acquisitions.js';
import type { RawContext, RawFormat, RawWriter } from '../writer.js';
import { CflArray, type CflPaths } from './array.js';
import { imageLayoutOf } from './images.js';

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
  const { program, acquisitions, coils, samples, fovMm, matrix } = context;
  const encoding = encodingOf(program, { fovMm, matrix });
  const [stack] = encoding.stacks;
  const axes = stack.geometry?.axes ?? countedAxes(stack);
  const images = imageLayoutOf(program, encoding);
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

  const traces = tracedWindows(program, encoding, context.playedTrajectory);
  const filled = new Map<number, number>();
  let next = 0;
  return {
    diagnostics: encoding.diagnostics,
    write(window, values) {
      const i = next++;
      const traced = traces.next().value as TracedWindow;
      const k = scaledTrajectory(traced, axes, 'fovMm');
      const ofCoil = (coil: number): Float32Array =>
        values.subarray(2 * window.samples * coil, 2 * window.samples * (coil + 1));
      trajectory.writeTrajectory(i, k);
      for (let coil = 0; coil < coils; coil++) signal.writeSignal(coil * acquisitions + i, ofCoil(coil));

      for (const [image, picked] of images.linesOf(traced)) {
        const line = filled.get(image) ?? 0;
        filled.set(image, line + 1);
        // Repeating the last sample, unlike zeros, is true to the signal.
        while (picked.length < images.samples) picked.push(picked[picked.length - 1]);
        readoutTrajectory.writeTrajectory(image * images.lines + line, k, picked);
        for (let coil = 0; coil < coils; coil++)
          readoutSignal.writeSignal((image * coils + coil) * images.lines + line, ofCoil(coil), picked);
      }
    },
    finish() {
      // An image with fewer lines than the fullest repeats its own, and one with none is 0.
      for (let image = 0; image < images.images; image++) {
        const own = filled.get(image) ?? 0;
        for (let line = own; line < images.lines; line++) {
          const repeat = (array: CflArray, block: number): void =>
            array.copyLine(
              own > 0 ? block * images.lines + (line % own) : undefined,
              block * images.lines + line,
            );
          repeat(readoutTrajectory, image);
          for (let coil = 0; coil < coils; coil++) repeat(readoutSignal, image * coils + coil);
        }
      }
    },
    close: () => arrays.forEach((array) => array.close()),
  };
}

/** BART's format. */
export const cflFormat: RawFormat = {
  files: (path) => pathsOf(path).flatMap(({ data, header }) => [data, header]),
  open: openCfl,
};
