export { COLUMN } from './columns.js';
export { FULL_SCALE, GAMMA_HZ_PER_GAUSS, RASTER_US } from './constants.js';
export { formatDiagnostic, InputError, type Diagnostic, type Severity } from './diagnostic.js';
export { TIMING_CV_NAMES } from './model.js';
export type { AdcEvent, Loop, ModFile, Module, Scan, ScanVersion, TimingCvs, Waveform } from './model.js';
