export type Severity = 'error' | 'warning' | 'note';

/** One finding. A rule broken in many places is one diagnostic with a count. */
export interface Diagnostic {
  /** A stable id, listed in docs/reference/rules.md. */
  rule: string;
  severity: Severity;
  /** What is wrong. */
  message: string;
  /** What to do about it. */
  remedy?: string;
  file?: string;
  /** The first line at fault, from 1. Binary files have none. */
  line?: number;
  /** The first few lines at fault, where there are several. */
  lines?: number[];
  count: number;
}

/** Such as "1,024". `toLocaleString` would load the locale data, which is a tenth of a small `check`. */
export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

/** A diagnostic as a compiler prints it. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { rule, severity, message, remedy, file, line, lines = [], count } = diagnostic;
  const place = file === undefined ? '' : `${file}${line === undefined ? '' : `:${line}`}: `;
  const text = [`${place}${severity}: ${message} [${rule}]`];
  if (count > 1) {
    const where = lines.length > 1 ? `: lines ${lines.join(', ')}${count > lines.length ? ', …' : ''}` : '';
    text.push(`  ${formatCount(count)} times${where}`);
  }
  if (remedy) text.push(`  fix: ${remedy}`);
  // Names and quoted values come from users' files, and must not drive the terminal.
  return text.map((part) => part.replace(/\p{Cc}/gu, '\uFFFD')).join('\n');
}

/** Input that cannot be used: the user's to mend, so it is shown without a stack trace. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'));
  }
}

export function inputError(
  rule: string,
  message: string,
  detail: Pick<Diagnostic, 'remedy' | 'file' | 'line'> = {},
): InputError {
  return new InputError([{ rule, severity: 'error', message, ...detail, count: 1 }]);
}
