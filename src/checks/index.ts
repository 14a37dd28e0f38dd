export { check, stoppingErrors, type CheckReport, type CheckSettings } from './check.js';
export { describeCheck, type SummaryLine } from './summary/describe.js';
export type { Summary } from './summary/summary.js';
