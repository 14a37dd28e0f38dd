// HDF5 datatypes: how a file describes each, and how it stores a value. See the HDF5 File Format Specification, IV.A.2.d.

export interface Datatype<Value> {
  /** The body of its datatype message. */
  message: Buffer;
  bytes: number;
  write(target: Buffer, at: number, value: Value): void;
}

/** Where a value of variable length lies: an object in a global heap collection. */
export interface HeapReference {
  /** In elements. */
  length: number;
  collection: number;
  object: number;
}

/** Whole numbers of one width, little-endian. −1 is HDF5's undefined address. */
export function words(bytes: 1 | 2 | 4 | 8, ...values: number[]): Buffer {
  const buffer = Buffer.alloc(bytes * values.length);
  values.forEach((value, i) => {
    if (bytes === 8) buffer.writeBigInt64LE(BigInt(value), 8 * i);
    else buffer.writeUIntLE(value, bytes * i, bytes);
  });
  return buffer;
}

export const alignedSize = (bytes: number): number => 8 * Math.ceil(bytes / 8);

export const aligned = (bytes: Uint8Array): Buffer => Buffer.concat([bytes], alignedSize(bytes.length));

const CLASS = { integer: 0, float: 1, compound: 6, variable: 9, array: 10 };

function describe(kind: keyof typeof CLASS, bits: number, bytes: number, ...properties: Buffer[]): Buffer {
  // Arrays came with version 2, and so did the compounds that hold them.
  const version = kind === 'array' || kind === 'compound' ? 2 : 1;
  return Buffer.concat([words(4, CLASS[kind] + (version << 4) + (bits << 8), bytes), ...properties]);
}

function integer<Value = number>(
  bytes: number,
  isSigned: boolean,
  write: Datatype<Value>['write'],
): Datatype<Value> {
  return { message: describe('integer', isSigned ? 8 : 0, bytes, words(2, 0, 8 * bytes)), bytes, write };
}

const UINT8 = integer(1, false, (target, at, value) => target.writeUInt8(value, at));
export const UINT16 = integer(2, false, (target, at, value) => target.writeUInt16LE(value, at));
export const UINT32 = integer(4, false, (target, at, value) => target.writeUInt32LE(value, at));
export const UINT64 = integer<number | bigint>(8, false, (target, at, value) =>
  target.writeBigUInt64LE(BigInt(value), at),
);
export const INT32 = integer(4, true, (target, at, value) => target.writeInt32LE(value, at));

/** IEEE single: the sign at bit 31, an implied leading 1, 8 bits of exponent from bit 23 with a bias of 127. */
export const FLOAT32: Datatype<number> = {
  message: describe('float', (31 << 8) + 0x20, 4, words(2, 0, 32), words(1, 23, 8, 0, 23), words(4, 127)),
  bytes: 4,
  write: (target, at, value) => target.writeFloatLE(value, at),
};

/** Elements that a value leaves out stay 0. */
export function arrayOf<Value>(length: number, element: Datatype<Value>): Datatype<readonly Value[]> {
  const bytes = length * element.bytes;
  return {
    message: describe('array', 0, bytes, words(4, 1, length, 0), element.message),
    bytes,
    write: (target, at, values) => values.forEach((v, i) => element.write(target, at + i * element.bytes, v)),
  };
}

type ValueOf<Type> = Type extends Datatype<infer Value> ? Value : never;

/** Packed, in the order given. Members that a value leaves out stay 0. */
export function compoundOf<Members extends Record<string, Datatype<never>>>(
  members: Members,
): Datatype<{ [Name in keyof Members]?: ValueOf<Members[Name]> }> {
  let bytes = 0;
  const placed = Object.entries(members).map(([name, type]) => {
    const offset = bytes;
    bytes += type.bytes;
    return { name, type, offset };
  });
  const properties = placed.flatMap(({ name, type, offset }) => [
    aligned(Buffer.from(`${name}\0`)),
    words(4, offset),
    type.message,
  ]);
  return {
    message: describe('compound', placed.length, bytes, ...properties),
    bytes,
    write(target, at, value) {
      for (const { name, type, offset } of placed) {
        if (value[name] !== undefined) type.write(target, at + offset, value[name] as never);
      }
    },
  };
}

function variable(bits: number, element: Datatype<number>): Datatype<HeapReference> {
  return {
    message: describe('variable', bits, 16, element.message),
    bytes: 16,
    write(target, at, { length, collection, object }) {
      UINT32.write(target, at, length);
      UINT64.write(target, at + 4, collection);
      UINT32.write(target, at + 12, object);
    },
  };
}

export const FLOAT32_LIST = variable(0, FLOAT32);
export const ASCII_TEXT = variable(1, UINT8);
