import { predownload } from '../interpreter/predownload.js';
import type { Settings } from '../interpreter/settings.js';
import { acquires, startseq } from '../interpreter/startseq.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { Scan, ScanVersion } from '../scan/model.js';
import { Findings } from './findings.js';
import { checkModules } from './module-rules.js';
import { checkIndices, checkScaledValues, checkTextra } from './row-rules.js';
import { checkSegments } from './segment-rules.js';
import { checkDuration, checkSizes } from './size-rules.js';
import { SlotWatch } from './slot-rules.js';

export interface CheckSettings extends Settings {
  /** A warning too makes `ok` false. */
  strict?: boolean;
}

/** What `check --json` prints. Rows that cannot be played are left out of every figure but `rows`. */
export interface CheckReport {
  ok: boolean;
  version: ScanVersion;
  rows: number;
  acquisitions: number;
  durationUs: number;
  /** Errors first, then warnings, then notes. */
  diagnostics: Diagnostic[];
}

/** After these errors a scan has no meaning to play. */
const UNPLAYABLE = ['module-index', 'waveform-index', 'rf-and-daq'];

/** The errors that stop a run: all of them or, with `force`, those that leave nothing to play. */
export function stoppingErrors({ diagnostics }: CheckReport, force = false): Diagnostic[] {
  return diagnostics.filter(
    ({ severity, rule }) => severity === 'error' && (!force || UNPLAYABLE.includes(rule)),
  );
}

/** The dry run without spins: plays the whole scan and applies every rule. */
export function check(scan: Scan, settings: CheckSettings = {}): CheckReport {
  const program = predownload(scan, settings);
  const findings = new Findings(scan);
  const unplayable = checkIndices(program, findings);

  const slots = new SlotWatch(program);
  let clockUs = 0;
  let waitedUs = 0;
  let acquisitions = 0;
  for (let row = 1; row <= scan.loop.rows; row++) {
    if (unplayable[row - 1]) continue;
    const shot = startseq(program, row, clockUs);
    clockUs = shot.startUs + shot.durationUs;
    waitedUs += shot.triggerWaitUs;
    if (!acquires(shot)) continue;
    acquisitions++;
    slots.acquire(row, shot.daq);
  }

  if (!scan.asWritten) {
    checkModules(program, findings);
    checkScaledValues(program, findings);
    checkTextra(program, findings);
    checkSegments(program, findings);
    checkSizes(program, findings);
    slots.report(findings);
    if (program.settings.timing !== 'ideal' && !unplayable.includes(1)) {
      checkDuration(program, clockUs - waitedUs, findings);
    }
  }

  const diagnostics = findings.diagnostics();
  const fails = ({ severity }: Diagnostic): boolean =>
    severity === 'error' || (severity === 'warning' && settings.strict === true);
  return {
    ok: !diagnostics.some(fails),
    version: scan.version,
    rows: scan.loop.rows,
    acquisitions,
    durationUs: clockUs,
    diagnostics,
  };
}
