import { closeSync, openSync, readSync, writeSync } from 'node:fs';

// These calls are synchronous: a scan has many small records, and a promise costs more than each copy.

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Writes all of `view`. A disk that fills up takes a part first, and fails only on the next call. */
export function writeAt(descriptor: number, view: ArrayBufferView, position: number): void {
  const bytes = bytesOf(view);
  for (let done = 0; done < bytes.length;) {
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
  }
}

/** Fills `view`, and tells whether the file held that much. */
export function readAt(descriptor: number, view: ArrayBufferView, position: number): boolean {
  const bytes = bytesOf(view);
  for (let done = 0; done < bytes.length;) {
    const count = readSync(descriptor, bytes, done, bytes.length - done, position + done);
    if (count === 0) return false;
    done += count;
  }
  return true;
}

const BUFFER_BYTES = 1 << 20;

/** Writes on from a place in an open file, through a buffer. */
export class BufferedWriter {
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private buffered = 0;

  constructor(
    protected readonly descriptor: number,
    private position: number,
  ) {}

  append(view: ArrayBufferView): void {
    for (let rest = bytesOf(view); rest.length > 0;) {
      const part = rest.subarray(0, BUFFER_BYTES - this.buffered);
      this.buffer.set(part, this.buffered);
      this.buffered += part.length;
      rest = rest.subarray(part.length);
      if (this.buffered === BUFFER_BYTES) this.flush();
    }
  }

  flush(): void {
    writeAt(this.descriptor, this.buffer.subarray(0, this.buffered), this.position);
    this.position += this.buffered;
    this.buffered = 0;
  }
}

/** A new file that is written from start to end. */
export class Appender extends BufferedWriter {
  constructor(path: string) {
    super(openSync(path, 'w'), 0);
  }

  /** Drops what was not flushed. */
  close(): void {
    closeSync(this.descriptor);
  }
}
