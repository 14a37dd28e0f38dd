import type { Block } from '../sequence.js';

/** The columns of a block's line, the id first. */
const MOST_COLUMNS = 8;
const SLOT_BITS = 16;
/** The slots in which a line may lie. Where all are taken, it replaces the last. */
const PROBES = 8;
const MOST_DIGITS = 9;
const [ZERO, NINE, SPACE, TAB] = ['0', '9', ' ', '\t'].map((character) => character.charCodeAt(0));

/**
 * Most lines of [BLOCKS] repeat an earlier one but for their id. This finds that one from the bare digits, several times
 * as fast as the line could be split and checked.
 */
export class RepeatFinder {
  private readonly numbers = new Int32Array(MOST_COLUMNS);
  private readonly keys = new Int32Array(MOST_COLUMNS << SLOT_BITS);
  private readonly blocks = new Array<Block | undefined>(1 << SLOT_BITS).fill(undefined);
  /** Of the last line; −1 unless it held a small whole number for each column, and nothing else. */
  private slot = -1;

  constructor(private readonly columns: number) {}

  /** The id in the last line. */
  get id(): number {
    return this.numbers[0];
  }

  /** An earlier block whose line was the same as this one but for the id, if one is still known. */
  find(text: string, start: number, end: number): Block | undefined {
    const { numbers, columns, keys } = this;
    this.slot = -1;
    let count = 0;
    let hash = 0;
    for (let at = start, value = 0, digits = 0; at <= end; at++) {
      const code = at < end ? text.charCodeAt(at) : SPACE;
      if (code >= ZERO && code <= NINE) {
        if (++digits > MOST_DIGITS) return undefined;
        value = 10 * value + code - ZERO;
      } else if (code !== SPACE && code !== TAB) return undefined;
      else if (digits > 0) {
        if (count > 0) hash = Math.imul(hash ^ (hash >>> 15) ^ value, 0x9e3779b1);
        numbers[count++] = value;
        value = digits = 0;
      }
    }
    if (count !== columns) return undefined;
    for (let probe = 0; probe < PROBES; probe++) {
      const slot = (this.slot = (hash >>> (32 - SLOT_BITS)) ^ probe);
      let i = 1;
      while (i < columns && keys[slot * MOST_COLUMNS + i] === numbers[i]) i++;
      if (i === columns || !this.blocks[slot]) return this.blocks[slot];
    }
    return undefined;
  }

  /** Keeps the block that was read from the last line. */
  keep(block: Block): void {
    if (this.slot < 0) return;
    this.keys.set(this.numbers, this.slot * MOST_COLUMNS);
    this.blocks[this.slot] = block;
  }
}
