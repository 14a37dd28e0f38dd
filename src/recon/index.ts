export { describeReconstruction } from './describe.js';
export type { ReconOptions, Reconstruction } from './model.js';
export { reconstruct } from './reconstruct.js';
export { imageFormat, saveImage } from './save.js';
