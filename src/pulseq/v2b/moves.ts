// The gradients that a conversion plays at another time. Their areas are kept, but not their first moments.
import type { Diagnostic } from '../../scan/diagnostic.js';
import { finding } from '../findings.js';
import { NS_PER_US, RASTER_NS, type Block } from '../sequence.js';
import { describeRange } from './changes.js';
import type { RowSpan } from './group.js';
import type { Role } from './roles.js';

/** A gradient that version 2b plays more than 4 µs later, or earlier, after the last pulse than the file does. */
export interface MovedGradient {
  /** The block in which it starts, and its line. */
  block: number;
  line: number;
  byUs: number;
}

/** Gradients under a pulse or a readout go with it, and are left to the changes of TE and TR. */
export function movedGradients(
  spans: RowSpan[],
  shiftsNs: number[],
  roles: Map<Block, Role>,
): MovedGradient[] {
  const moved: MovedGradient[] = [];
  let waiting: { block: Block; shiftNs: number }[] = [];
  let [pulseNs, readoutNs] = [NaN, NaN];
  const differ = (a: number, b: number): boolean => Math.abs(a - b) > RASTER_NS;
  /** Gradients that keep their distance from one of `anchorsNs` have only followed it. */
  const settle = (...anchorsNs: number[]): void => {
    for (const { block, shiftNs } of waiting) {
      if (!differ(shiftNs, pulseNs) || anchorsNs.some((ns) => Math.abs(shiftNs - ns) <= RASTER_NS)) continue;
      moved.push({ block: block.id, line: block.line, byUs: Math.round((shiftNs - pulseNs) / NS_PER_US) });
    }
    waiting = [];
  };
  spans.forEach(({ atoms }, i) => {
    for (const { pulses, readouts, first, movedNs } of atoms) {
      if (pulses.length > 0) {
        // After a shot's last readout there is no echo left for a gradient to change.
        if (roles.get(pulses[0]) === 'refocusing' || Number.isNaN(readoutNs)) settle();
        else settle(readoutNs, shiftsNs[i]);
        [pulseNs, readoutNs] = [shiftsNs[i], NaN];
      } else if (readouts.length > 0) {
        settle();
        readoutNs = shiftsNs[i];
      } else waiting.push({ block: first, shiftNs: shiftsNs[i] + movedNs });
    }
  });
  settle(readoutNs);
  return moved;
}

export function describeMoves(moved: MovedGradient[], file: string): Diagnostic[] {
  if (moved.length === 0) return [];
  const by = describeRange(
    moved.map(({ byUs }) => byUs),
    (us) => `${us > 0 ? '+' : ''}${us}`,
  );
  return finding(file, moved, {
    rule: 'seq-timing',
    severity: 'warning',
    message: `gradients are moved by ${by} µs against the pulse before them, first in block ${moved[0].block}: their areas are kept, but their flow and diffusion weighting changes`,
    remedy:
      'leave a delay of 0.5 ms next to the pulse or the readout; --timing ideal plays the sequence as written',
  });
}
