import { createHash } from 'node:crypto';
import { Appender, bytesOf } from '../../receiver/binary.js';
import { END, MAGIC, NO_MORE_WINDOWS, SECTION_PREFIX_BYTES, VERSION } from './format.js';
import type { Inputs, Label, Outcome } from './format.js';
import { pack } from './pack.js';

export class ShardWriter {
  private readonly file: Appender;
  private readonly hash = createHash('sha256');
  private windows = 0;

  constructor(path: string) {
    this.file = new Appender(path);
  }

  start(label: Label, inputs: Inputs): void {
    this.append(MAGIC);
    this.append(Uint32Array.of(VERSION));
    this.appendSection(label);
    this.appendSection(inputs);
  }

  /** Takes every window in order. */
  write(samples: Float32Array): void {
    const window = this.windows++;
    if (samples.every((value) => value === 0)) return;
    this.append(Uint32Array.of(window));
    this.append(samples);
  }

  finish(outcome: Outcome): void {
    this.append(Uint32Array.of(NO_MORE_WINDOWS));
    this.appendSection(outcome);
    this.file.append(this.hash.digest());
    this.file.append(END);
    this.file.flush();
  }

  close(): void {
    this.file.close();
  }

  private append(view: ArrayBufferView): void {
    this.hash.update(bytesOf(view));
    this.file.append(view);
  }

  private appendSection(value: Label | Inputs | Outcome): void {
    const { json, arrays } = pack(value);
    const parts = [Buffer.from(json), ...arrays];
    const prefix = Buffer.alloc(SECTION_PREFIX_BYTES);
    prefix.writeDoubleLE(parts.reduce((sum, part) => sum + part.byteLength, 0));
    prefix.writeUInt32LE(parts[0].byteLength, 8);
    for (const part of [prefix, ...parts]) this.append(part);
  }
}
