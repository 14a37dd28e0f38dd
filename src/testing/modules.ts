import fc from 'fast-check';
import type { ModuleKind } from '../interpreter/timing.js';
import { VERSIONS } from '../interpreter/versions.js';
import { FULL_SCALE, RASTER_US } from '../scan/constants.js';
import { floatParamsOf, padParams } from '../scan/mod-header.js';
import type { ModFile, Module, ScanVersion, Waveform } from '../scan/model.js';
import { describeModule, printedAs } from './describe.js';
import { evenValue, plainOr, timeUs } from './values.js';

export interface ModuleConstraints {
  /** Default: any. */
  kind?: ModuleKind;
  /** Default: 2. */
  version?: ScanVersion;
  /** The longest RF or DAQ window, 4 or more. Default: 48. */
  maxWindowSamples?: number;
}

export const USUAL_NAMES = { rf: 'tipdown.mod', daq: 'readout.mod', gradient: 'spoiler.mod' } as const;
const B1_MAX_GAUSS = 0.25;
const G_MAX_GAUSS_PER_CM = 5;
const DUMMY_RHO = 1310;

/** A waveform is a line through evenly spaced knots, so it keeps its shape while its length shrinks. */
type Knots = Record<'rho' | 'theta' | 'gx' | 'gy' | 'gz', number[]>;

const HARD_PULSE: Knots = { rho: [FULL_SCALE], theta: [], gx: [], gy: [], gz: [] };

/** A module before its waveforms are drawn. */
export interface ModulePlan {
  kind: ModuleKind;
  window: number;
  before: number;
  after: number;
  durationUs: number;
  gMaxGaussPerCm: number;
  triggerUs: number | undefined;
  waveforms: Knots[];
}

/** The first and the last sample are 0. */
function draw(knots: number[], samples: number): Int16Array {
  const drawn = new Int16Array(samples);
  for (let i = 1; i < samples - 1 && knots.length > 0; i++) {
    const position = ((i - 1) * (knots.length - 1)) / (samples - 3);
    const left = Math.floor(position);
    const value = knots[left] + (position - left) * ((knots[left + 1] ?? 0) - knots[left]);
    drawn[i] = 2 * Math.round(value / 2);
  }
  return drawn;
}

export function modulePlans({
  kind,
  version = 2,
  maxWindowSamples = 48,
}: ModuleConstraints): fc.Arbitrary<ModulePlan> {
  const knots = fc.array(evenValue(), { maxLength: 3 });
  const strongRho = fc.nat(FULL_SCALE / 2 - 1000).map((less) => FULL_SCALE - 2 * less);
  const rho = fc.tuple(strongRho, knots).map(([first, rest]) => [first, ...rest]);
  const waveform = fc.record({ rho, theta: knots, gx: knots, gy: knots, gz: knots });
  return fc.record({
    kind: kind ? fc.constant(kind) : fc.constantFrom<ModuleKind>('gradient', 'rf', 'daq'),
    window: fc.integer({ min: 4, max: maxWindowSamples }),
    before: plainOr(0, fc.nat(40)),
    after: plainOr(0, fc.nat(40)),
    durationUs: timeUs(2000),
    gMaxGaussPerCm: fc.constantFrom(G_MAX_GAUSS_PER_CM, ...(VERSIONS[version].ownScale ? [1, 2.5] : [])),
    triggerUs: version >= 5 ? plainOr<number | undefined>(undefined, fc.nat(400)) : fc.constant(undefined),
    waveforms: fc
      .array(waveform, { maxLength: version === 1 ? 1 : 3 })
      .map((list) => (list.length > 0 ? list : [HARD_PULSE])),
  });
}

export function moduleOf(plan: ModulePlan, file: string, version: ScanVersion): Module {
  const { kind, window, after, durationUs, gMaxGaussPerCm } = plan;
  const hasRf = kind === 'rf';
  const before = hasRf && !VERSIONS[version].trimsRf ? 0 : plan.before;
  const samples = before + window + after;
  const waveforms = plan.waveforms.map((knots): Waveform => ({
    rho: [draw(hasRf ? knots.rho : [DUMMY_RHO], samples)],
    theta: [draw(hasRf ? knots.theta : [], samples)],
    gx: draw(knots.gx, samples),
    gy: draw(knots.gy, samples),
    gz: draw(knots.gz, samples),
  }));
  const b1Gauss = Array.from(waveforms[0].rho[0], (rho) => (rho * B1_MAX_GAUSS) / FULL_SCALE);
  const mod: ModFile = {
    description: '',
    format: version === 1 ? 1 : 2,
    samples,
    b1MaxGauss: B1_MAX_GAUSS,
    gMaxGaussPerCm,
    intParams: padParams([before, window]),
    floatParams: floatParamsOf(b1Gauss, B1_MAX_GAUSS, 90),
    waveforms,
  };
  const trigger = plan.triggerUs !== undefined && { triggerUs: plan.triggerUs % (samples * RASTER_US) };
  return { file, durationUs, hasRf, hasDaq: kind === 'daq', ...trigger, mod };
}

/** One line of modules.txt with its file. It shrinks to four samples without gradients. */
export function arbitraryModule(constraints: ModuleConstraints = {}): fc.Arbitrary<Module> {
  const { version = 2 } = constraints;
  return modulePlans(constraints).map((plan) =>
    printedAs(moduleOf(plan, USUAL_NAMES[plan.kind], version), describeModule),
  );
}
