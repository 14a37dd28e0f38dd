// What every solver is: it plans a run into tasks, and plays a task. solvers.ts lists them, and pool/ gives them threads.
import type { Program } from '../interpreter/predownload.js';
import type { Phantom } from '../phantom/model.js';
import type { SolveOptions, SolveReport } from './api.js';

export type Method = SolveReport['method'];

/** One thread's part of a run. Its task must survive being copied to a worker. */
export interface ThreadJob<Task = unknown> {
  withAdc: boolean;
  coils: number;
  task: Task;
}

/**
 * What a job yields. `sums` are whole windows, as (coil, sample, real and imaginary), in units in which the whole
 * phantom's signal stays below 64. They are multiples of 2⁻⁴⁷, so adding them is exact in any order.
 * All jobs of a run cut the stream at the same places. The array is only valid until the job goes on.
 */
export type JobOutput = { sums: Float64Array } | { progress: number };

/** Rounds as the kernels' `addExactly` does. */
export const exactly = (value: number): number => value + 48 - 48;

/** The part of `total` things, as [first, end), that falls to one of several equal shares. */
export const shareOf = (total: number, { index, count } = { index: 0, count: 1 }): [number, number] => [
  Math.floor((total * index) / count),
  Math.floor((total * (index + 1)) / count),
];

/** Tasks that run side by side, one a thread. */
export interface Workload<Task> {
  tasks: Task[];
  /** A guess at the work, to tell whether threads are worth starting. */
  workNs: number;
}

export interface Conclusion extends Pick<SolveReport, 'estimatedError' | 'diagnostics'> {
  /** The most that any pulse tipped any of the phantom, over the most that it could. */
  excitation?: number;
  /** The largest of the sums over all shards, where that is known. */
  peak?: number;
}

/** A run, cut into tasks. */
export interface RunPlan<Task = unknown, Result = unknown> extends Workload<Task> {
  /** Takes the jobs' sums to the signal's units. */
  scale: number;
  /** The run's sums, where planning has already played it. It then has no tasks. */
  sums?: Float64Array;
  /** Reads what the tasks returned. */
  conclude?(results: Result[]): Conclusion;
}

export interface PlanContext<Task = unknown, Result = unknown> {
  program: Program;
  options: SolveOptions;
  threads: number;
  /** The receive channels. */
  coils: number;
  /** Plays tasks on one channel, and hands their sums to `take` and not to the user. */
  rehearse: (workload: Workload<Task>, take: (sums: Float64Array) => void) => Promise<Result[]>;
  /** Runs a long calculation on this thread, and answers an abort wherever it yields. */
  calculate: <Value>(steps: Generator<unknown, Value>) => Promise<Value>;
}

export interface Solver<Kind extends Phantom = Phantom, Task = unknown, Result = unknown> {
  /** Where it takes the fields from. timeline.ts leaves out the phase that all spins share, which solve.ts then restores. */
  reads: 'feltRows' | 'timeline';
  plan(
    phantom: Kind,
    context: PlanContext<Task, Result>,
  ): RunPlan<Task, Result> | Promise<RunPlan<Task, Result>>;
  play(program: Program, job: ThreadJob<Task>): Generator<JobOutput, Result>;
}
