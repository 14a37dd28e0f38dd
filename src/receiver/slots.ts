import { closeSync, openSync, unlinkSync } from 'node:fs';
import { readAt, writeAt } from './binary.js';

/** The slots that fit in this stay in memory, and the rest go to a file. */
export const SLOT_MEMORY_BYTES = 128 * 2 ** 20;

/** A Map holds little more. */
export const MOST_SLOTS = 16_000_000;

/** The largest magnitude among `values`. */
function peakOf(values: Float32Array): number {
  // Without the sign, floats order as their bits do, which are quicker to compare.
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  let most = 0;
  for (let i = 0; i < bits.length; i++) {
    const magnitude = bits[i] & 0x7fffffff;
    if (magnitude > most) most = magnitude;
  }
  return new Float32Array(Int32Array.of(most).buffer)[0];
}

/** What `loaddab` has stored so far, as floats: the gain is only known at the end. Empty slots take no room. */
export class SlotStore {
  /** Slots take their places in the order of their first write. */
  private readonly places = new Map<number, number>();
  private readonly peaks: number[] = [];
  private readonly memory: Float32Array;
  private readonly placesInMemory: number;
  private readonly scratch: Float32Array;
  private spool?: number;

  constructor(
    private readonly slotLength: number,
    private readonly spoolPath: string,
    memoryBytes: number,
  ) {
    this.scratch = new Float32Array(slotLength);
    this.placesInMemory = slotLength > 0 ? Math.floor(memoryBytes / this.scratch.byteLength) : Infinity;
    this.memory = new Float32Array(memoryBytes / Float32Array.BYTES_PER_ELEMENT);
  }

  /** The slots that were written, in rising order. */
  written(): Float64Array {
    return Float64Array.from(this.places.keys()).sort();
  }

  /** The largest real or imaginary part that the slots now hold. */
  peak(): number {
    return this.peaks.reduce((most, peak) => Math.max(most, peak), 0);
  }

  store(slot: number, values: Float32Array): void {
    const place = this.places.get(slot) ?? this.places.size;
    this.places.set(slot, place);
    this.peaks[place] = peakOf(values);
    if (place < this.placesInMemory) this.memory.set(values, place * this.slotLength);
    else writeAt(this.openSpool(), values, this.spoolPosition(place));
  }

  add(slot: number, values: Float32Array): void {
    if (!this.places.has(slot)) return this.store(slot, values);
    const sum = this.read(slot);
    for (let i = 0; i < sum.length; i++) sum[i] += values[i];
    this.store(slot, sum);
  }

  /** A written slot's values, valid until the next call. */
  read(slot: number): Float32Array {
    const place = this.places.get(slot)!;
    if (place < this.placesInMemory) {
      return this.memory.subarray(place * this.slotLength, (place + 1) * this.slotLength);
    }
    readAt(this.openSpool(), this.scratch, this.spoolPosition(place));
    return this.scratch;
  }

  close(): void {
    if (this.spool !== undefined) closeSync(this.spool);
    this.spool = undefined;
  }

  private spoolPosition(place: number): number {
    return (place - this.placesInMemory) * this.scratch.byteLength;
  }

  private openSpool(): number {
    if (this.spool === undefined) {
      this.spool = openSync(this.spoolPath, 'wx+');
      // Without a name, its room is freed however the process ends.
      unlinkSync(this.spoolPath);
    }
    return this.spool;
  }
}
