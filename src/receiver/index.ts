export type { NoiseOptions, ReceiverOptions } from './options.js';
export type { PfileHeader } from './pfile/header.js';
export { openPfile, type Pfile } from './pfile/read.js';
export type { PfileSummary } from './pfile/write.js';
