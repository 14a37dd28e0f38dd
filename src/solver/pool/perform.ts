import { predownload } from '../../interpreter/predownload.js';
import { runPoints } from '../points/run.js';
import { runReference } from '../reference/reference.js';
import { runTissue } from '../tissue/run.js';
import type { Job, Output } from './job.js';

export function perform(job: Job): Generator<Output, unknown> {
  const program = predownload(job.scan, job.settings);
  switch (job.task.method) {
    case 'reference':
      return runReference(program, job, job.task);
    case 'points':
      return runPoints(program, job, job.task);
    case 'tissue':
      return runTissue(program, job, job.task);
  }
}
