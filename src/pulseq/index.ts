export type { TimingChange } from './v2b/changes.js';
export type { Conversion } from './v2b/convert.js';
export type { MovedGradient } from './v2b/moves.js';
