import type { Diagnostic } from '../scan/diagnostic.js';

/** A warning or a note on a phantom that is used all the same. */
export function finding(
  severity: 'warning' | 'note',
  rule: string,
  message: string,
  detail: Pick<Diagnostic, 'remedy' | 'file' | 'line'>,
): Diagnostic {
  return { rule, severity, message, ...detail, count: 1 };
}
