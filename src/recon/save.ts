import { saveFile } from '../files/atomic.js';
import { inputError } from '../scan/diagnostic.js';
import type { Reconstruction } from './model.js';
import { montage } from './montage.js';
import { encodeNifti } from './nifti.js';

const FORMATS = ['png', 'nii', 'nii.gz'] as const;

/** The format that an image's name asks for. It refuses any other, so call it before long work. */
export function imageFormat(path: string): (typeof FORMATS)[number] {
  const format = FORMATS.find((ending) => path.toLowerCase().endsWith(`.${ending}`));
  if (format) return format;
  throw inputError('setting', 'this is not the name of an image', {
    file: path,
    remedy: 'end it in .png, .nii or .nii.gz',
  });
}

async function encode(path: string, reconstruction: Reconstruction): Promise<Uint8Array> {
  switch (imageFormat(path)) {
    case 'png':
      return (await import('fast-png')).encode({ ...montage(reconstruction), channels: 1, depth: 8 });
    case 'nii':
      return encodeNifti(reconstruction);
    case 'nii.gz':
      return (await import('node:zlib')).gzipSync(encodeNifti(reconstruction), { level: 1 });
  }
}

/** Writes the first volume as a .png picture, or everything as .nii or .nii.gz. */
export async function saveImage(path: string, reconstruction: Reconstruction): Promise<void> {
  await saveFile(path, await encode(path, reconstruction));
}
