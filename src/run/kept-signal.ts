import type { Program } from '../interpreter/predownload.js';
import type { SampleWindow } from '../interpreter/windows.js';
import type { RawShape } from '../receiver/raw/writer.js';
import { SLOT_MEMORY_BYTES, SlotStore } from '../receiver/slots.js';
import { fromRaw, type Recorded } from '../recon/recorded.js';

/** Holds the raw signal until its images are made. What does not fit in memory goes to a file without a name. */
export class KeptSignal {
  readonly recorded: Recorded;
  private readonly slots: SlotStore;
  private readonly line: Float32Array;
  private count = 0;

  constructor(program: Program, { coils, samples }: RawShape, spoolPath: string) {
    this.line = new Float32Array(2 * samples);
    this.slots = new SlotStore(this.line.length, spoolPath, SLOT_MEMORY_BYTES);
    this.recorded = fromRaw(program, coils, (acquisition, coil) =>
      this.slots.read(acquisition * coils + coil),
    );
  }

  write(window: SampleWindow, samples: Float32Array): void {
    const length = 2 * window.samples;
    for (let at = 0; at < this.recorded.coils * length; at += length) {
      this.line.set(samples.subarray(at, at + length));
      this.slots.store(this.count++, this.line);
    }
  }

  close(): void {
    this.slots.close();
  }
}
