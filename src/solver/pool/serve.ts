// A worker's side of the pool.
import { predownload } from '../../interpreter/predownload.js';
import { InputError } from '../../scan/diagnostic.js';
import { SOLVERS } from '../solvers.js';
import type { Assignment, FromWorker, ToWorker } from './messages.js';

const OUTPUTS_IN_FLIGHT = 4;

/** Gives the handler of a worker's messages. It rejects where the solver has a fault. */
export function serve(
  send: (message: FromWorker, transfer?: ArrayBuffer[]) => void,
): (message: ToWorker) => Promise<void> {
  let inFlight = 0;
  let wake: (() => void) | undefined;

  async function play(job: Assignment): Promise<void> {
    const outputs = SOLVERS[job.method].play(predownload(job.scan, job.settings), job);
    let next = outputs.next();
    for (; !next.done; next = outputs.next()) {
      if ('progress' in next.value) {
        send(next.value);
        continue;
      }
      while (inFlight >= OUTPUTS_IN_FLIGHT) await new Promise<void>((resolve) => (wake = resolve));
      inFlight++;
      const sums = next.value.sums.slice();
      send({ sums }, [sums.buffer]);
    }
    send({ result: next.value });
  }

  return async (message) => {
    if (message === 'taken') {
      inFlight--;
      return wake?.();
    }
    try {
      await play(message);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      send({ refusal: error.diagnostics });
    }
  };
}
