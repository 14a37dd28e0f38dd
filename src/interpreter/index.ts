export { play, type InterpreterEvent } from './events.js';
export { SCANNERS, type Scanner, type ScannerName } from './scanners.js';
export { TIMING_PROFILES, TIMINGS, type Settings, type Timing, type TimingProfile } from './settings.js';
