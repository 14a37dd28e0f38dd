import { reconstruct } from '../../recon/reconstruct.js';
import { imageStack, type CoilImages } from '../stacks/image-stack.js';
import type { DataPayload } from './payloads.js';
import { rawStack } from '../stacks/raw-stack.js';
import type { ReportContents } from '../contents.js';

export async function dataPayload(contents: ReportContents): Promise<DataPayload> {
  const { scan, settings, extent, pfile, reconstruction, signal } = contents;
  const ofCoil: CoilImages | undefined =
    contents.imagesOfCoil ??
    (pfile && ((coil) => reconstruct(pfile, scan, { ...settings, ...extent, coil, signal })));
  return {
    raw: pfile && (await rawStack(pfile, signal)),
    images: reconstruction && (await imageStack(reconstruction, ofCoil)),
  };
}
