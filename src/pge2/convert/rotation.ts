import { clamp } from '../../math/scalars.js';
import { apply, IDENTITY, minus, norm, vectorOf, type Matrix3 } from '../../math/vector.js';
import type { Block } from '../../pulseq/sequence.js';
import { blockName, rounded, type BlockFaults } from './faults.js';

/** A quaternion is stored to six digits. */
const SAME_WITHIN = 2e-5;

const isIdentity = (rotation: Matrix3): boolean =>
  rotation.every((value, i) => Math.abs(value - IDENTITY[i]) < SAME_WITHIN);

function describe(rotation: Matrix3): string {
  if (isIdentity(rotation)) return 'no rotation';
  const cos = clamp((rotation[0] + rotation[4] + rotation[8] - 1) / 2, -1, 1);
  return `a rotation by ${rounded((Math.acos(cos) * 180) / Math.PI)}°`;
}

/** Whether two rotations send any of a block's gradients different ways. */
function playsOtherwise({ gradients }: Block, asked: Matrix3, played: Matrix3): boolean {
  return gradients.some((gradient, axis) => {
    if (!gradient || gradient.amplitudeHzPerM === 0) return false;
    const along = vectorOf((i) => Number(i === axis));
    return norm(minus(apply(asked, along), apply(played, along))) > SAME_WITHIN;
  });
}

/** The one rotation of the instance in blocks `first` up to `end`: the last that is not the identity. */
export function rotationOf(
  blocks: Block[],
  first: number,
  end: number,
  faults: BlockFaults,
): Matrix3 | undefined {
  let [winner, last] = [-1, -1];
  for (let index = first; index < end; index++) {
    const rotation = blocks[index].extras?.rotation;
    if (!rotation) continue;
    last = index;
    if (!isIdentity(rotation)) winner = index;
  }
  if (winner < 0) return undefined;
  const played = blocks[winner].extras!.rotation!;
  const remedy =
    'give every block with gradients the same rotation, or put what must not turn in another segment';
  for (let index = first; index < end; index++) {
    const block = blocks[index];
    const asked = block.extras?.rotation ?? IDENTITY;
    if (asked === played || !playsOtherwise(block, asked, played)) continue;
    faults.add(block.rf ? 'slice rotation' : 'rotation', block, () => ({
      rule: 'pge2-rotation',
      severity: 'warning',
      message: `${blockName(index)} asks for ${describe(asked)}, but the whole instance plays with that of ${blockName(winner)}, ${describe(played)}${block.rf ? ', which turns the slice too' : ''}`,
      remedy,
    }));
  }
  if (last !== winner) {
    faults.add('last rotation', blocks[last], () => ({
      rule: 'pge2-rotation',
      severity: 'warning',
      message: `${blockName(last)} ends the instance's rotations with the identity, which the older converter would play in place of ${describe(played)} from ${blockName(winner)}`,
      remedy,
    }));
  }
  return played;
}
