import { remembered } from '../../math/memo.js';
import { NS_PER_US, type Block } from '../../pulseq/sequence.js';
import { CONSTANT_DELAY, type BaseBlock, type BaseWaveform } from '../../scan/pge2.js';
import { baseAdcOf, likeness, Normaliser } from './shapes.js';

export const isPureDelay = ({ rf, gradients, adc }: Block): boolean =>
  !rf && !adc && !gradients[0] && !gradients[1] && !gradients[2];

/** Waveforms are compared only with those whose size is as close as this. */
const SIZE_STEP = 1e-3;

/** Numbers the distinct blocks, in the order that it is shown them. */
export class BaseBlockLibrary {
  readonly baseBlocks: BaseBlock[] = [];
  readonly normaliser = new Normaliser();
  /** Pairs of ids that differ only in the delay of a pulse or of a shaped gradient. */
  readonly nearTwins: [number, number][] = [];
  private readonly ids = new Map<string, number>();
  private readonly laxIds = new Map<string, number>();
  private readonly shapeIds = new Map<BaseWaveform, number>();
  private readonly shapes = new Map<string, BaseWaveform[]>();

  idOf(block: Block): number {
    if (isPureDelay(block)) return CONSTANT_DELAY;
    const { normaliser } = this;
    const { durationNs, rf, gradients, adc } = block;
    const base: BaseBlock = {
      durationUs: durationNs / NS_PER_US,
      rf: rf && normaliser.pulse(rf.shape, rf.amplitudeHz < 0).waveform,
      gradients: gradients.map((g) => g && normaliser.gradient(g.shape, g.amplitudeHzPerM < 0).waveform),
      adc: adc && baseAdcOf(adc),
    };
    const waveforms = [base.rf, ...base.gradients];
    const shapes = waveforms.map(
      (w) => w && `${this.shapeIdOf(w)} ${w.kind === 'trapezoid' ? w.delayUs : ''}`,
    );
    const laxKey = [durationNs, shapes, adc?.samples, adc?.dwellNs, adc?.delayNs].join();
    return remembered(this.ids, [laxKey, waveforms.map((w) => w?.delayUs)].join(), () => {
      const id = this.baseBlocks.push(base);
      const twin = remembered(this.laxIds, laxKey, () => id);
      if (twin !== id) this.nearTwins.push([twin, id]);
      return id;
    });
  }

  private shapeIdOf(waveform: BaseWaveform): number {
    return remembered(this.shapeIds, waveform, () => {
      const { kind, values, timesUs, lengthUs } = waveform;
      const size = values.reduce((sum, value, i) => sum + (Math.abs(value) * (i + 1)) / values.length, 0);
      const step = Math.round(size / values.length / SIZE_STEP);
      const keyAt = (near: number): string =>
        ['phasesRad' in waveform, kind, values.length, timesUs[1], lengthUs, near].join();
      for (const near of [step, step - 1, step + 1]) {
        const same = this.shapes.get(keyAt(near))?.find((other) => likeness(other, waveform) !== 0);
        if (same) return this.shapeIds.get(same)!;
      }
      remembered(this.shapes, keyAt(step), () => []).push(waveform);
      return this.shapeIds.size;
    });
  }
}
