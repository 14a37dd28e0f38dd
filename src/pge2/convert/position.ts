// One position of a segment: what its template fixes, and how a later block is played there.
import { eventNamesOf } from '../../interpreter/pge2/events.js';
import { remembered } from '../../math/memo.js';
import {
  NS_PER_US,
  type Adc,
  type Block,
  type Gradient,
  type GradientShape,
  type Rf,
  type RfShape,
} from '../../pulseq/sequence.js';
import type { BaseAdc, BaseBlock, BaseWaveform } from '../../scan/pge2.js';
import { DYNAMIC, DYNAMICS, type SeqNotes } from '../segmented.js';
import { blockName, microseconds, rounded, type BlockFaults, type FaultText } from './faults.js';
import { baseAdcOf, distance, likeness, sameTimes, type Normalised, type Normaliser } from './shapes.js';

const CHANNELS = ['gx', 'gy', 'gz'];
const DELAY_BLOCK: BaseBlock = { durationUs: 0, gradients: [undefined, undefined, undefined] };

/** How an event compares with the template's. */
interface Fit {
  event: Normalised<BaseWaveform>;
  /** The template's waveform plays at the magnitude of the event's amplitude × this. */
  factor: number;
  same: boolean;
}

/** What all positions share. */
export interface SharedConversion {
  blocks: Block[];
  dynamics: Float64Array;
  normaliser: Normaliser;
  pulses: SeqNotes['pulses'];
  faults: BlockFaults;
  fits: Map<BaseWaveform, Map<Normalised<BaseWaveform>, Fit>>;
}

function fitOf(event: Normalised<BaseWaveform>, template: BaseWaveform): Fit {
  const { waveform, peak } = event;
  const sign = likeness(template, waveform);
  if (sign !== 0) return { event, factor: sign * peak, same: template.delayUs === waveform.delayUs };
  const shaped = waveform.kind !== 'trapezoid' && !('phasesRad' in waveform);
  const against = (value: number, i: number): boolean =>
    value * (template.kind === 'trapezoid' ? 1 : (template.values[i] ?? 0)) <= 0;
  return { event, factor: shaped && waveform.values.every(against) ? -peak : peak, same: false };
}

function describeWaveform({ kind, delayUs, timesUs, lengthUs }: BaseWaveform): string {
  const [, rise, flatEnd] = timesUs;
  const form = {
    trapezoid: `a trapezoid of ${rise} + ${flatEnd - rise} + ${lengthUs - flatEnd} µs`,
    uniform: `${timesUs.length} samples over ${lengthUs} µs`,
    corners:
      timesUs.length <= 8
        ? `corners at ${timesUs.join(', ')} µs`
        : `${timesUs.length} corners over ${lengthUs} µs`,
  }[kind];
  return delayUs > 0 ? `${form} after ${delayUs} µs` : form;
}

const describeAdc = ({ samples, dwellUs, delayUs }: BaseAdc): string =>
  `${samples} samples of ${dwellUs} µs after ${delayUs} µs`;

function areaOf({ kind, timesUs, values, lengthUs }: BaseWaveform): number {
  if (kind === 'uniform') return (values.reduce((sum, value) => sum + value, 0) * lengthUs) / values.length;
  return values.reduce(
    (sum, value, i) => sum + (i && ((value + values[i - 1]) / 2) * (timesUs[i] - timesUs[i - 1])),
    0,
  );
}

export class Position {
  private readonly base: BaseBlock;
  /** The last fit on x, y, z and RF for each sign, with the shape that it was for: most blocks repeat them. */
  private readonly last: ({ shape: object; fit: Fit } | undefined)[] = new Array(8);

  /** `base` is absent for a pure delay. */
  constructor(
    private readonly conversion: SharedConversion,
    private readonly templateIndex: number,
    private readonly baseId: number,
    base: BaseBlock | undefined,
  ) {
    this.base = base ?? DELAY_BLOCK;
  }

  /** Writes what the scanner is given for a block at this position, and notes where that is not what the file asks. */
  play(index: number): void {
    const { base } = this;
    const { blocks, dynamics } = this.conversion;
    const { rf, gradients, adc, durationNs } = blocks[index];
    const at = index * DYNAMICS;
    let alike = !rf === !base.rf && !adc === !base.adc;
    for (let axis = 0; axis < 3; axis++) {
      const gradient = gradients[axis];
      const waveform = base.gradients[axis];
      alike &&= !gradient === !waveform;
      if (gradient && waveform) this.gradient(index, axis, gradient, waveform);
    }
    if (adc && base.adc) this.adc(index, adc, base.adc);
    if (rf && base.rf) this.pulse(index, rf, base.rf);
    const durationUs = durationNs / NS_PER_US;
    dynamics[at + DYNAMIC.durationUs] = base === DELAY_BLOCK ? durationUs : base.durationUs;

    if (!alike || (base !== DELAY_BLOCK && durationUs !== base.durationUs)) this.differs(index, alike);
  }

  // Faults are worded apart from `play` and its helpers, where a closure would cost memory for every block.
  private differs(index: number, alike: boolean): void {
    const { blocks, faults } = this.conversion;
    const block = blocks[index];
    if (!alike) return faults.add('events', block, () => this.eventsDiffer(index));
    faults.add('duration', block, () => ({
      rule: 'pge2-block-duration',
      severity: 'error',
      message: `${blockName(index)} lasts ${microseconds(block.durationNs)}, but plays for the ${this.base.durationUs} µs of ${this.templateName()}`,
      remedy: 'keep a block with events at one length, and put what varies in a pure delay block',
    }));
  }

  private templateName(): string {
    return `${blockName(this.templateIndex)} in the segment's first instance`;
  }

  private fit(
    channel: number,
    shape: GradientShape | RfShape,
    negative: boolean,
    template: BaseWaveform,
  ): Fit {
    const last = this.last[2 * channel + Number(negative)];
    return last?.shape === shape ? last.fit : this.refit(channel, shape, negative, template);
  }

  private refit(
    channel: number,
    shape: GradientShape | RfShape,
    negative: boolean,
    template: BaseWaveform,
  ): Fit {
    const { normaliser, fits } = this.conversion;
    const event = 'form' in shape ? normaliser.gradient(shape, negative) : normaliser.pulse(shape, negative);
    const known = remembered(fits, template, () => new Map());
    const fit = remembered(known, event, () => fitOf(event, template));
    this.last[2 * channel + Number(negative)] = { shape, fit };
    return fit;
  }

  private gradient(
    index: number,
    axis: number,
    { shape, amplitudeHzPerM }: Gradient,
    template: BaseWaveform,
  ): void {
    const fit = this.fit(axis, shape, amplitudeHzPerM < 0, template);
    const size = Math.abs(amplitudeHzPerM);
    if (!fit.same || index === this.templateIndex) this.judge(index, CHANNELS[axis], fit, size, template);
    this.conversion.dynamics[index * DYNAMICS + DYNAMIC.gradientHzPerM + axis] = size * fit.factor;
  }

  private pulse(index: number, rf: Rf, template: BaseWaveform): void {
    const { shape, amplitudeHz, fromPpm } = rf;
    const fit = this.fit(CHANNELS.length, shape, amplitudeHz < 0, template);
    const size = Math.abs(amplitudeHz);
    if (!fit.same || index === this.templateIndex) this.judge(index, 'the RF pulse', fit, size, template);
    const { dynamics, pulses } = this.conversion;
    if (rf.stated && fit.same) {
      const stated = (pulses[this.baseId] ??= { centreUs: rf.centreNs / NS_PER_US, use: rf.use });
      if (stated.use !== rf.use) stated.use = 'u';
    }
    const at = index * DYNAMICS;
    dynamics[at + DYNAMIC.rfHz] = size * fit.factor;
    dynamics[at + DYNAMIC.rfPhaseRad] = rf.phaseRad - (fromPpm?.phaseRad ?? 0);
    dynamics[at + DYNAMIC.frequencyHz] = rf.frequencyHz - (fromPpm?.frequencyHz ?? 0);
  }

  private adc(index: number, adc: Adc, template: BaseAdc): void {
    const { dynamics } = this.conversion;
    const at = index * DYNAMICS;
    dynamics[at + DYNAMIC.adcPhaseRad] = adc.phaseRad - (adc.fromPpm?.phaseRad ?? 0);
    dynamics[at + DYNAMIC.frequencyHz] = adc.frequencyHz - (adc.fromPpm?.frequencyHz ?? 0);
    const own = baseAdcOf(adc);
    const { samples, dwellUs, delayUs } = template;
    if (own.samples !== samples || own.dwellUs !== dwellUs || own.delayUs !== delayUs)
      this.adcDiffers(index, own, template);
  }

  private adcDiffers(index: number, own: BaseAdc, template: BaseAdc): void {
    const { blocks, faults } = this.conversion;
    faults.add('adc', blocks[index], () => ({
      rule: 'pge2-shape',
      severity: 'error',
      message: `the ADC event of ${blockName(index)} has ${describeAdc(own)}, but plays with the ${describeAdc(template)} of ${this.templateName()}`,
      remedy: 'use one ADC event in all instances, or give this instance a TRID of its own',
    }));
  }

  /** Words what is wrong with an event of the template, or with one that differs from it. */
  private judge(index: number, name: string, fit: Fit, size: number, template: BaseWaveform): void {
    const { blocks, faults } = this.conversion;
    const block = blocks[index];
    const { waveform, peak, unfit } = fit.event;
    const what = `${name} of ${blockName(index)}`;
    const zero = (severity: FaultText['severity'], message: string): void =>
      faults.add(`zero ${severity}`, block, () => ({
        rule: 'pge2-zero-amplitude',
        severity,
        message,
        remedy: 'scale a shaped event by a tiny factor, such as 1e-12, and never by 0',
      }));
    if (index === this.templateIndex) {
      if (size * peak === 0 && waveform.kind !== 'trapezoid') {
        zero(
          'warning',
          `${what} is scaled to exactly 0 in the segment's first instance, where the converter cannot take its shape`,
        );
      }
      if (!unfit) return;
      return faults.add('unfit', block, () => ({
        rule: 'pge2-waveform',
        severity: 'error',
        message: `${what} ${unfit}`,
        remedy: 'start corner points at time 0 and use the delay, or give more samples on the raster',
      }));
    }
    const timed = sameTimes(template, waveform) && template.delayUs === waveform.delayUs;
    if (timed && size * peak === 0) {
      return zero(
        'note',
        `${what} is scaled to exactly 0 and has lost its shape; it plays as it should, but the newer converter may refuse it`,
      );
    }
    if (!template.values.some(Boolean)) {
      return zero(
        'error',
        `${what} is not played: its shape comes from ${this.templateName()}, where it is all zeros`,
      );
    }
    faults.add(`shape ${name}`, block, () => this.shapeDiffers(what, fit, size, template, timed));
  }

  private shapeDiffers(
    what: string,
    { event, factor }: Fit,
    size: number,
    template: BaseWaveform,
    timed: boolean,
  ): FaultText {
    const { waveform, peak } = event;
    const isPulse = 'phasesRad' in waveform;
    const apart = (): number =>
      Math.min(...(isPulse ? [1] : [1, -1]).map((sign) => distance(template, waveform, sign)));
    const difference = timed
      ? `differs in shape, by up to ${rounded(100 * apart())} % of its peak, from ${this.templateName()}`
      : `is ${describeWaveform(waveform)}, but ${describeWaveform(template)} in ${this.templateName()}`;
    const [asked, played] = [peak * areaOf(waveform), factor * areaOf(template)].map((area) =>
      rounded(area * size * 1e-6),
    );
    const areas = isPulse || asked === played ? '' : `: an area of ${played} /m for ${asked}`;
    const turning = timed && !isPulse ? '; to turn a gradient, use a rotation event' : '';
    return {
      rule: 'pge2-shape',
      severity: 'error',
      message: `${what} ${difference}, whose shape the scanner plays without a word${areas}`,
      remedy: `make the event once, outside the loop, and scale it, or give this instance a TRID of its own${turning}`,
    };
  }

  private eventsDiffer(index: number): FaultText {
    const [own, fixed] = [this.conversion.blocks[index], this.base].map(eventNamesOf);
    const [extra, absent] = [
      own.filter((name) => !fixed.includes(name)),
      fixed.filter((name) => !own.includes(name)),
    ];
    const list = (names: string[]): string => names.join(', ') || 'no event';
    const results = [
      ...(extra.length > 0
        ? [`${list(extra)} is not played${extra.includes('adc') ? ', so no data are taken' : ''}`]
        : []),
      ...absent.map((name) =>
        name === 'adc' ? 'the ADC presumably still acquires' : `${name} plays at amplitude 0`,
      ),
    ];
    return {
      rule: 'pge2-events',
      severity: 'error',
      message: `${blockName(index)} holds ${list(own)}, but ${this.templateName()} holds ${list(fixed)}: ${results.join('; ')}`,
      remedy: [...extra, ...absent].includes('adc')
        ? 'give dummy shots a TRID of their own'
        : 'put the same events in every instance, scaled to almost 0 where they are not wanted, or use another TRID',
    };
  }
}
