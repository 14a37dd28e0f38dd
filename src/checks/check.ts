import { predownload } from '../interpreter/predownload.js';
import type { Settings } from '../interpreter/settings.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import { statedAdcEvents, type Scan, type ScanVersion } from '../scan/model.js';
import { extentIn, type ImageExtent } from '../trajectory/encoding/extent.js';
import { RuleFindings } from './findings.js';
import { checkMotion, summariseImperfections, type ImperfectionSummary } from './rules/imperfections.js';
import { checkModules } from './rules/modules.js';
import { Playthrough } from './playthrough.js';
import type { Range } from './summary/range.js';
import type { Averages } from './safety/rf-power.js';
import { checkIndices, checkScaledValues, checkTextra } from './rules/rows.js';
import { checkSegments } from './rules/segments.js';
import { checkDuration, checkSizes } from './rules/sizes.js';
import { withRowsBlanked } from './stand-in.js';
import { describeImperfections } from './summary/imperfections.js';
import { assumedInterpreter } from './summary/interpreter.js';
import type { Summary } from './summary/summary.js';

export interface CheckSettings extends Settings, ImageExtent {
  /** A warning too makes `ok` false. */
  strict?: boolean;
}

/** What `check --json` prints. A row that names no module or waveform counts as an empty module. */
export interface CheckReport {
  ok: boolean;
  /** For a Pulseq file: which interpreter is assumed, in words. */
  interpreter?: string;
  version: ScanVersion;
  rows: number;
  acquisitions: number;
  durationUs: number;
  /** The scanner whose limits were applied. */
  scanner: string;
  /** On physical x, y and z. */
  peakGradientMtPerM: number[];
  peakSlewTPerMPerS: number[];
  /** The most that one axis carries at any prescription. PNS is the same at all of them. */
  worstOrientation: { gradientMtPerM: number; slewTPerMPerS: number; withinLimits: boolean };
  /** Over each axis's worst 10 s. */
  rmsGradientMtPerM: number[];
  peakPnsPercent: number;
  /** From 1. Absent without gradients. */
  peakPnsRow?: number;
  peakB1Gauss: number;
  b1RmsGauss: Averages;
  sarWPerKg: Averages;
  /** Absent where no readout oscillates. */
  echoSpacingUs?: Range;
  /** The imperfections that are switched on, in words. */
  imperfections?: string[];
  /** What a gradient response or the concomitant field does to the readouts. */
  played?: ImperfectionSummary;
  summary: Summary;
  /** Errors first, then warnings, then notes. */
  diagnostics: Diagnostic[];
}

/** After these errors a scan has no meaning to play. */
const UNPLAYABLE = ['module-index', 'waveform-index', 'rf-and-daq', 'pge2-trid', 'pge2-block-count'];

/** The errors that stop a run: all of them or, with `force`, those that leave nothing to play. */
export function stoppingErrors(
  { diagnostics }: Pick<CheckReport, 'diagnostics'>,
  force = false,
): Diagnostic[] {
  return diagnostics.filter(
    ({ severity, rule }) => severity === 'error' && (!force || UNPLAYABLE.includes(rule)),
  );
}

/** The dry run without spins: plays the whole scan and applies every rule. */
export function check(scan: Scan, settings: CheckSettings = {}): CheckReport {
  return inspect(scan, settings, true) as CheckReport;
}

/** `check`, which spares a run the summary's tracing of k-space. */
export function inspect(
  scan: Scan,
  settings: CheckSettings,
  summed = false,
): Omit<CheckReport, 'summary'> & { summary?: Summary } {
  const program = predownload(scan, settings);
  const findings = new RuleFindings(scan);
  const unplayable = checkIndices(program, findings);
  const playsWhole = unplayable.length === 0;
  const {
    durationUs,
    triggerWaitUs,
    acquisitions,
    gradients,
    pns,
    rf,
    heating,
    echoes,
    phases,
    slots,
    design,
    pge2,
  } = new Playthrough(
    playsWhole ? program : predownload(withRowsBlanked(scan, unplayable), settings),
    // What a Pulseq file states may conflict with its waveforms, which a run must say too.
    summed || statedAdcEvents(scan) !== undefined,
    extentIn(settings),
  );

  if (!scan.asWritten) {
    checkModules(program, findings);
    checkScaledValues(program, findings);
    checkTextra(program, findings);
    checkSegments(program, findings);
    checkSizes(program, findings);
    slots.report(findings);
    if (playsWhole && program.settings.timing !== 'ideal')
      checkDuration(program, durationUs - triggerWaitUs, findings);
  }
  const encoding = design?.encoding();
  for (const diagnostic of encoding?.diagnostics ?? []) findings.add(diagnostic);
  phases.report(findings, encoding);
  for (const watch of [gradients, pns, rf, echoes]) watch.report(findings, durationUs);
  pge2?.report(findings);
  checkMotion(program, durationUs, findings);
  const played =
    summed && playsWhole && encoding ? summariseImperfections(program, encoding, findings) : undefined;

  const diagnostics = findings.diagnostics();
  const fails = ({ severity }: Diagnostic): boolean =>
    severity === 'error' || (severity === 'warning' && settings.strict === true);
  return {
    ok: !diagnostics.some(fails),
    interpreter: assumedInterpreter(program),
    version: scan.version,
    rows: scan.loop.rows,
    acquisitions,
    durationUs,
    scanner: program.settings.scanner.name,
    peakGradientMtPerM: gradients.peakGradientMtPerM(),
    peakSlewTPerMPerS: gradients.peakSlewTPerMPerS(),
    worstOrientation: gradients.worstOrientation(),
    rmsGradientMtPerM: heating.rmsMtPerM(),
    peakPnsPercent: pns.peak.value,
    peakPnsRow: pns.peak.row || undefined,
    peakB1Gauss: rf.peak.value,
    b1RmsGauss: rf.b1RmsGauss(durationUs),
    sarWPerKg: rf.sarWPerKg(durationUs),
    echoSpacingUs: echoes.spacingUs,
    imperfections: describeImperfections(program.settings),
    played,
    summary: design && { ...design.summary(scan.modules.length), pge2: pge2?.summary() },
    diagnostics,
  };
}
