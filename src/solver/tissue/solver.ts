import type { TissuePhantom } from '../../phantom/model.js';
import type { Solver } from '../solver.js';
import { planTissue } from './plan.js';
import { runTissue, type TissueTask } from './run.js';

export const tissueSolver: Solver<TissuePhantom, TissueTask> = {
  plan: (phantom, { program, threads, options }) => planTissue(program, phantom, threads, options),
  play: (program, job) => runTissue(program, job, job.task),
};
