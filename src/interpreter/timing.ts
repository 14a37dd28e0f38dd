import { RASTER_US } from '../scan/constants.js';
import type { TimingCvs } from '../scan/model.js';

export type ModuleKind = 'rf' | 'daq' | 'gradient';

/** The timing CVs as they apply to one kind of module. */
export interface Overheads {
  startUs: number;
  lagUs: number;
  timetrwaitUs: number;
  timessiUs: number;
}

export interface ModuleShape {
  kind: ModuleKind;
  /** The duration in modules.txt. */
  askedUs: number;
  waveUs: number;
  /** Waveform time before and after the RF or DAQ window. */
  beforeWindowUs: number;
  afterWindowUs: number;
}

export interface ModuleTiming extends Overheads {
  gradientStartUs: number;
  /** The part of the lag that lengthens the row. */
  addedLagUs: number;
  /** An asked duration below this is raised. */
  minimumUs: number;
  /** A row's duration for a given `textra`. */
  rowUs: (textraUs: number) => number;
}

export type TimingRule = (shape: ModuleShape, overheads: Overheads) => ModuleTiming;

/** The shortest wait that the interpreter puts at the end of a module. */
const LEAST_WAIT_US = 12;

export const up4 = (us: number): number => Math.ceil(us / RASTER_US) * RASTER_US;
export const near4 = (us: number): number => Math.round(us / RASTER_US) * RASTER_US;
const tailOf = (o: Overheads): number => o.lagUs + o.timetrwaitUs + o.timessiUs;

const NO_OVERHEADS: Overheads = { startUs: 0, lagUs: 0, timetrwaitUs: 0, timessiUs: 0 };

export const guideRule: TimingRule = ({ askedUs, waveUs }, o) => {
  const minimumUs = o.startUs + waveUs + tailOf(o);
  const coreUs = up4(Math.max(askedUs, minimumUs));
  return {
    ...o,
    addedLagUs: o.lagUs,
    gradientStartUs: up4(o.startUs),
    minimumUs,
    rowUs: (textraUs) => coreUs + textraUs,
  };
};

export const toolboxRule: TimingRule = ({ askedUs, waveUs }, o) => {
  const minimumUs = o.startUs + waveUs + tailOf(o);
  const gradientStartUs = near4(o.startUs);
  const fixedUs = gradientStartUs + waveUs + near4(tailOf(o));
  const spareUs = Math.max(askedUs - minimumUs, 0);
  const rowUs = (textraUs: number): number => fixedUs + near4(spareUs + Math.max(textraUs, LEAST_WAIT_US));
  return { ...o, addedLagUs: o.lagUs, gradientStartUs, minimumUs, rowUs };
};

export const interpreterRule: TimingRule = ({ askedUs, waveUs }, o) => {
  const gradientStartUs = up4(o.startUs);
  const minimumUs = up4(gradientStartUs + waveUs + o.timetrwaitUs) + o.lagUs + LEAST_WAIT_US + o.timessiUs;
  // The row's wait replaces a wait pulse one sample long.
  const coreUs = up4(Math.max(askedUs, minimumUs) - o.timessiUs) + o.timessiUs - RASTER_US;
  return {
    ...o,
    addedLagUs: o.lagUs,
    gradientStartUs,
    minimumUs,
    rowUs: (textraUs) => coreUs + Math.max(textraUs, LEAST_WAIT_US),
  };
};

export const idealRule: TimingRule = ({ askedUs, waveUs }) => ({
  ...NO_OVERHEADS,
  addedLagUs: 0,
  gradientStartUs: 0,
  minimumUs: waveUs,
  rowUs: (textraUs) => Math.max(askedUs, waveUs) + textraUs,
});

/** Versions 4 and 5: waveform time outside the window counts toward the start and the lag. */
export const trimmedRule: TimingRule = ({ kind, askedUs, waveUs, beforeWindowUs, afterWindowUs }, o) => {
  const startUs = kind === 'gradient' ? o.startUs : Math.max(o.startUs - beforeWindowUs, 0);
  const addedLagUs = Math.max(o.lagUs - afterWindowUs, 0);
  const tailUs = tailOf({ ...o, lagUs: addedLagUs }) + LEAST_WAIT_US;
  const minimumUs = startUs + waveUs + tailUs;
  const gradientStartUs = near4(startUs);
  const fixedUs = gradientStartUs + waveUs + near4(tailUs);
  const spareUs = Math.max(askedUs - minimumUs, 0);
  return {
    ...o,
    startUs,
    addedLagUs,
    gradientStartUs,
    minimumUs,
    rowUs: (textraUs) => fixedUs + near4(spareUs + textraUs),
  };
};

/** Version 6: modules follow each other without a gap, and only delay rows use `textra`. */
export const segmentRule: TimingRule = ({ askedUs, waveUs }) => ({
  ...NO_OVERHEADS,
  addedLagUs: 0,
  gradientStartUs: 0,
  minimumUs: waveUs,
  rowUs: () => Math.max(askedUs, waveUs),
});

const CV_NAMES = {
  rf: { start: 'start_core_rf', lag: ['psd_rf_wait', 'myrfdel'] },
  daq: { start: 'start_core_daq', lag: ['psd_grd_wait', 'daqdel'] },
  gradient: { start: 'start_core_grad', lag: [] },
} as const;

/** The overheads for a kind of module. Each value comes from the first layer of CVs that sets it. */
export function overheadsOf(kind: ModuleKind, layers: TimingCvs[]): Overheads {
  const first = (...names: (keyof TimingCvs)[]): number =>
    layers.flatMap((layer) => names.map((name) => layer[name])).find((us) => us !== undefined) ?? 0;
  return {
    startUs: first(CV_NAMES[kind].start, 'start_core'),
    lagUs: first(...CV_NAMES[kind].lag),
    timetrwaitUs: first('timetrwait'),
    timessiUs: first('timessi'),
  };
}
