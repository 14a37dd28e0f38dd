// A Pulseq sequence as plain values, and its text. Times are in µs, gradients in Hz/m and RF in Hz.
import { remembered } from '../math/memo.js';

export interface SeqTrapezoid {
  amplitudeHzPerM: number;
  delayUs?: number;
  riseUs: number;
  flatUs: number;
  fallUs: number;
}

/** Its values lie at the centres of the raster's steps, between edges of 0, or else at `timesUs`. */
export interface SeqShapedGradient {
  amplitudeHzPerM: number;
  delayUs?: number;
  values: number[];
  timesUs?: number[];
}

/** Its samples each hold for a step of the raster, or else are corners at `timesUs`. */
export interface SeqPulse {
  amplitudeHz: number;
  delayUs?: number;
  magnitudes: number[];
  phasesRad?: number[];
  timesUs?: number[];
  phaseRad?: number;
  frequencyHz?: number;
  frequencyPpm?: number;
}

export interface SeqReadout {
  samples: number;
  dwellUs: number;
  delayUs?: number;
  phaseRad?: number;
  frequencyHz?: number;
  phasesRad?: number[];
}

/** One without events is a pure delay. */
export interface SeqBlock {
  /** In whole µs. */
  durationUs: number;
  trid?: number;
  rf?: SeqPulse;
  gx?: SeqTrapezoid | SeqShapedGradient;
  gy?: SeqTrapezoid | SeqShapedGradient;
  gz?: SeqTrapezoid | SeqShapedGradient;
  adc?: SeqReadout;
  /** A quaternion of length 1: w, x, y, z. */
  rotation?: number[];
  /** It waits for a heartbeat. */
  trigger?: boolean;
  /** Any others: each one's name, and its entry without the id. */
  extensions?: [name: string, entry: string][];
}

/** Default: GE's, 4 and 2 µs. */
export interface SeqRasters {
  gradientUs?: number;
  rfUs?: number;
}

/** Numbers the distinct entries of each section. */
class Sections {
  private readonly tables = new Map<string, Map<string, number>>();
  private readonly shapes = new Map<number[], Map<number, number>>();
  private readonly counts = new Map<string, number>();

  /** Sections of one `family` share their ids. */
  add(heading: string, entry: string, family = heading): number {
    const table = remembered(this.tables, heading, () => new Map<string, number>());
    return remembered(table, entry, () => this.next(family));
  }

  next(family: string): number {
    this.counts.set(family, (this.counts.get(family) ?? 0) + 1);
    return this.counts.get(family)!;
  }

  /** A shape of as many numbers as it has samples is stored as it is. */
  shape(values: number[] | undefined, unit = 1): number {
    if (!values) return 0;
    const byUnit = remembered(this.shapes, values, () => new Map<number, number>());
    return remembered(byUnit, unit, () =>
      this.add(
        '[SHAPES]',
        `\nnum_samples ${values.length}\n${values.map((value) => value / unit).join('\n')}\n`,
      ),
    );
  }

  text(): string[] {
    const rank = (heading: string): number =>
      ['[EXTENSIONS]', 'extension', '[SHAPES]'].findIndex((start) => heading.startsWith(start));
    return [...this.tables]
      .sort(([a], [b]) => rank(a) - rank(b))
      .map(([heading, table]) =>
        [
          heading,
          ...Array.from(table, ([entry, id]) =>
            heading === '[SHAPES]' ? `shape_id ${id}${entry}` : `${id} ${entry}`,
          ),
        ].join('\n'),
      );
  }
}

/** The text of a Pulseq 1.5 file. Nothing is checked, so that faults can be written too. */
export function seqTextOf(
  blocks: readonly SeqBlock[],
  { gradientUs = 4, rfUs = 2 }: SeqRasters = {},
): string {
  const sections = new Sections();
  const types = new Map<string, number>();

  const pulse = (rf: SeqPulse): number => {
    const {
      amplitudeHz,
      delayUs = 0,
      magnitudes,
      phasesRad,
      timesUs,
      phaseRad = 0,
      frequencyHz = 0,
      frequencyPpm = 0,
    } = rf;
    const shapes = [
      sections.shape(magnitudes),
      // Without phases, a zero for each sample.
      phasesRad ? sections.shape(phasesRad, 2 * Math.PI) : sections.shape(magnitudes, Infinity),
      sections.shape(timesUs, rfUs),
    ];
    const centreUs = (timesUs ? timesUs[0] + timesUs[timesUs.length - 1] : magnitudes.length * rfUs) / 2;
    return sections.add(
      '[RF]',
      [amplitudeHz, ...shapes, centreUs, delayUs, frequencyPpm, 0, frequencyHz, phaseRad, 'u'].join(' '),
    );
  };
  const gradient = (g: SeqTrapezoid | SeqShapedGradient): number => {
    const { amplitudeHzPerM, delayUs = 0 } = g;
    if ('riseUs' in g)
      return sections.add(
        '[TRAP]',
        [amplitudeHzPerM, g.riseUs, g.flatUs, g.fallUs, delayUs].join(' '),
        'gradient',
      );
    const edges = [g.values[0], g.values[g.values.length - 1]].map((value) =>
      g.timesUs ? value * amplitudeHzPerM : 0,
    );
    const shapes = [sections.shape(g.values), sections.shape(g.timesUs, gradientUs)];
    return sections.add('[GRADIENTS]', [amplitudeHzPerM, ...edges, ...shapes, delayUs].join(' '), 'gradient');
  };
  const readout = ({
    samples,
    dwellUs,
    delayUs = 0,
    phaseRad = 0,
    frequencyHz = 0,
    phasesRad,
  }: SeqReadout): number =>
    sections.add(
      '[ADC]',
      [samples, 1000 * dwellUs, delayUs, 0, 0, frequencyHz, phaseRad, sections.shape(phasesRad)].join(' '),
    );
  const list = ({ trid, rotation, trigger, extensions = [] }: SeqBlock): number => {
    const all = [...extensions];
    if (trid !== undefined) all.push(['LABELSET', `${trid} TRID`]);
    if (rotation) all.push(['ROTATIONS', rotation.join(' ')]);
    if (trigger) all.push(['TRIGGERS', '2 1 0 0']);
    return all.reduce((next, [name, entry]) => {
      const type = remembered(types, name, () => types.size + 1);
      return sections.add(
        '[EXTENSIONS]',
        `${type} ${sections.add(`extension ${name} ${type}`, entry)} ${next}`,
      );
    }, 0);
  };

  const rest = new Map<SeqBlock, string>();
  const lines = blocks.map((block, i) => {
    const { durationUs, rf, gx, gy, gz, adc } = block;
    const ids = (): number[] => [
      rf ? pulse(rf) : 0,
      ...[gx, gy, gz].map((g) => (g ? gradient(g) : 0)),
      adc ? readout(adc) : 0,
      list(block),
    ];
    return `${i + 1} ${remembered(rest, block, () => [durationUs, ...ids()].join(' '))}`;
  });
  return `${[
    '[VERSION]\nmajor 1\nminor 5\nrevision 0',
    `[DEFINITIONS]\nAdcRasterTime 1e-6\nBlockDurationRaster 1e-6\nGradientRasterTime ${gradientUs}e-6\nRadiofrequencyRasterTime ${rfUs}e-6`,
    `[BLOCKS]\n${lines.join('\n')}`,
    ...sections.text(),
  ].join('\n\n')}\n`;
}
