export { diff, type DiffOptions, type DiffReport } from './diff.js';
export type { ScanEffect } from './effects.js';
export type { Difference, DifferenceKind, DifferenceTally, DiffTolerances, RowPlace } from './model.js';
