import type { Settings } from '../../interpreter/settings.js';
import type { Scan } from '../../scan/model.js';
import type { SolveReport } from '../api.js';
import type { PointsTask } from '../points/plan.js';
import type { ReferenceTask } from '../reference/reference.js';
import type { TissueTask } from '../tissue/run.js';

/** One thread's part of a run. */
export interface Job {
  scan: Scan;
  settings: Settings;
  withAdc: boolean;
  coils: number;
  task: ReferenceTask | PointsTask | TissueTask;
}

/**
 * What a job yields. `sums` are whole windows, as (coil, sample, real and imaginary), in units in which the whole
 * phantom's signal stays below 64. They are multiples of 2⁻⁴⁷, so adding them is exact in any order.
 * All jobs of a run cut the stream at the same places. The array is only valid until the job goes on.
 */
export type Output = { sums: Float64Array } | { progress: number };

/** Rounds as the kernels' `addExactly` does. */
export const exactly = (value: number): number => value + 48 - 48;

export interface Conclusion extends Pick<SolveReport, 'estimatedError' | 'diagnostics'> {
  /** The most that any pulse tipped any of the phantom, over the most that it could. */
  excitation?: number;
}

/** A run, cut into jobs. */
export interface Plan<Task extends Job['task'] = Job['task']> {
  tasks: Task[];
  /** Takes the jobs' sums to the signal's units. */
  scale: number;
  /** A guess at the work, to tell whether threads are worth starting. */
  workNs: number;
  /** Reads what the jobs returned. */
  conclude?: (results: unknown[]) => Conclusion;
}
