import { createHash } from 'node:crypto';
import type { Core } from '../interpreter/createseq.js';
import { play } from '../interpreter/events.js';
import { resolveImperfections } from '../interpreter/imperfections.js';
import { predownload } from '../interpreter/predownload.js';
import type { Settings } from '../interpreter/settings.js';
import type { Scan } from '../scan/model.js';

/** Sines and cosines may differ in their last bits between engines. A step of the loop's integers is 3e-5. */
const DECIMALS = 1e8;

/** Text that depends on neither the order of keys nor the last bits of a number. */
function canonical(value: unknown): string {
  if (typeof value === 'number')
    return String(Number.isInteger(value) ? value : Math.round(value * DECIMALS) / DECIMALS);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Symbol.iterator in value) return `[${Array.from(value as Iterable<unknown>, canonical).join()}]`;
  const entries = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{${entries
    .map(([name, field]) => `${name}:${canonical(field)}`)
    .sort()
    .join()}}`;
}

/** The samples that a row plays, with their scale. A dummy RF waveform and further transmit coils are never played. */
function waveformDigest(core: Core, waveform: number): string {
  const { rho, theta, gx, gy, gz } = core.mod.waveforms[waveform - 1];
  const inWindow = ([first]: Int16Array[]): Int16Array =>
    first.subarray(core.windowFirst, core.windowFirst + core.windowSamples);
  const rf = core.kind === 'rf' ? [core.b1MaxGauss, inWindow(rho), inWindow(theta)] : [];
  return createHash('sha256')
    .update(canonical([core.gMaxGaussPerCm, gx, gy, gz, core.windowFirst, rf]))
    .digest('hex');
}

/**
 * A SHA-256, in hexadecimal, of a scan's events and of the waveforms that they play: for snapshot tests.
 * It does not depend on the machine, on descriptions or on how the files were saved.
 */
export function digestScan(scan: Scan, settings: Settings = {}): string {
  const program = predownload(scan, settings);
  const { cores } = program;
  const waveforms = cores.map((): string[] => []);
  const hash = createHash('sha256').update(canonical(program.settings.gradientDelayUs));
  const imperfections = resolveImperfections(settings);
  if (Object.keys(imperfections).length > 0) hash.update(canonical(imperfections));
  for (const event of play(scan, settings)) {
    hash.update(canonical(event));
    if (event.type !== 'startseq' || event.module === 0) continue;
    const { module, waveform } = event;
    hash.update((waveforms[module - 1][waveform] ??= waveformDigest(cores[module - 1], waveform)));
  }
  // pge2's events name base blocks, and all of those are played.
  if (scan.pge2) for (const core of cores) hash.update(waveformDigest(core, 1));
  for (const event of scan.adcEvents ?? []) hash.update(canonical({ ...event, labels: undefined }));
  return hash.digest('hex');
}
