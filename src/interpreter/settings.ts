import { inputError } from '../scan/diagnostic.js';
import { TIMING_CV_NAMES, type TimingCvs } from '../scan/model.js';
import { resolveImperfections, type Imperfections, type ResolvedImperfections } from './imperfections.js';
import { SCANNERS, type Scanner, type ScannerName } from './scanners.js';

/** The timings of TOPPE's interpreter, and `ideal`, which adds no time. */
export const TIMING_PROFILES = ['guide', 'toolbox', 'interpreter', 'ideal'] as const;
export type TimingProfile = (typeof TIMING_PROFILES)[number];

/** The profiles, which fit any scan, and the pge2 interpreter, which plays only .seq and .pge files. */
export const TIMINGS = [...TIMING_PROFILES, 'pge2'] as const;
export type Timing = (typeof TIMINGS)[number];

/** What the operator and the site decide, as against what the scan's files say. */
export interface Settings extends Imperfections {
  /** Default: `guide`. Versions 3 to 6 have one rule each, so there only `ideal` differs. */
  timing?: Timing;
  /** Play at this scanner's full scale and check against its limits. Default: each file's own scale, and an MR750's limits. */
  scanner?: ScannerName | Scanner;
  /** These win over timing.txt. */
  cvs?: TimingCvs;
  /** How late each physical axis plays. Default: the scanner's. */
  gradientDelayUs?: [number, number, number];
  /** The steady pulse that cardiac triggers wait for. Default: 60. */
  heartRateBpm?: number;
  /** pge2: the ADC events that set the receive gain. It acts as a file is loaded. Default: a .pge file's own, or 1. */
  pislquant?: number;
}

export const MAX_GRADIENT_DELAY_US = 1000;

export type ResolvedSettings = Required<Omit<Settings, 'scanner' | 'pislquant' | keyof Imperfections>> &
  ResolvedImperfections & {
    scanner: Scanner;
    /** Whether a scanner was asked for, so that its full scale replaces the files'. */
    scannerChosen: boolean;
  };

export function demand(holds: boolean, message: string, remedy: string): void {
  if (!holds) throw inputError('setting', message, { remedy });
}

function resolveScanner(scanner: ScannerName | Scanner): Scanner {
  if (typeof scanner !== 'string') return scanner;
  const names = Object.keys(SCANNERS);
  demand(names.includes(scanner), `there is no scanner "${scanner}"`, `use one of ${names.join(', ')}`);
  return SCANNERS[scanner];
}

/** Fills in the defaults, and refuses values that have no meaning. */
export function resolveSettings(settings: Settings): ResolvedSettings {
  const scanner = resolveScanner(settings.scanner ?? 'mr750');
  const {
    timing = 'guide',
    cvs = {},
    gradientDelayUs = scanner.gradientDelayUs,
    heartRateBpm = 60,
  } = settings;
  demand(
    TIMINGS.includes(timing),
    `there is no timing profile "${timing}"`,
    `use one of ${TIMINGS.join(', ')}`,
  );
  for (const [name, value] of Object.entries(cvs)) {
    const known = (TIMING_CV_NAMES as readonly string[]).includes(name);
    demand(known, `there is no CV "${name}"`, `use one of ${TIMING_CV_NAMES.join(', ')}`);
    demand(Number.isSafeInteger(value) && value >= 0, `${name} is ${value}`, 'give whole µs, 0 or more');
  }
  demand(
    gradientDelayUs.length === 3 && gradientDelayUs.every((us) => Math.abs(us) <= MAX_GRADIENT_DELAY_US),
    `the gradient delay is ${gradientDelayUs.join(', ')} µs`,
    `give x, y and z, each within ±${MAX_GRADIENT_DELAY_US} µs`,
  );
  demand(
    heartRateBpm >= 1 && heartRateBpm <= 1000,
    `the heart rate is ${heartRateBpm}`,
    'give 1 to 1000 a minute',
  );
  const { pislquant = 1 } = settings;
  demand(
    Number.isInteger(pislquant) && pislquant >= 1 && pislquant < 2 ** 31,
    `pislquant is ${pislquant}`,
    'give a whole number, 1 or more',
  );
  return {
    timing,
    cvs,
    gradientDelayUs,
    heartRateBpm,
    scanner,
    scannerChosen: settings.scanner !== undefined,
    ...resolveImperfections(settings),
  };
}

/** The settings among wider options, such as a run's. `pislquant` has acted by then. */
export function settingsOf(options: Settings): Settings {
  const { timing, scanner, cvs, gradientDelayUs, heartRateBpm } = options;
  const { rotationDeg, gradientResponse, concomitant, motion } = options;
  return {
    timing,
    scanner,
    cvs,
    gradientDelayUs,
    heartRateBpm,
    rotationDeg,
    gradientResponse,
    concomitant,
    motion,
  } satisfies Record<Exclude<keyof Settings, 'pislquant'>, unknown>;
}
