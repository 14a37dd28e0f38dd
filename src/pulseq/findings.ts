import type { Diagnostic } from '../scan/diagnostic.js';

const LINES_SHOWN = 5;

/** One diagnostic for all the places that it applies to, and none if there are none. */
export function finding(
  file: string,
  places: readonly { line: number }[],
  text: Pick<Diagnostic, 'rule' | 'severity' | 'message' | 'remedy'>,
): Diagnostic[] {
  if (places.length === 0) return [];
  const lines = places.slice(0, LINES_SHOWN).map(({ line }) => line);
  return [{ ...text, file, line: lines[0], lines, count: places.length }];
}
