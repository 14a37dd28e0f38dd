import { InputError } from '../../scan/diagnostic.js';
import { finding } from '../findings.js';
import type { Block } from '../sequence.js';

const RANGES_SHOWN = 3;

export interface BlockRange {
  first: Block;
  last: Block;
}

function nameOf(ranges: readonly BlockRange[]): string {
  const names = ranges
    .slice(0, RANGES_SHOWN)
    .map(({ first, last }) => (first === last ? `${first.id}` : `${first.id} to ${last.id}`));
  const single = ranges.length === 1 && ranges[0].first === ranges[0].last;
  return `block${single ? '' : 's'} ${names.join(', ')}${ranges.length > RANGES_SHOWN ? ', …' : ''}`;
}

/** If there are any such blocks, refuses the sequence: names them, and says why version 2b cannot play them. */
export function refuse(file: string, ranges: readonly BlockRange[], reason: string, remedy: string): void {
  if (ranges.length === 0) return;
  const places = ranges.map(({ first }) => first);
  const message = `TOPPE 2b cannot play ${nameOf(ranges)}: ${reason}`;
  const way = `${remedy}; or simulate the sequence as written, with --timing ideal`;
  throw new InputError(
    finding(file, places, { rule: 'seq-unplayable', severity: 'error', message, remedy: way }),
  );
}
