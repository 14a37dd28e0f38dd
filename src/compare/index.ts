export { compare, type CompareOptions } from './compare.js';
export { describeComparison } from './describe.js';
export type { ComparedFile, RawComparison, Discrepancy, DiscrepancyKind, Remainder } from './model.js';
