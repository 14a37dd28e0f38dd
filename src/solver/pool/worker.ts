// The entry point of a worker thread: it performs one job and ends.
import { parentPort } from 'node:worker_threads';
import { InputError } from '../../scan/diagnostic.js';
import type { Assignment, Message } from './messages.js';
import { perform } from './perform.js';

const port = parentPort!;
const send = (message: Message, transfer: ArrayBuffer[] = []): void => port.postMessage(message, transfer);

port.once('message', ({ job, credit }: Assignment) => {
  try {
    const outputs = perform(job);
    let next = outputs.next();
    for (; !next.done; next = outputs.next()) {
      if ('progress' in next.value) {
        send(next.value);
        continue;
      }
      while (Atomics.load(credit, 0) === 0) Atomics.wait(credit, 0, 0);
      Atomics.sub(credit, 0, 1);
      const sums = next.value.sums.slice();
      send({ sums }, [sums.buffer]);
    }
    send({ result: next.value });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    send({ refusal: error.diagnostics });
  }
});
