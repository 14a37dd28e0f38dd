import type { Scanner } from '../../interpreter/scanners.js';
import { resolveSettings, type Settings } from '../../interpreter/settings.js';
import { peakOf } from '../../math/lists.js';
import { IDENTITY } from '../../math/vector.js';
import { COLUMN, COLUMN_COUNT } from '../../scan/columns.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import { V2B_MOST } from '../../scan/limits.js';
import type { Scan } from '../../scan/model.js';
import { formatCount } from '../../scan/text.js';
import { finding } from '../findings.js';
import { loopOf, writeSlot } from '../loop.js';
import { shareWaveforms, type Template } from '../modules/library.js';
import { leadOf } from '../modules/pulses.js';
import type { Sequence } from '../sequence.js';
import { assignSlots } from '../slots.js';
import { adcEventsOf, type SpanGradients } from '../span.js';
import { atomsOf } from './atoms.js';
import { describeChanges, timingChanges, type TimingChange } from './changes.js';
import { echoFinder } from './echoes.js';
import { groupAtoms, type RowSpan } from './group.js';
import { limitLengths } from './lengths.js';
import { packModules } from './modules.js';
import { describeMoves, movedGradients, type MovedGradient } from './moves.js';
import { coresOf, overheadNs } from './overheads.js';
import { refuse } from './refusal.js';
import { rolesOf } from './roles.js';
import { writeRow } from './rows.js';
import { schedule } from './schedule.js';

export interface Conversion {
  /** Version 2. Its `diagnostics` sum up the changes, and its `adcEvents` place the file's own samples. */
  scan: Scan;
  /** Every time that could not be kept. */
  changes: TimingChange[];
  /** Every gradient that plays at another time after its pulse. */
  movedGradients?: MovedGradient[];
}

/** A row can turn its gradients about z only. */
function gradientsOf({ terms, block }: RowSpan): SpanGradients {
  const rotation = block.extras?.rotation ?? IDENTITY;
  return { terms, rotation: Math.abs(rotation[8] - 1) < 1e-12 ? rotation : IDENTITY };
}

/** A file's six digits may put a gradient this far over the limit that it was designed to. */
const ROUNDING = 1 + 1e-5;

/** The scanner whose full scale the modules take. If none was named and the default is too weak, `check` is left to say so. */
function scannerFor(templates: Template[], spans: RowSpan[], settings: Settings, file: string): Scanner {
  const { scanner, scannerChosen } = resolveSettings(settings);
  const { name, maxGradientMtPerM, maxB1Gauss } = scanner;
  const peaks = templates.map(({ mtPerM }) => peakOf(mtPerM.map(peakOf)) / ROUNDING);
  const neededMtPerM = Math.ceil(10 * peakOf(peaks)) / 10;
  if (scannerChosen) {
    const strong = new Set(templates.filter((_, i) => peaks[i] > maxGradientMtPerM).map(({ span }) => span));
    const reason = `the gradients reach ${neededMtPerM} mT/m, and full scale on the ${name} is ${maxGradientMtPerM}`;
    const ranges = spans.filter((span) => strong.has(span));
    refuse(file, ranges, reason, 'design for this scanner, or name a stronger one');
  }
  const neededGauss = Math.ceil(1000 * peakOf(templates.map(({ b1Gauss }) => peakOf(b1Gauss)))) / 1000;
  return {
    ...scanner,
    maxGradientMtPerM: peakOf(peaks) > maxGradientMtPerM ? neededMtPerM : maxGradientMtPerM,
    maxB1Gauss: Math.max(neededGauss, maxB1Gauss),
  };
}

/** What version 2b has no column for. */
function leftOut({ file, blocks }: Sequence, spans: RowSpan[]): Diagnostic[] {
  const demodulated = spans.flatMap(({ readouts }) =>
    readouts.filter(
      ({ adc }) => adc.frequencyHz !== 0 || adc.modulationRad || adc.phaseRad !== readouts[0].adc.phaseRad,
    ),
  );
  return [
    ...finding(
      file,
      blocks.filter(({ extras }) => extras?.triggerIn || extras?.triggerOutNs !== undefined),
      {
        rule: 'seq-trigger',
        severity: 'warning',
        message: 'TOPPE 2b has no triggers: this block neither waits for one nor sends one',
        remedy: 'to simulate them, use --timing ideal',
      },
    ),
    ...finding(file, demodulated, {
      rule: 'seq-receiver',
      severity: 'warning',
      message:
        "TOPPE 2b sets one receive phase a row, so the Pfile lacks this ADC event's own frequency or phase",
      remedy:
        'apply them in the reconstruction, from the adc-samples.json that convert writes; --raw has them applied',
    }),
  ];
}

/** A sequence as a scan that toppev2b accepts, timed for the profile and the CVs in `settings`. */
export function toVersion2b(sequence: Sequence, settings: Settings): Conversion {
  const { file } = sequence;
  const roles = rolesOf(sequence);
  const gapNs = overheadNs(settings);
  const spans = groupAtoms(atomsOf(sequence), gapNs, roles, file);
  const [first, last] = [sequence.blocks[0], sequence.blocks[sequence.blocks.length - 1]];
  refuse(
    file,
    spans.length === 0 ? [{ first, last }] : [],
    'a scan needs a waveform, and these are only delays',
    'add one',
  );
  const shorten = 'split the sequence';
  const pastLast = spans.length > V2B_MOST.rows ? [{ first: spans[V2B_MOST.rows].first, last }] : [];
  refuse(file, pastLast, `the interpreter holds ${formatCount(V2B_MOST.rows)} rows`, shorten);
  limitLengths(spans, gapNs);

  const uses = shareWaveforms(spans, gradientsOf, () => '', file);
  const templates = [...new Set(uses.map(({ template }) => template))];
  const { modules, places } = packModules(templates, scannerFor(templates, spans, settings, file));
  const placeOf = uses.map(({ template }) => places.get(template)!);
  const surplus = spans.filter((_, i) => placeOf[i].waveform > V2B_MOST.waveforms);
  refuse(file, surplus, `a module holds ${formatCount(V2B_MOST.waveforms)} distinct waveforms`, shorten);

  const cores = coresOf(modules, settings);
  const { textrasUs, shiftsNs } = schedule(
    spans,
    placeOf.map(({ module }) => cores[module - 1]),
    roles,
    sequence.durationNs,
  );
  const overflowing = spans.filter(
    (span, i) =>
      Math.max(textrasUs[i], span.kind === 'rf' ? Math.abs(leadOf(span).rf.frequencyHz) : 0) >
      V2B_MOST.integer,
  );
  refuse(
    file,
    overflowing,
    'the frequency, or the wait that follows, does not fit 32 bits',
    'check the number',
  );

  const { slots, diagnostics } = assignSlots(sequence, spans);
  const columns = COLUMN_COUNT[2];
  const values = new Int32Array(spans.length * columns);
  spans.forEach((span, i) => {
    const row = values.subarray(i * columns, (i + 1) * columns);
    row[COLUMN.textra] = textrasUs[i];
    writeRow(row, span, uses[i], placeOf[i]);
    const slot = slots.get(span);
    if (slot) writeSlot(row, slot);
  });

  const scan: Scan = {
    version: 2,
    modules,
    ...loopOf(sequence, values, spans, slots.values()),
    timing: { ...settings.cvs },
    adcEvents: adcEventsOf(spans),
  };
  const changes = timingChanges(spans, shiftsNs, roles, echoFinder(scan, settings));
  const moved = movedGradients(spans, shiftsNs, roles);
  scan.diagnostics = [
    ...sequence.diagnostics,
    ...describeChanges(changes, file),
    ...describeMoves(moved, file),
    ...leftOut(sequence, spans),
    ...diagnostics,
  ];
  return { scan, changes, movedGradients: moved };
}
