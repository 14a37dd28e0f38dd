// Writes small Pulseq 1.5 files for the tests. Times are in µs, gradients in Hz/m and RF in Hz.
import { readSeq } from '../../src/pulseq/read/read-seq.js';

export interface Trap {
  amplitude: number;
  rise: number;
  flat: number;
  delay?: number;
}
export interface Free {
  /** In Hz/m: on the raster's centres, at `times`, or twice a step. */
  values: number[];
  times?: number[];
  oversampled?: boolean;
  first?: number;
  last?: number;
  delay?: number;
}
export interface Pulse {
  flipDeg: number;
  duration: number;
  delay?: number;
  /** A half sinc ends at its peak. */
  sinc?: boolean | 'half';
  centre?: number;
  phase?: number;
  freq?: number;
  freqPpm?: number;
  phasePpm?: number;
  use?: string;
}
export interface Readout {
  samples: number;
  dwell: number;
  delay?: number;
  phase?: number;
  freq?: number;
  modulation?: number[];
}
export interface BlockSpec {
  duration?: number;
  rf?: Pulse;
  gx?: Trap | Free;
  gy?: Trap | Free;
  gz?: Trap | Free;
  adc?: Readout;
  /** The name of an extension, and the entry without its id. */
  ext?: [string, string][];
}

/** A trapezoid of an area in cycles/m. */
export const trap = (area: number, rise: number, flat: number, delay = 0): Trap => ({
  amplitude: (area * 1e6) / (rise + flat),
  rise,
  flat,
  delay,
});
export const set = (label: string, value: number): [string, string] => ['LABELSET', `${value} ${label}`];
export const inc = (label: string, value = 1): [string, string] => ['LABELINC', `${value} ${label}`];
export const turn = (rad: number, [x, y, z] = [0, 0, 1]): [string, string] => [
  'ROTATIONS',
  [Math.cos(rad / 2), ...[x, y, z].map((part) => part * Math.sin(rad / 2))].map(six).join(' '),
];
export const range = (count: number) => Array.from({ length: count }, (_, i) => i);

const six = (value: number) => Number(value.toPrecision(6));

function endOf(g: Trap | Free) {
  if ('rise' in g) return (g.delay ?? 0) + 2 * g.rise + g.flat;
  return (
    (g.delay ?? 0) + (g.times?.at(-1) ?? (g.oversampled ? 5 * (g.values.length + 1) : 10 * g.values.length))
  );
}

export function durationOf({ duration = 0, rf, gx, gy, gz, adc }: BlockSpec) {
  const ends = [gx, gy, gz].map((g) => (g ? endOf(g) : 0));
  if (rf) ends.push((rf.delay ?? 0) + rf.duration);
  if (adc) ends.push((adc.delay ?? 0) + adc.samples * adc.dwell);
  return 10 * Math.ceil(Math.max(duration, ...ends) / 10 - 1e-9);
}

/** A windowed sinc with a time-bandwidth product of 4. */
export function sincAt(sample: number, samples: number) {
  const x = (4 * Math.PI * (sample + 0.5 - samples / 2)) / samples;
  return ((1 + Math.cos(x / 2)) / 2) * (Math.sin(x) / x);
}

export function writeSeq(blocks: BlockSpec[], definitions = '') {
  const tables = new Map<string, Map<string, number>>();
  let gradients = 0;
  const add = (section: string, entry: string, id?: () => number) => {
    const table = tables.get(section) ?? new Map<string, number>();
    tables.set(section, table);
    if (!table.has(entry)) table.set(entry, id?.() ?? table.size + 1);
    return table.get(entry)!;
  };
  const shape = (values: number[]) =>
    add(
      'shapes',
      `num_samples ${values.length}\n${values.map((v) => Number(v.toPrecision(9))).join('\n')}\n`,
    );

  const gradient = (g?: Trap | Free) => {
    if (!g) return 0;
    const next = () => ++gradients;
    if ('rise' in g)
      return add('[TRAP]', `${six(g.amplitude)} ${g.rise} ${g.flat} ${g.rise} ${g.delay ?? 0}`, next);
    const peak = Math.max(...g.values.map(Math.abs)) || 1;
    const edges = g.times ? [g.values[0], g.values.at(-1)!] : [g.first ?? 0, g.last ?? 0];
    const time = g.times ? shape(g.times.map((us) => us / 10)) : g.oversampled ? -1 : 0;
    const ids = [shape(g.values.map((value) => value / peak)), time];
    return add('[GRADIENTS]', [six(peak), ...edges.map(six), ...ids, g.delay ?? 0].join(' '), next);
  };
  const pulse = (p?: Pulse) => {
    if (!p) return 0;
    const wholeUs = p.sinc === 'half' ? 2 * p.duration : p.duration;
    const form = p.sinc ? range(p.duration).map((i) => sincAt(i, wholeUs)) : [1, 1];
    const areaUs = p.sinc ? form.reduce((a, b) => a + b) : p.duration;
    const shapes = [form.map(Math.abs), form.map((v) => (v < 0 ? 0.5 : 0))].map(shape);
    const times = [p.sinc ? 0 : shape([0, p.duration]), p.centre ?? wholeUs / 2, p.delay ?? 0];
    const offsets = [p.freqPpm, p.phasePpm, p.freq, p.phase].map((value) => six(value ?? 0));
    return add(
      '[RF]',
      [six((p.flipDeg / 360 / areaUs) * 1e6), ...shapes, ...times, ...offsets, p.use ?? 'e'].join(' '),
    );
  };
  const readout = (a?: Readout) => {
    if (!a) return 0;
    const offsets = [0, 0, a.freq ?? 0, six(a.phase ?? 0), a.modulation ? shape(a.modulation) : 0];
    return add('[ADC]', [a.samples, Math.round(a.dwell * 1000), a.delay ?? 0, ...offsets].join(' '));
  };
  const extensions = (list: [string, string][] = []) =>
    list.reduceRight((next, [name, entry]) => {
      const type = add('types', name);
      return add('[EXTENSIONS]', `${type} ${add(`extension ${name} ${type}`, entry)} ${next}`);
    }, 0);

  const lines = blocks.map((block, i) => {
    const { rf, gx, gy, gz, adc, ext } = block;
    return [
      i + 1,
      durationOf(block) / 10,
      pulse(rf),
      ...[gx, gy, gz].map(gradient),
      readout(adc),
      extensions(ext),
    ].join(' ');
  });
  const sections = [...tables]
    .filter(([name]) => name !== 'types')
    .map(([name, table]) =>
      name === 'shapes'
        ? ['[SHAPES]', ...Array.from(table, ([entry, id]) => `shape_id ${id}\n${entry}`)]
        : [name, ...Array.from(table, ([entry, id]) => `${id} ${entry}`)],
    );
  return (
    [header(5, definitions), ['[BLOCKS]', ...lines].join('\n'), ...sections.map((s) => s.join('\n'))].join(
      '\n\n',
    ) + '\n'
  );
}

/** The same file in version 1.4, which states no pulse's centre or use. It must have no rotations. */
export function asVersion14(text: string) {
  const dropped = { '[RF]': [5, 7, 8, 11], '[GRADIENTS]': [2, 3], '[ADC]': [4, 5, 8] };
  const sections = text.split(/\n\n+/).map((section) => {
    const [title, ...entries] = section.split('\n');
    const kept = (_: string, column: number) => !dropped[title]?.includes(column);
    return [title, ...entries.map((entry) => entry.split(' ').filter(kept).join(' '))].join('\n');
  });
  return sections.join('\n\n').replace('minor 5', 'minor 4');
}

export const header = (minor: number, definitions = '') => `[VERSION]
major 1
minor ${minor}
revision 0

[DEFINITIONS]
AdcRasterTime 1e-07
BlockDurationRaster 1e-05
GradientRasterTime 1e-05
RadiofrequencyRasterTime 1e-06
${definitions}`;

export const parse = (text: string, fieldTesla = 3) => readSeq(Buffer.from(text), 'test.seq', fieldTesla);
export const sequenceOf = (blocks: BlockSpec[]) => parse(writeSeq(blocks));

/** The line of the file that holds a block. */
export const lineOfBlock = (id: number) => 13 + id;
