import type { Diagnostic } from '../../scan/diagnostic.js';
import { finding } from '../findings.js';
import type { Block } from '../sequence.js';

/** What toppev2b and its files hold. A waveform's length is also a multiple of 4. */
export const V2B_MOST = { samples: 32_764, modules: 20, waveforms: 32_767, rows: 562_500 } as const;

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

/** Says why version 2b cannot play these blocks. Empty if there are none. */
export function refusal(
  file: string,
  ranges: readonly BlockRange[],
  reason: string,
  remedy: string,
): Diagnostic[] {
  return finding(
    file,
    ranges.map(({ first }) => first),
    {
      rule: 'seq-unplayable',
      severity: 'error',
      message: `TOPPE 2b cannot play ${nameOf(ranges)}: ${reason}`,
      remedy: `${remedy}; or simulate the sequence as written, with --timing ideal`,
    },
  );
}
