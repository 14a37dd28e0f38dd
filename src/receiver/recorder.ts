import type { Program } from '../interpreter/predownload.js';
import type { SampleWindow } from '../interpreter/windows.js';
import type { ResolvedReceiverOptions } from './options.js';
import { holdsSlot, slotIndex } from './pfile/header.js';
import { writePfile, type ProgressPause, type PfileSummary } from './pfile/write.js';
import { zeroFill } from './raw/writer.js';
import { SLOT_MEMORY_BYTES, SlotStore } from './slots.js';

/** Puts received frames in their slots, as `loaddab` directs, and at the end writes the Pfile. */
export class PfileRecorder {
  /** Frames whose slot lies outside the Pfile. */
  dropped = 0;
  private readonly frame: Float32Array;
  private readonly slots: SlotStore;

  constructor(
    private readonly path: string,
    private readonly program: Program,
    private readonly coils: number,
  ) {
    this.frame = new Float32Array(2 * coils * program.layout.frameSize);
    this.slots = new SlotStore(this.frame.length, `${path}.spool`, SLOT_MEMORY_BYTES);
  }

  write(window: SampleWindow, samples: Float32Array): void {
    const { layout } = this.program;
    const { slice, echo, view, mode } = window.shot.daq;
    if (!holdsSlot(layout, slice, echo, view)) {
      this.dropped++;
      return;
    }
    const short = samples.length < this.frame.length;
    if (short) zeroFill(samples, this.coils, this.frame);
    const slot = slotIndex(layout, slice, echo, view);
    this.slots[mode === 'add' ? 'add' : 'store'](slot, short ? this.frame : samples);
  }

  finish(options: ResolvedReceiverOptions, pause: ProgressPause): Promise<PfileSummary> {
    const { layout, settings } = this.program;
    const plan = { ...layout, ...options, coils: this.coils, fieldTesla: settings.scanner.fieldTesla };
    return writePfile(this.path, this.slots, plan, pause);
  }

  close(): void {
    this.slots.close();
  }
}
