import type { Block, Sequence } from '../sequence.js';
import { hasRf, type RfBlock } from '../span.js';

export type Role = 'excitation' | 'refocusing' | 'preparation';

const BY_USE: Record<string, Role> = {
  e: 'excitation',
  r: 'refocusing',
  i: 'preparation',
  s: 'preparation',
  p: 'preparation',
};

const LARGEST_EXCITATION_DEG = 100;
/** A strong pulse later than this after the last one finds nothing to refocus. */
const LONGEST_ECHO_NS = 200e6;

function guess({ rf, gradients, startNs }: RfBlock, last: RfBlock | undefined): Role {
  const selective = gradients.some((gradient) => gradient && gradient.shape.timesNs[0] < rf.centreNs);
  if (rf.frequencyHz !== 0 && !selective) return 'preparation';
  if (Math.abs(rf.amplitudeHz) * rf.shape.flipDegPerHz <= LARGEST_EXCITATION_DEG) return 'excitation';
  return last && startNs - last.startNs < LONGEST_ECHO_NS ? 'refocusing' : 'preparation';
}

/** What each pulse is for: as the file says, from 1.5 on, and otherwise by its flip angle and frequency. */
export function rolesOf({ blocks }: Sequence): Map<Block, Role> {
  const roles = new Map<Block, Role>();
  let last: RfBlock | undefined;
  for (const block of blocks) {
    if (!hasRf(block)) continue;
    const role = BY_USE[block.rf.use] ?? guess(block, last);
    roles.set(block, role);
    if (role !== 'preparation') last = block;
  }
  return roles;
}
