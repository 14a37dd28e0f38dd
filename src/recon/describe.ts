import { counted } from '../scan/text.js';
import type { Reconstruction } from './model.js';

const short = (value: number): string => String(Number(value.toPrecision(3)));

/** What a reconstruction is and what was chosen for it, a line at a time. */
export function describeReconstruction(reconstruction: Reconstruction): string[] {
  const { size, voxelMm, sliceAxis, affine, echoTimesUs, volumes, volumeIntervalUs, choices, notes } =
    reconstruction;
  const { trajectory, dimensions, samples, acquisitionsPerImage, coils, coil } = choices;
  const shown = [0, 1, 2].filter((axis) => dimensions === 3 || axis !== sliceAxis);
  const each = (text: (axis: number) => string | number): string => shown.map(text).join(' × ');
  const lines = [
    `${dimensions}D ${trajectory === 'cartesian' ? 'Cartesian' : trajectory}: matrix ${each((i) => size[i])}, ` +
      `field of view ${each((i) => short(size[i] * voxelMm[i]))} mm, voxels of ${each((i) => short(voxelMm[i]))} mm`,
  ];
  if (dimensions === 2 && size[sliceAxis] > 1) {
    const along = (row: number): number =>
      (affine[4 * row + sliceAxis] * affine[4 * row + 3]) / voxelMm[sliceAxis];
    const firstMm = Number((along(0) + along(1) + along(2)).toFixed(1));
    lines.push(`${size[sliceAxis]} slices, ${short(voxelMm[sliceAxis])} mm apart, from ${firstMm} mm`);
  }
  const sweeps = samples.sweeps > 1 ? `, in ${samples.sweeps} sweeps` : '';
  const inView = `samples ${samples.first} to ${samples.last} of each view${sweeps}`;
  const readout = choices.adcSamples
    ? `the ADC's own ${choices.adcSamples} samples (in a Pfile, ${inView})`
    : inView;
  lines.push(
    `readout: ${readout}; ${counted(acquisitionsPerImage, 'acquisition')} an image`,
    `${echoTimesUs.length > 1 ? 'echoes' : 'echo'} at ${echoTimesUs.map((us) => Number((us / 1000).toFixed(2))).join(', ')} ms; ` +
      (coil ? `coil ${coil} of ${coils}` : coils > 1 ? `root sum of squares of ${coils} coils` : '1 coil'),
  );
  if (choices.volumes > 1) {
    const series = `${choices.volumes} volumes, ${short(volumeIntervalUs / 1e6)} s apart`;
    lines.push(volumes < choices.volumes ? `one of ${series}` : series);
  }
  return [...lines, ...notes.map((note) => `note: ${note}`)];
}
