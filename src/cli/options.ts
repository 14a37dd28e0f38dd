import { InvalidArgumentError, Option, type Command } from 'commander';
import { loadScan, loadScanner, TIMING_CV_NAMES, TIMINGS } from '../index.js';
import type { ImageExtent, Scan, Settings, Timing, TimingCvs } from '../index.js';
import type { RowRange } from '../report/diagram/timeline.js';
import { imperfectionsFrom, type ImperfectionFlags } from './imperfection-flags.js';

/** A parser for a numeric flag. A bad value is a usage error. */
export function numberIn(least: number, most: number, whole = false): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
    const range = most >= Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a ${whole ? 'whole ' : ''}number, ${range}.`);
  };
}

export const integerIn = (least: number, most = Number.MAX_SAFE_INTEGER): ((text: string) => number) =>
  numberIn(least, most, true);

export type { RowRange };

/** Parses `a:b`, `a:`, `:b` or `a`. */
export function parseRows(text: string): RowRange {
  const match = /^(\d*)(:?)(\d*)$/.exec(text);
  const first = Number(match?.[1] || 1);
  const last = match?.[2] ? Number(match[3] || Infinity) : first;
  if (match && text !== '' && first >= 1 && last >= first) return { first, last };
  throw new InvalidArgumentError('Give first:last, counting from 1, such as 1:4.');
}

function collectCv(text: string, cvs: TimingCvs = {}): TimingCvs {
  const [name, value = ''] = text.split(/=(.*)/);
  if (!(TIMING_CV_NAMES as readonly string[]).includes(name)) {
    throw new InvalidArgumentError(`Give name=µs, with one of ${TIMING_CV_NAMES.join(', ')}.`);
  }
  return { ...cvs, [name]: integerIn(0)(value) };
}

function parseDelays(text: string): [number, number, number] {
  const delays = text.split(',').map(numberIn(-1000, 1000));
  if (delays.length === 1) return [delays[0], delays[0], delays[0]];
  if (delays.length === 3) return [delays[0], delays[1], delays[2]];
  throw new InvalidArgumentError('Give one delay, or x,y,z.');
}

const perAxis =
  (parse: (text: string) => number) =>
  (text: string): number[] => {
    const parts = text.split(/[,x×]/);
    if (parts.length > 3) throw new InvalidArgumentError('Give one value, x,y or x,y,z.');
    return parts.map(parse);
  };

export interface ExtentFlags {
  fov?: number[];
  matrix?: number[];
}

/** Adds the flags that override what a scan is found to encode. */
export const withExtentFlags = (command: Command): Command =>
  command
    .option(
      '--fov <mm|x,y|x,y,z>',
      'the field of view (default: as stated or sampled)',
      perAxis(numberIn(0.1, 10_000)),
    )
    .option('--matrix <n|x,y|x,y,z>', 'the voxels along each axis', perAxis(integerIn(1)));

export interface ScanFlags extends ExtentFlags, ImperfectionFlags {
  timing?: Timing;
  pislquant?: number;
  scanner?: string;
  cv?: TimingCvs;
  gradientDelay?: [number, number, number];
  heartRate?: number;
}

export const SCAN_HELP = 'a folder, a .zip, .tgz or .tar, an entry file, a .seq, .seq.gz or a .pge file';

/** Adds the flags that every command on a scan shares. */
export function withScanFlags(command: Command): Command {
  return command
    .addOption(
      new Option(
        '--timing <profile>',
        'whose timing to follow (default: guide; pge2 for a .pge file)',
      ).choices(TIMINGS),
    )
    .option('--scanner <name|file.json>', 'play as this scanner would, and check against its limits')
    .option('--cv <name=µs>', 'set a timing CV, over timing.txt; may be repeated', collectCv)
    .option('--pislquant <n>', 'pge2: the ADC events that set the receive gain', integerIn(1, 2 ** 31 - 1))
    .option('--gradient-delay <µs|x,y,z>', 'play the gradients this much late', parseDelays)
    .option(
      '--heart-rate <bpm>',
      'the pulse that cardiac triggers wait for (default: 60)',
      numberIn(1, 1000),
    );
}

export async function settingsFrom(flags: ScanFlags): Promise<Settings> {
  return {
    timing: flags.timing,
    scanner: flags.scanner === undefined ? undefined : await loadScanner(flags.scanner),
    cvs: flags.cv,
    pislquant: flags.pislquant,
    gradientDelayUs: flags.gradientDelay,
    heartRateBpm: flags.heartRate,
  };
}

export async function openScan(
  path: string,
  flags: ScanFlags,
): Promise<{ scan: Scan; settings: Settings & ImageExtent; files: string[] }> {
  const settings = await settingsFrom(flags);
  const scan = await loadScan(path, settings);
  const { files, ...imperfections } = await imperfectionsFrom(flags, scan, settings);
  return { scan, settings: { ...settings, ...imperfections, fovMm: flags.fov, matrix: flags.matrix }, files };
}
