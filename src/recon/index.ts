export { describeReconstruction } from './describe.js';
export type { ReconOptions, Reconstruction } from './model.js';
export { reconstruct, reconstructSignal } from './reconstruct.js';
export { imageFormat, saveImage } from './save.js';
export type { ImageExtent } from '../trajectory/encoding/extent.js';
