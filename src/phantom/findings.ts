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

/** A user's text in a message: quoted, and cut if it is long. */
export const quoted = (text: string): string => `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
