import { InputError } from '../../src/scan/diagnostic.js';

function diagnosticsIn(error: unknown) {
  if (error instanceof InputError) return error.diagnostics;
  throw error;
}

/** The diagnostics with which `action` is refused. It fails the test if `action` is not refused. */
export function refusal(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return diagnosticsIn(error);
  }
  throw new Error('the input was accepted');
}

export const rejection = (promise: Promise<unknown>) =>
  promise.then(() => Promise.reject(new Error('the input was accepted')), diagnosticsIn);

/** Each diagnostic as "file:line severity rule". */
export const placed = (diagnostics = []) =>
  diagnostics.map(({ file, line, severity, rule }) => `${file}${line ? `:${line}` : ''} ${severity} ${rule}`);
