import fc from 'fast-check';
import { rotationBy } from '../math/quaternion.js';
import { FULL_SCALE } from '../scan/constants.js';
import type { Module, Scan, ScanVersion, TimingCvs } from '../scan/model.js';
import { describeRow, describeScan, printedAs } from './describe.js';
import { moduleOf, modulePlans, USUAL_NAMES } from './modules.js';
import { loopOf, PLAIN_ROW, type LoopRow } from './rows.js';
import { evenValue, plainOr, timeUs } from './values.js';

export interface ScanConstraints {
  /** Default: only version 2. */
  versions?: readonly ScanVersion[];
  /** 2 or more. Default: 4. */
  maxModules?: number;
  /** 2 or more. Default: 12. */
  maxRows?: number;
  /** The longest RF or DAQ window, 4 or more. Default: 48. */
  maxWindowSamples?: number;
  /** Whether rows of version 4 and later may wait for a heartbeat. Default: true. */
  triggers?: boolean;
}

/** From small integers, so that right angles are common. */
export function quaternions(): fc.Arbitrary<number[]> {
  const part = fc.integer({ min: -3, max: 3 });
  return fc
    .tuple(fc.integer({ min: 1, max: 3 }), part, part, part)
    .map((q) => q.map((value) => value / Math.hypot(...q)));
}

function rotationMatrices(): fc.Arbitrary<number[]> {
  return quaternions().map((q) => rotationBy(q).map((value) => Math.round(FULL_SCALE * value) + 0));
}

/** Rows whose module and waveform are any number from 1, for `fitRow` to bring into range. */
function looseRows(version: ScanVersion, triggers: boolean): fc.Arbitrary<LoopRow> {
  const amplitude = plainOr(FULL_SCALE, evenValue());
  const angle = plainOr(0, evenValue());
  const only = <T>(present: boolean, plain: T, other: fc.Arbitrary<T>): fc.Arbitrary<T> =>
    present ? plainOr(plain, other) : fc.constant(plain);
  return fc.record({
    module: fc.integer({ min: 1, max: 60 }),
    rho: amplitude,
    theta: amplitude,
    gx: amplitude,
    gy: amplitude,
    gz: amplitude,
    slice: fc.integer({ min: 1, max: 2 }),
    echo: fc.nat(1),
    view: fc.integer({ min: 1, max: 3 }),
    acquire: plainOr(0, fc.integer({ min: 1, max: version >= 3 ? 2 : 1 })),
    rotation: only(version < 3, 0, evenValue()),
    transmitPhase: angle,
    receivePhase: angle,
    textra: timeUs(20_000),
    frequency: plainOr(0, fc.integer({ min: -5000, max: 5000 })),
    waveform: only(version >= 2, 1, fc.integer({ min: 1, max: 6 })),
    matrix: only(version >= 3, PLAIN_ROW.matrix, rotationMatrices()),
    triggerIn: only(
      version >= 4 && triggers,
      0,
      fc.nat(3).map((n) => Number(n === 3)),
    ),
    triggerOut: only(version >= 5, 0, fc.nat(1)),
    segment: fc.constant(1),
  });
}

/** In version 6 one more choice is the delay, module 0. */
function fitRow(row: LoopRow, modules: readonly Module[], version: ScanVersion): LoopRow {
  const module = version === 6 ? row.module % (modules.length + 1) : 1 + ((row.module - 1) % modules.length);
  const { mod, hasDaq = false } = modules[module - 1] ?? {};
  const waveform = 1 + ((row.waveform - 1) % (mod?.waveforms.length ?? 1));
  return { ...row, module, waveform, acquire: hasDaq ? row.acquire : 0 };
}

/** A row that plays one of these modules. It shrinks to `PLAIN_ROW`. */
export function arbitraryRow(modules: readonly Module[], version: ScanVersion = 2): fc.Arbitrary<LoopRow> {
  return looseRows(version, true).map((row) => printedAs(fitRow(row, modules, version), describeRow));
}

/** Groups the rows into segments of these lengths, then of one row each, and numbers them in the rows. */
function formSegments(rows: LoopRow[], lengths: number[]): number[][] {
  const segments: number[][] = [];
  for (let first = 0, i = 0; first < rows.length; i++) {
    const group = rows.slice(first, (first += lengths[i] ?? 1));
    const modules = group.map((row) => row.module);
    const segment =
      segments.findIndex((known) => known.join() === modules.join()) + 1 || segments.push(modules);
    for (const row of group) row.segment = segment;
  }
  return segments;
}

function scansOfVersion(version: ScanVersion, constraints: ScanConstraints): fc.Arbitrary<Scan> {
  const { maxModules = 4, maxRows = 12, maxWindowSamples, triggers = true } = constraints;
  const row = looseRows(version, triggers);
  const cv = fc.nat(300);
  const cvs = fc.record(
    { start_core: cv, myrfdel: cv, daqdel: cv, timetrwait: cv, timessi: cv },
    { requiredKeys: [], noNullPrototype: true },
  );
  return fc
    .record({
      rf: modulePlans({ version, maxWindowSamples, kind: 'rf' }),
      daq: modulePlans({ version, maxWindowSamples, kind: 'daq' }),
      others: fc.array(modulePlans({ version, maxWindowSamples }), {
        maxLength: maxModules - 2,
        size: 'max',
      }),
      first: row,
      middle: fc.array(row, { maxLength: maxRows - 2, size: 'max' }),
      last: row,
      segmentLengths: fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: version === 6 ? maxRows : 0 }),
      timing: plainOr<TimingCvs>({}, cvs),
    })
    .map(({ rf, daq, others, first, middle, last, segmentLengths, timing }) => {
      const modules = [rf, daq, ...others].map((plan, index) => {
        const file = index < 2 ? USUAL_NAMES[plan.kind] : `module${index + 1}.mod`;
        return moduleOf(plan.kind === 'daq' ? { ...plan, window: daq.window } : plan, file, version);
      });
      const rows = [
        { ...first, module: 1 },
        ...middle,
        { ...last, module: 2, acquire: last.acquire || 1 },
      ].map((loose) => fitRow(loose, modules, version));
      const segments = version === 6 && { segments: formSegments(rows, segmentLengths) };
      return printedAs(
        { version, modules, loop: loopOf(rows, version), timing: { ...timing }, ...segments },
        describeScan,
      );
    });
}

/**
 * A scan in which `check` finds no error, though it may be past the hardware's limits.
 * Its first row excites and its last acquires, and it shrinks to just those two.
 */
export function arbitraryScan(constraints: ScanConstraints = {}): fc.Arbitrary<Scan> {
  const { versions = [2] } = constraints;
  return fc.oneof(...versions.map((version) => scansOfVersion(version, constraints)));
}
