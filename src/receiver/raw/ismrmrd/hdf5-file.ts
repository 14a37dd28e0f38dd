// Writes the little of HDF5 that ISMRMRD needs, as a stream: groups, and one-dimensional datasets of known length.
// h5wasm cannot write a compound type with members of variable length, which an acquisition is.
import { closeSync, openSync } from 'node:fs';
import { bytesOf, writeAt } from '../../binary.js';
import { aligned, alignedSize, words, type Datatype, type HeapReference } from './hdf5-types.js';

const SIGNATURE = Buffer.from('\x89HDF\r\n\x1a\n', 'latin1');
const SUPERBLOCK_BYTES = 96;
const UNDEFINED = -1;
const MESSAGE = { dataspace: 1, linkInfo: 2, datatype: 3, fillValue: 5, link: 6, layout: 8, groupInfo: 10 };
/** The header of a heap collection, and of each object in it. */
const HEAP_HEADER_BYTES = 16;
const LEAST_COLLECTION_BYTES = 4096;

export interface Dataset<Value> {
  address: number;
  /** Writes the next element. */
  append(value: Value): void;
}

export class Hdf5File {
  private readonly descriptor: number;
  private end = SUPERBLOCK_BYTES;

  constructor(path: string) {
    this.descriptor = openSync(path, 'w');
  }

  dataset<Value>(type: Datatype<Value>, length: number): Dataset<Value> {
    let next = this.end;
    this.end += alignedSize(length * type.bytes);
    const address = this.objectHeader([
      ['dataspace', words(1, 1, 1, 0, 0, 0, 0, 0, 0), words(8, length)],
      ['datatype', type.message],
      // Version 2: space is allocated late, and there is no fill value.
      ['fillValue', words(1, 2, 2, 2, 0)],
      // Version 3, contiguous.
      ['layout', words(1, 3, 1), words(8, length > 0 ? next : UNDEFINED, length * type.bytes)],
    ]);
    const element = Buffer.alloc(type.bytes);
    const append = (value: Value): void => {
      type.write(element.fill(0), 0, value);
      writeAt(this.descriptor, element, next);
      next += type.bytes;
    };
    return { address, append };
  }

  /** Stores values of variable length, as one heap collection. */
  store(values: (Float32Array | Uint8Array)[]): HeapReference[] {
    const objects = values.flatMap((value, i) => [
      words(2, i + 1, 0, 0, 0),
      words(8, value.byteLength),
      aligned(bytesOf(value)),
    ]);
    const used = objects.reduce((sum, part) => sum + part.length, HEAP_HEADER_BYTES);
    const size = Math.max(used + HEAP_HEADER_BYTES, LEAST_COLLECTION_BYTES);
    const freeSpace = words(8, 0, size - used);
    const collection = this.append(
      Buffer.concat([Buffer.from('GCOL'), words(4, 1), words(8, size), ...objects, freeSpace], size),
    );
    return values.map(({ length }, i) => ({ length, collection, object: i + 1 }));
  }

  /** A group of the objects at these addresses. Returns its own. */
  group(members: Record<string, number>): number {
    return this.objectHeader([
      ['linkInfo', words(1, 0, 0), words(8, UNDEFINED, UNDEFINED)],
      ['groupInfo', words(1, 0, 0)],
      ...Object.entries(members).map(([name, address]): ['link', ...Buffer[]] => [
        'link',
        words(1, 1, 0, name.length),
        Buffer.from(name),
        words(8, address),
      ]),
    ]);
  }

  /** Writes the superblock, of version 0 with 8-byte addresses and the usual B-tree sizes. */
  finish(root: number): void {
    const versionsAndSizes = [words(1, 0, 0, 0, 0, 0, 8, 8, 0), words(2, 4, 16, 0, 0)];
    const addresses = words(8, 0, UNDEFINED, this.end, UNDEFINED, 0, root);
    writeAt(this.descriptor, Buffer.concat([SIGNATURE, ...versionsAndSizes, addresses], SUPERBLOCK_BYTES), 0);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  /** Version 1, which needs no checksum. */
  private objectHeader(messages: [type: keyof typeof MESSAGE, ...body: Buffer[]][]): number {
    const body = Buffer.concat(
      messages.flatMap(([type, ...parts]) => {
        const data = aligned(Buffer.concat(parts));
        return [words(2, MESSAGE[type], data.length, 0, 0), data];
      }),
    );
    return this.append(Buffer.concat([words(2, 1, messages.length), words(4, 1, body.length, 0), body]));
  }

  private append(bytes: Buffer): number {
    const address = this.end;
    writeAt(this.descriptor, bytes, address);
    this.end += bytes.length;
    return address;
  }
}
