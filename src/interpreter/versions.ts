import type { ScanVersion, TimingCvs } from '../scan/model.js';
import type { TimingProfile } from './settings.js';
import {
  guideRule,
  interpreterRule,
  segmentRule,
  toolboxRule,
  trimmedRule,
  type TimingRule,
} from './timing.js';

/** All that differs between the interpreters, but for the columns. */
export interface VersionTraits {
  rules: Record<Exclude<TimingProfile, 'ideal'>, TimingRule>;
  cvs: TimingCvs;
  /** tipdown.mod and readout.mod must exist under those names. */
  requiredNames: boolean;
  /** Each module's `gmax` and `b1max` are honoured. */
  ownScale: boolean;
  /** `npre` delays the RF too. Otherwise it delays only the DAQ, and the RF plays from sample 0. */
  trimsRf: boolean;
  /** 2 in the acquisition column adds to the slot. */
  accumulates: boolean;
  /** The frequency column applies to DAQ rows too. */
  receiveFrequency: boolean;
  /** Module 0 is a delay, and rows form segments. */
  segmented: boolean;
  /** The dead time after a segment. */
  segmentGapUs: number;
}

const only = (rule: TimingRule): VersionTraits['rules'] => ({
  guide: rule,
  toolbox: rule,
  interpreter: rule,
});

const V2: VersionTraits = {
  rules: { guide: guideRule, toolbox: toolboxRule, interpreter: interpreterRule },
  cvs: { start_core: 224, myrfdel: 94, daqdel: 100, timetrwait: 64, timessi: 100 },
  requiredNames: true,
  ownScale: false,
  trimsRf: false,
  accumulates: false,
  receiveFrequency: false,
  segmented: false,
  segmentGapUs: 0,
};
const V3: VersionTraits = {
  ...V2,
  rules: only(toolboxRule),
  cvs: { start_core_daq: 126, myrfdel: 78, daqdel: 84, timetrwait: 64, timessi: 100 },
  requiredNames: false,
  accumulates: true,
};
const V4: VersionTraits = { ...V3, rules: only(trimmedRule), ownScale: true, trimsRf: true };
const V5: VersionTraits = { ...V4, cvs: { ...V4.cvs, myrfdel: 100, daqdel: 100 } };
const V6: VersionTraits = {
  ...V5,
  rules: only(segmentRule),
  cvs: {},
  receiveFrequency: true,
  segmented: true,
  segmentGapUs: 116,
};

export const VERSIONS: Readonly<Record<ScanVersion, VersionTraits>> = {
  1: V2,
  2: V2,
  3: V3,
  4: V4,
  5: V5,
  6: V6,
};
