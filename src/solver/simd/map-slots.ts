/** Slot 0 holds a map that is used once and not kept. */
const SCRATCH = 0;

/**
 * Decides which pulses' maps are kept, in a bounded number of slots. A map is kept only if its pulse comes again,
 * and only until its last use. Where the slots run out, the first comers keep theirs, so a cycle of pulses never thrashes.
 */
export class MapSlots {
  /** The slots that have been handed out, the scratch one included. */
  used = 1;
  private readonly left: number[];
  private readonly kept = new Map<number, number>();
  private readonly free: number[] = [];

  /** `uses` holds how often each pulse id is played. */
  constructor(
    uses: readonly number[],
    private readonly capacity: number,
  ) {
    this.left = [...uses];
  }

  /** The slot for the next use of a pulse, and whether its map must be integrated first. */
  take(id: number): { slot: number; integrate: boolean } {
    const again = --this.left[id] > 0;
    const known = this.kept.get(id);
    if (known !== undefined) {
      if (!again && this.kept.delete(id)) this.free.push(known);
      return { slot: known, integrate: false };
    }
    const slot = again ? (this.free.pop() ?? (this.used < this.capacity ? this.used++ : SCRATCH)) : SCRATCH;
    if (slot !== SCRATCH) this.kept.set(id, slot);
    return { slot, integrate: true };
  }
}
