export { play, type InterpreterEvent } from './events.js';
export { SCANNERS, type Scanner, type ScannerName } from './scanners.js';
export { TIMING_PROFILES, type Settings, type TimingProfile } from './settings.js';
