export { compare, type CompareOptions } from './compare.js';
export { describeComparison } from './describe.js';
export type { ComparedFile, Comparison, Difference, DifferenceKind, Remainder } from './model.js';
