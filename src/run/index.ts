export { convertToPge, type PgeConversion } from './convert-to-pge.js';
export type { Played } from './job.js';
export type { Control, RunOptions, SimulateOptions, Stage } from './options.js';
export type { RunResult } from './record.js';
export { run } from './run.js';
export type { Shard } from './shard/format.js';
export { merge, type MergeOptions } from './shard/merge.js';
export { runShard, type ShardOptions, type ShardResult } from './shard/run-shard.js';
export { simulate, type Simulation } from './simulate.js';
