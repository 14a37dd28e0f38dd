import { InputError } from '../scan/diagnostic.js';

export const EXIT = { failed: 1, usage: 2, interrupted: 130 } as const;

/** Says why a command ended, and gives the exit code. Only a fault of our own gets a stack trace. */
export function reportFailure(error: unknown): number {
  if (error instanceof InputError) {
    console.error(error.message);
  } else if (error instanceof Error && error.name === 'AbortError') {
    console.error('Interrupted. No file was left half-written.');
    return EXIT.interrupted;
  } else if (error instanceof Error && 'code' in error) {
    console.error(`error: ${error.message}`);
  } else {
    console.error('toppe-sim failed through a fault of its own. Please report this:\n', error);
  }
  return EXIT.failed;
}
