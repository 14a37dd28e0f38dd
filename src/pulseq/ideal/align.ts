import { NS_PER_US, RASTER_NS, type Block, type Sequence } from '../sequence.js';

const plays = ({ rf, adc, gradients }: Block): boolean => Boolean(rf || adc || gradients.some(Boolean));

/**
 * In a file whose gradients have our own raster, a pause may put all that follows off the grid. This shortens such
 * pauses by up to 3 µs, so that nothing is resampled. The rows give that time back: `earlyNs` is what a block is owed.
 */
export function alignedToGrid(sequence: Sequence): { aligned: Sequence; earlyNs: Map<Block, number> } {
  const earlyNs = new Map<Block, number>();
  if (sequence.gradientRasterNs !== RASTER_NS) return { aligned: sequence, earlyNs };
  let [cutNs, freeNs] = [0, 0];
  const blocks = sequence.blocks.map((block) => {
    const { extras, durationNs } = block;
    if (plays(block) || extras?.triggerIn || extras?.triggerOutNs !== undefined) {
      const offNs = (block.startNs - cutNs) % RASTER_NS;
      if (offNs % NS_PER_US === 0 && block.startNs - cutNs - offNs >= freeNs) cutNs += offNs;
      freeNs = block.startNs - cutNs + (plays(block) ? durationNs : (extras?.triggerOutNs ?? -1) + 1);
    }
    if (cutNs === 0) return block;
    const moved = { ...block, startNs: block.startNs - cutNs };
    earlyNs.set(moved, cutNs);
    return moved;
  });
  return { aligned: { ...sequence, blocks, durationNs: sequence.durationNs - cutNs }, earlyNs };
}
