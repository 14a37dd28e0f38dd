import { AXES } from '../../checks/format.js';
import { describeReconstruction } from '../../recon/describe.js';
import type { Reconstruction } from '../../recon/model.js';

import { whiteOf } from '../../recon/montage.js';
import { numeral } from '../diagram/axes.js';
import { choices, MOST_PIXELS, numbered, thin, thinned } from './stack.js';
import type { Scale, Selector, PictureStack } from './stack.js';

/** The same images from one coil alone, counted from 1. */
export type CoilImages = (coil: number) => Promise<Reconstruction>;

const MOST_SIDE = 1024;
/** Slices and echoes tell more than coils and repeats do. */
const WORTH = [2, 1, 8, 16];

/** The voxels' places along an axis of the image. An oblique axis gets a prime. */
function scaleOf({ affine, size, voxelMm }: Reconstruction, axis: number): Scale {
  const direction = [0, 1, 2].map((row) => affine[4 * row + axis] / voxelMm[axis]);
  const firstMm = direction.reduce((sum, share, row) => sum + share * affine[4 * row + 3], 0);
  const from = firstMm - voxelMm[axis] / 2;
  const title = AXES[axis] + (direction[axis] > 0.9999 ? '' : '′');
  return { title, unit: 'mm', from, to: from + size[axis] * voxelMm[axis] };
}

function selectorsOf(images: Reconstruction, singleCoils: number): Selector[] {
  const { size, sliceAxis, voxelMm, echoTimesUs, volumes, choices: made } = images;
  const { title, from } = scaleOf(images, sliceAxis);
  const placeOf = (i: number): string => numeral(Number((from + (i + 0.5) * voxelMm[sliceAxis]).toFixed(1)));
  const given = made.coil ?? (made.coils > 1 ? 'all' : 1);
  return [
    { name: 'Coil', options: [String(given), ...numbered(singleCoils, 1)], initial: 0 },
    { name: 'Volume', options: numbered(volumes, 1), initial: 0 },
    { name: 'Echo', options: echoTimesUs.map((us) => `TE ${numeral(us / 1000, 3)} ms`), initial: 0 },
    {
      name: 'Slice',
      options: Array.from({ length: size[sliceAxis] }, (_, i) => `${title} = ${placeOf(i)} mm`),
      initial: Math.floor(size[sliceAxis] / 2),
    },
  ];
}

/** A reconstruction's slices as pictures, each coil's at its own brightness. */
export async function imageStack(
  images: Reconstruction,
  ofCoil?: CoilImages,
  mostPixels = MOST_PIXELS,
): Promise<PictureStack> {
  const { size, sliceAxis, echoTimesUs, choices: made } = images;
  const [right, up] = [0, 1, 2].filter((axis) => axis !== sliceAxis);
  const strides = [1, size[0], size[0] * size[1]];
  const voxels = strides[2] * size[2];
  const [width, height] = [right, up].map((axis) => Math.min(size[axis], MOST_SIDE));

  // Images that were made with other options have no match among the coils' own.
  const first = made.coils > 1 && made.coil === undefined ? await ofCoil?.(1) : undefined;
  const matches = first?.data.length === images.data.length && first.affine.join() === images.affine.join();
  const all = selectorsOf(images, matches ? made.coils : 0);
  const kept = thin(all, mostPixels / (width * height), WORTH);
  const pictures = choices(kept.slice(1));
  const pixels = new Uint8Array(kept[0].length * pictures.length * width * height);
  let at = 0;
  for (const coil of kept[0]) {
    const { data } = (coil === 1 ? first : coil > 1 && (await ofCoil?.(coil))) || images;
    const scale = 255 / whiteOf(data.subarray(0, voxels * echoTimesUs.length));
    for (const [volume, echo, slice] of pictures) {
      const start = (volume * echoTimesUs.length + echo) * voxels + slice * strides[sliceAxis];
      for (let y = 0; y < height; y++) {
        const line = start + Math.floor(((y + 0.5) * size[up]) / height) * strides[up];
        for (let x = 0; x < width; x++) {
          const value = data[line + Math.floor(((x + 0.5) * size[right]) / width) * strides[right]];
          pixels[at++] = Math.min(Math.round(scale * value), 255);
        }
      }
    }
  }

  const { selectors, notes } = thinned(all, kept);
  if (width < size[right] || height < size[up])
    notes.push(`The pictures are thinned to ${width} × ${height} pixels.`);
  if (matches) notes.push('Each coil is scaled to its own white.');
  return {
    title: 'Images',
    width,
    height,
    x: scaleOf(images, right),
    y: scaleOf(images, up),
    value: { title: 'Magnitude', unit: '% of white', from: 0, to: 100 },
    toScale: true,
    // A selector with one option changes no picture's place in the stack.
    selectors: selectors.filter(({ name, options }) => name !== 'Volume' || options.length > 1),
    pixels,
    notes: [...describeReconstruction(images), ...notes],
  };
}
