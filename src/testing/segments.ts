// Sequences for the pge2 interpreter.
import fc from 'fast-check';
import { pge2Timing } from '../interpreter/pge2/timing.js';
import { resolveSettings, type Settings } from '../interpreter/settings.js';
import { toSegments } from '../pge2/convert/convert.js';
import { toScan } from '../pge2/scan/to-scan.js';
import { readSeq } from '../pulseq/read/read-seq.js';
import type { Sequence } from '../pulseq/sequence.js';
import type { Scan } from '../scan/model.js';
import { encodeText } from '../scan/text.js';
import { printedAs } from './describe.js';
import { quaternions } from './scans.js';
import { seqTextOf, type SeqBlock, type SeqPulse, type SeqRasters, type SeqReadout } from './seq-blocks.js';
import { plainOr } from './values.js';

export interface Pge2Constraints {
  /** 1 or more. Default: 3. */
  maxSegments?: number;
  /** 2 or more. Default: 6. */
  maxInstances?: number;
  /** Whether instances may wait for a heartbeat. Default: true. */
  triggers?: boolean;
}

type SeqGradient = NonNullable<SeqBlock['gx']>;

const AXES = ['gx', 'gy', 'gz'] as const;
/** With ramps of 100 µs or more, no rotation takes these near any scanner's limits. */
const MOST = { hzPerM: 200_000, rfHz: 1000 };
/** After its RF or ADC event a block leaves room for the default waits and all guard times. */
const TAIL_US = 160;
const RAMP_US = 100;

const steps = (us: number, least: number, most: number): fc.Arbitrary<number> =>
  fc.integer({ min: least, max: most }).map((n) => n * us);
const listOf = (length: number, value: (share: number) => number): number[] =>
  Array.from({ length }, (_, i) => value((i + 0.5) / length));

function gradients(): fc.Arbitrary<SeqGradient | undefined> {
  const common = { amplitudeHzPerM: fc.constant(MOST.hzPerM), delayUs: plainOr(0, steps(4, 0, 20)) };
  const ramp = steps(4, RAMP_US / 4, 40);
  return plainOr<SeqGradient | undefined>(
    undefined,
    fc.oneof(
      fc.record({ ...common, riseUs: ramp, flatUs: steps(4, 0, 60), fallUs: ramp }),
      fc.record({ ...common, ramps: fc.tuple(ramp, ramp, ramp) }).map(({ ramps: [a, b, c], ...rest }) => ({
        ...rest,
        values: [0, 1, -0.5, 0],
        timesUs: [0, a, a + 2 * b, a + 2 * b + c],
      })),
      fc.record({ ...common, samples: fc.integer({ min: 80, max: 120 }) }).map(({ samples, ...rest }) => ({
        ...rest,
        values: listOf(samples, (x) => Math.sin(Math.PI * x) ** 2),
      })),
    ),
  );
}

function pulses(): fc.Arbitrary<SeqPulse> {
  const shapes = fc.oneof(
    steps(2, 40, 150).map((us) => ({ magnitudes: [1, 1], timesUs: [0, us] })),
    fc.tuple(fc.integer({ min: 60, max: 200 }), fc.nat(3)).map(([samples, sweepRad]) => ({
      magnitudes: listOf(samples, (x) => Math.sin(Math.PI * x)),
      phasesRad: listOf(samples, (x) => sweepRad * x * x),
    })),
  );
  return fc
    .tuple(shapes, plainOr(0, steps(2, 0, 50)))
    .map(([shape, delayUs]) => ({ ...shape, delayUs, amplitudeHz: MOST.rfHz }));
}

const readouts = (): fc.Arbitrary<SeqReadout> =>
  fc.record({
    samples: fc.integer({ min: 1, max: 16 }),
    dwellUs: steps(2, 1, 10),
    delayUs: plainOr(0, fc.nat(100)),
  });

const pulseEndUs = ({ delayUs = 0, timesUs, magnitudes }: SeqPulse): number =>
  delayUs + (timesUs?.at(-1) ?? 2 * magnitudes.length);

function sized(events: Omit<SeqBlock, 'durationUs'>): SeqBlock {
  const { rf, adc } = events;
  const ends = AXES.map((axis) => {
    const g = events[axis];
    if (!g) return 0;
    return (
      (g.delayUs ?? 0) +
      ('riseUs' in g ? g.riseUs + g.flatUs + g.fallUs : (g.timesUs?.at(-1) ?? 4 * g.values.length))
    );
  });
  if (rf) ends.push(pulseEndUs(rf) + TAIL_US);
  if (adc) ends.push((adc.delayUs ?? 0) + adc.samples * adc.dwellUs + TAIL_US);
  return { ...events, durationUs: 4 * Math.ceil(Math.max(...ends, 4) / 4) };
}

/** One block, or three with a gradient that stays on from the first to the last. */
function parts(transmits: boolean, receives: boolean): fc.Arbitrary<SeqBlock[]> {
  const none = fc.constant(undefined);
  const events = {
    rf: transmits ? pulses() : none,
    adc: receives ? readouts() : none,
    gx: gradients(),
    gy: gradients(),
    gz: gradients(),
  };
  return fc.tuple(fc.record(events), fc.boolean()).map(([{ rf, adc, ...rest }, bridged]) => {
    const after = rf && adc && { adc: { ...adc, delayUs: (adc.delayUs ?? 0) + pulseEndUs(rf) + TAIL_US } };
    const block = sized({ ...rest, rf, adc, ...after });
    if (!bridged) return [block];
    const line = (from: number, to: number, durationUs: number): SeqBlock => ({
      durationUs,
      gx: { amplitudeHzPerM: MOST.hzPerM, values: [from, to], timesUs: [0, durationUs] },
    });
    return [line(0, 1, RAMP_US), { ...block, ...line(1, 1, block.durationUs) }, line(1, 0, RAMP_US)];
  });
}

/** What one instance does to one part of its segment. */
interface Variation {
  scales: number[];
  rfScale: number;
  phaseRad: number;
  frequencyHz: number;
  extraUs: number;
}

function variations(): fc.Arbitrary<Variation> {
  // A shaped event that is scaled to 0 loses its shape.
  const scale = plainOr(
    1,
    fc.integer({ min: -10, max: 9 }).map((tenths) => (tenths + 0.5) / 10),
  );
  return fc.record({
    scales: fc.tuple(scale, scale, scale),
    rfScale: scale.map(Math.abs),
    phaseRad: plainOr(
      0,
      fc.integer({ min: -31, max: 31 }).map((tenths) => tenths / 10),
    ),
    frequencyHz: plainOr(0, fc.integer({ min: -2000, max: 2000 })),
    extraUs: plainOr(0, steps(4, 0, 1000)),
  });
}

function varied(block: SeqBlock, { scales, rfScale, phaseRad, frequencyHz, extraUs }: Variation): SeqBlock {
  const { rf, adc, durationUs } = block;
  const result: SeqBlock = { durationUs };
  if (rf) result.rf = { ...rf, amplitudeHz: rf.amplitudeHz * rfScale, phaseRad, frequencyHz };
  if (adc) result.adc = { ...adc, phaseRad, frequencyHz };
  AXES.forEach((axis, i) => {
    const g = block[axis];
    if (g) result[axis] = { ...g, amplitudeHzPerM: g.amplitudeHzPerM * scales[i] };
  });
  return Object.keys(result).length > 1 ? result : { durationUs: durationUs + extraUs };
}

const MOST_PARTS = 4;

/**
 * The blocks of a .seq file in which `check` finds no error under pge2. Its first instance transmits and its last receives,
 * and it shrinks to just those two.
 */
export function arbitraryPge2Blocks({
  maxSegments = 3,
  maxInstances = 6,
  triggers = true,
}: Pge2Constraints = {}): fc.Arbitrary<SeqBlock[]> {
  const anyPart = fc.oneof(
    steps(4, 1, 250).map((durationUs) => [{ durationUs }]),
    ...[false, true].flatMap((transmits) => [false, true].map((receives) => parts(transmits, receives))),
  );
  const more = fc.array(anyPart, { maxLength: MOST_PARTS - 2 });
  const instance = fc.record({
    segment: fc.nat(maxSegments - 1),
    variations: fc.array(variations(), { minLength: MOST_PARTS, maxLength: MOST_PARTS }),
    rotation: plainOr<number[] | undefined>(undefined, quaternions()),
    trigger: triggers ? fc.nat(3).map((n) => n === 3) : fc.constant(false),
  });
  return fc
    .record({
      main: fc
        .tuple(parts(true, false), more, parts(false, true))
        .map(([first, middle, last]) => [first, ...middle, last]),
      others: fc.array(fc.array(anyPart, { minLength: 1, maxLength: MOST_PARTS }), {
        maxLength: maxSegments - 1,
      }),
      instances: fc.array(instance, { minLength: 2, maxLength: maxInstances, size: 'max' }),
      labelsAlone: fc.boolean(),
    })
    .map(({ main, others, instances, labelsAlone }) => {
      const segments = [main, ...others];
      const blocks = instances.flatMap(({ segment, variations, rotation, trigger }, i) => {
        const index = i === 0 || i === instances.length - 1 ? 0 : segment % segments.length;
        const own = segments[index].flatMap((part, k) =>
          part.map((block) => ({ ...varied(block, variations[k]), ...(rotation && { rotation }) })),
        );
        const [first, ...rest] = labelsAlone ? [{ durationUs: 0 }, ...own] : own;
        // Falling labels, so that the segments are not numbered in the order of their use.
        return [{ ...first, trid: 10 * (segments.length - index), ...(trigger && { trigger }) }, ...rest];
      });
      return printedAs(blocks, (all) => `[\n  ${all.map((block) => JSON.stringify(block)).join(',\n  ')}\n]`);
    });
}

/** The blocks as they are read from their file. */
export const sequenceOf = (blocks: readonly SeqBlock[], settings: Settings, rasters?: SeqRasters): Sequence =>
  readSeq(encodeText(seqTextOf(blocks, rasters)), 'blocks.seq', resolveSettings(settings).scanner.fieldTesla);

/** What `loadScan` gives for these blocks' file under pge2. */
export function pge2ScanOf(blocks: readonly SeqBlock[], settings: Settings = {}, rasters?: SeqRasters): Scan {
  const resolved = resolveSettings({ ...settings, timing: 'pge2' });
  return toScan(toSegments(sequenceOf(blocks, settings, rasters), resolved, settings.pislquant));
}

/** A scan for pge2 in which `check` finds no error. */
export function arbitraryPge2Scan(constraints: Pge2Constraints = {}): fc.Arbitrary<Scan> {
  return arbitraryPge2Blocks(constraints).map((blocks) =>
    printedAs(pge2ScanOf(blocks), () => `pge2ScanOf(${fc.stringify(blocks)})`),
  );
}

/** The same blocks with the time that pge2 adds written out as delays, for `ideal` timing. */
export function withGapsAsDelays(blocks: readonly SeqBlock[], settings: Settings = {}): SeqBlock[] {
  const { deadUs, ringdownUs } = pge2Timing(resolveSettings({ ...settings, timing: 'pge2' }));
  const written = blocks.flatMap(({ trid, trigger, ...block }, i): SeqBlock[] => {
    if (trid === undefined) return [block];
    return [...(i > 0 ? [{ durationUs: ringdownUs }] : []), { durationUs: deadUs, trigger }, block];
  });
  return [...written, { durationUs: ringdownUs }];
}
