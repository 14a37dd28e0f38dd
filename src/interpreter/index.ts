export { play, type InterpreterEvent } from './events.js';
export type {
  AxisResponse,
  EddyCurrent,
  Girf,
  GradientResponse,
  Imperfections,
  MotionSample,
  OrientationName,
} from './imperfections.js';
export { SCANNERS, type Scanner, type ScannerName } from './scanners.js';
export { TIMING_PROFILES, TIMINGS, type Settings, type Timing, type TimingProfile } from './settings.js';
