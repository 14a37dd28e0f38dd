// How values travel from Node into the page: JSON for the structure, and the bytes of typed arrays after it.

const ARRAY_TYPES = { Uint8Array, Int16Array, Int32Array, Uint32Array, Float32Array, Float64Array };
type ArrayName = keyof typeof ARRAY_TYPES;
type PackedArray = InstanceType<(typeof ARRAY_TYPES)[ArrayName]>;
type Reference = { $array: [name: ArrayName, offset: number, length: number] };

const ALIGNMENT = 8;
const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

export function pack(value: object): Uint8Array {
  const arrays = new Map<PackedArray, Reference>();
  let size = 0;
  const json = JSON.stringify(value, (_, item: unknown) => {
    if (!ArrayBuffer.isView(item)) return item;
    const array = item as PackedArray;
    if (!arrays.has(array)) {
      arrays.set(array, { $array: [array[Symbol.toStringTag], size, array.length] });
      size += aligned(array.byteLength);
    }
    return arrays.get(array);
  });
  const text = new TextEncoder().encode(json);
  const start = ALIGNMENT + aligned(text.length);
  const bytes = new Uint8Array(start + size);
  new DataView(bytes.buffer).setUint32(0, text.length, true);
  bytes.set(text, ALIGNMENT);
  for (const [array, { $array }] of arrays) {
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), start + $array[1]);
  }
  return bytes;
}

export function unpack(buffer: ArrayBuffer): unknown {
  const textBytes = new DataView(buffer).getUint32(0, true);
  const start = ALIGNMENT + aligned(textBytes);
  const json = new TextDecoder().decode(new Uint8Array(buffer, ALIGNMENT, textBytes));
  // A walk of our own is several times as fast as a reviver.
  const revive = (item: object): unknown => {
    if ('$array' in item) {
      const [name, offset, length] = (item as Reference).$array;
      return new ARRAY_TYPES[name](buffer, start + offset, length);
    }
    const members = item as Record<string, unknown>;
    for (const key of Object.keys(members)) {
      const member = members[key];
      if (typeof member === 'object' && member !== null) members[key] = revive(member);
    }
    return item;
  };
  return revive(JSON.parse(json) as object);
}

/** One column of a table: its only value, or its values in the narrowest type that holds them exactly. */
export type Column = number | Uint8Array | Int16Array | Int32Array | Float64Array;

export const cell = (column: Column, index: number): number =>
  typeof column === 'number' ? column : column[index];

/** A table column by column, which compresses far better than row by row. */
export function toColumns(values: ArrayLike<number>, rows: number, columns: number): Column[] {
  return Array.from({ length: columns }, (_, index): Column => {
    const column = new Float64Array(rows);
    for (let row = 0; row < rows; row++) column[row] = values[row * columns + index];
    if (column.every((value) => value === column[0])) return column[0] ?? 0;
    for (const Type of [Uint8Array, Int16Array, Int32Array]) {
      const narrow = new Type(column);
      if (column.every((value, row) => value === narrow[row])) return narrow;
    }
    return column;
  });
}

export function fromColumns(columns: Column[], rows: number): Int32Array | Float64Array {
  const wide = columns.some((c) => c instanceof Float64Array || (typeof c === 'number' && c !== (c | 0)));
  const step = columns.length;
  const values = new (wide ? Float64Array : Int32Array)(rows * step);
  columns.forEach((column, index) => {
    if (column === 0) return;
    if (typeof column === 'number') for (let at = index; at < values.length; at += step) values[at] = column;
    else for (let row = 0; row < rows; row++) values[row * step + index] = column[row];
  });
  return values;
}
