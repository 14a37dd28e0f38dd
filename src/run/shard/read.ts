import { createHash } from 'node:crypto';
import { closeSync, openSync, statSync } from 'node:fs';
import { readAt } from '../../receiver/binary.js';
import type { ProgressPause } from '../../receiver/pfile/write.js';
import { inputError, type InputError } from '../../scan/diagnostic.js';
import * as format from './format.js';
import { unpack } from './pack.js';
import { parseInputs, parseLabel, parseOutcome } from './schema.js';

const { CHECKSUM_BYTES, END, MAGIC, NO_MORE_WINDOWS, PRELUDE_BYTES, SECTION_PREFIX_BYTES, VERSION } = format;
const PIECE_BYTES = 1 << 22;
const RUN_AGAIN = 'run that shard again';

/** One shard file, read once from start to end: `inputs` or `skipInputs`, each window, and then `outcome`. */
export class ShardReader {
  label!: format.Label;
  private position = PRELUDE_BYTES;
  /** Where the checksum starts. */
  private readonly end: number;
  private nextWindow?: number;

  private constructor(
    readonly path: string,
    private readonly file: number,
    private readonly bytes: number,
  ) {
    this.end = bytes - CHECKSUM_BYTES - END.length;
  }

  /** Opens a shard, and makes sure that it is whole. */
  static async open(path: string, pause?: ProgressPause): Promise<ShardReader> {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile()) {
      const message = stats ? 'this is not a file' : 'this shard is missing: there is no such file';
      throw inputError('shard-missing', message, {
        file: path,
        remedy: 'give the files that run --shard wrote',
      });
    }
    const reader = new ShardReader(path, openSync(path, 'r'), stats.size);
    try {
      reader.verifyEnds();
      await reader.verifyChecksum(pause);
      reader.label = reader.section(parseLabel);
      return reader;
    } catch (error) {
      reader.close();
      throw error;
    }
  }

  inputs(): format.Inputs {
    return this.section(parseInputs);
  }

  skipInputs(): void {
    const bytes = this.take(SECTION_PREFIX_BYTES).readDoubleLE();
    this.demandLeft(bytes);
    this.position += bytes;
  }

  /** Reads a window into `samples`, or gives false where it is all zero. Call it for each window in order. */
  readWindow(window: number, samples: Float32Array): boolean {
    this.nextWindow ??= this.take(4).readUInt32LE();
    if (this.nextWindow !== window) return false;
    this.fill(samples);
    this.nextWindow = undefined;
    return true;
  }

  outcome(): format.Outcome {
    this.nextWindow ??= this.take(4).readUInt32LE();
    if (this.nextWindow !== NO_MORE_WINDOWS) throw this.corrupt('its windows do not fit its scan');
    return this.section(parseOutcome);
  }

  close(): void {
    closeSync(this.file);
  }

  private corrupt(detail: string): InputError {
    return inputError('shard-corrupt', `this shard is corrupt: ${detail}`, {
      file: this.path,
      remedy: RUN_AGAIN,
    });
  }

  private peek(position: number, bytes: number): Buffer {
    const buffer = Buffer.alloc(Math.min(bytes, this.bytes - position));
    readAt(this.file, buffer, position);
    return buffer;
  }

  private verifyEnds(): void {
    const file = this.path;
    const prelude = this.peek(0, PRELUDE_BYTES);
    if (!prelude.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, prelude.length))) {
      throw inputError('shard-foreign', 'this is not a shard', {
        file,
        remedy: 'give only what run --shard wrote',
      });
    }
    const version = prelude.length === PRELUDE_BYTES ? prelude.readUInt32LE(MAGIC.length) : VERSION;
    if (version !== VERSION) {
      const message = `this shard has format version ${version}, and this toppe-sim reads version ${VERSION}`;
      const remedy = version > VERSION ? 'merge with the newer toppe-sim that wrote it' : RUN_AGAIN;
      throw inputError('shard-version', message, { file, remedy });
    }
    if (this.end < PRELUDE_BYTES || !this.peek(this.end + CHECKSUM_BYTES, END.length).equals(END)) {
      const message = `this shard is truncated: its end is not in its ${this.bytes} bytes`;
      throw inputError('shard-truncated', message, { file, remedy: `copy it again, or ${RUN_AGAIN}` });
    }
  }

  private async verifyChecksum(pause?: ProgressPause): Promise<void> {
    const hash = createHash('sha256');
    const buffer = new Uint8Array(Math.min(PIECE_BYTES, this.end));
    for (let at = 0; at < this.end; at += buffer.length) {
      const piece = buffer.subarray(0, this.end - at);
      readAt(this.file, piece, at);
      hash.update(piece);
      await pause?.(at / this.end);
    }
    if (!hash.digest().equals(this.peek(this.end, CHECKSUM_BYTES)))
      throw this.corrupt('its checksum is wrong');
  }

  private demandLeft(bytes: number): void {
    if (Number.isInteger(bytes) && bytes >= 0 && bytes <= this.end - this.position) return;
    throw this.corrupt('it claims more than it holds');
  }

  private fill(view: ArrayBufferView): void {
    this.demandLeft(view.byteLength);
    if (!readAt(this.file, view, this.position)) throw this.corrupt('it shrank while it was open');
    this.position += view.byteLength;
  }

  /** The next bytes, in a buffer of their own. */
  private take(bytes: number): Buffer<ArrayBuffer> {
    this.demandLeft(bytes);
    const buffer = Buffer.from(new ArrayBuffer(bytes));
    this.fill(buffer);
    return buffer;
  }

  private section<T>(parse: (value: unknown) => T): T {
    const json = this.take(this.take(SECTION_PREFIX_BYTES).readUInt32LE(8));
    try {
      return parse(unpack(json.toString(), (bytes) => this.take(bytes).buffer));
    } catch {
      throw this.corrupt('a section is malformed');
    }
  }
}
