// The fast path of the spin table reader: rows of plain numbers, straight from the bytes.

const [TAB, LF, CR, SPACE, PLUS, MINUS, ZERO, LOWER_E] = [9, 10, 13, 32, 43, 45, 48, 101];

/** Every power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, n) => Number(`1e${n}`));

/** While a whole number is below this, one more digit keeps it exact. */
const EXACT = 9e14;

/** 2²⁷ + 1 splits a double into halves whose products are exact. */
const SPLITTER = 134217729;

/** (whole + fraction) / power with one rounding, so that numbers of 17 digits read back as they were written. */
function divide(whole: number, fraction: number, power: number): number {
  const quotient = whole / power;
  const q = SPLITTER * quotient - (SPLITTER * quotient - quotient);
  const p = SPLITTER * power - (SPLITTER * power - power);
  const product = quotient * power;
  const lost = q * p - product + q * (power - p) + (quotient - q) * p + (quotient - q) * (power - p);
  return quotient + (whole - product - lost + fraction) / power;
}

export class RowScanner {
  /** The numbers of the last row that was scanned. */
  readonly cells: Float64Array;
  /** The byte that is taken as the decimal mark. Until it is set, only whole numbers are scanned. */
  decimalMark = -1;

  constructor(
    private readonly bytes: Uint8Array,
    /** A space stands for any run of blanks. */
    private readonly delimiter: number,
    columns: number,
  ) {
    this.cells = new Float64Array(columns);
  }

  /** Fills `cells` and returns where the next line starts, or returns −1 if the line is anything but plain numbers. */
  scan(start: number): number {
    const { bytes, cells, delimiter, decimalMark } = this;
    let at = start;
    let byte = bytes[at];
    for (let column = 0; column < cells.length; column++) {
      if (column > 0) {
        if (byte !== delimiter) return -1;
        byte = bytes[++at];
      }
      while (byte === SPACE || (byte === TAB && delimiter === SPACE)) byte = bytes[++at];
      const sign = byte === MINUS ? -1 : 1;
      if (byte === MINUS || byte === PLUS) byte = bytes[++at];

      const first = at;
      let whole = 0;
      for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]) whole = whole * 10 + (byte - ZERO);
      if (at === first || whole >= EXACT) return -1;
      let places = 0;
      let fraction = 0;
      if (byte === decimalMark) {
        const point = ++at;
        for (byte = bytes[at]; (byte - ZERO) >>> 0 <= 9 && whole < EXACT; byte = bytes[++at]) {
          whole = whole * 10 + (byte - ZERO);
        }
        places = at - point;
        for (let weight = 0.1; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at], weight *= 0.1) {
          fraction += weight * (byte - ZERO);
        }
      }
      if ((byte | 32) === LOWER_E) {
        byte = bytes[++at];
        const direction = byte === MINUS ? -1 : 1;
        if (byte === MINUS || byte === PLUS) byte = bytes[++at];
        const digits = at;
        let exponent = 0;
        for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]) exponent = exponent * 10 + (byte - ZERO);
        if (at === digits) return -1;
        places -= direction * exponent;
      }
      if (Math.abs(places) >= POWERS.length || (places < 0 && fraction > 0)) return -1;
      if (places < 0) cells[column] = sign * whole * POWERS[-places];
      else if (fraction > 0) cells[column] = sign * divide(whole, fraction, POWERS[places]);
      else cells[column] = (sign * whole) / POWERS[places];
    }
    if (byte === CR) byte = bytes[++at];
    return byte === LF ? at + 1 : -1;
  }
}
