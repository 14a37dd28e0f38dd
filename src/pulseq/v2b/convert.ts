import { resolveSettings, type Settings } from '../../interpreter/settings.js';
import { COLUMN, COLUMN_COUNT } from '../../scan/columns.js';
import { FULL_SCALE, MT_PER_M_PER_GAUSS_PER_CM } from '../../scan/constants.js';
import { InputError, inputError, type Diagnostic } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';
import { formatCount } from '../../scan/text.js';
import { finding } from '../findings.js';
import { loopOf, writeSlot } from '../loop.js';
import { shareWaveforms, type Template, type Use } from '../modules/library.js';
import { leadOf, transmitPhaseRad } from '../modules/pulses.js';
import { angleUnits, even } from '../modules/quantise.js';
import { peakOf } from '../polyline.js';
import type { Sequence } from '../sequence.js';
import { assignSlots } from '../slots.js';
import { adcEventsOf, wrapped, type SpanGradients } from '../span.js';
import { IDENTITY } from '../terms.js';
import { atomsOf } from './atoms.js';
import { describeChanges, timingChanges, type TimingChange } from './changes.js';
import { groupAtoms, type RowSpan } from './group.js';
import { limitLengths } from './lengths.js';
import { packModules, type FullScale } from './modules.js';
import { coresOf, overheadNs } from './overheads.js';
import { refusal, V2B_MOST } from './refusal.js';
import { rolesOf } from './roles.js';
import { schedule } from './schedule.js';

export interface Conversion {
  /** Version 2. Its `diagnostics` sum up the changes, and its `adcEvents` place the file's own samples. */
  scan: Scan;
  /** Every time that could not be kept. */
  changes: TimingChange[];
}

/** A row can turn its gradients about z only. */
function gradientsOf({ terms, block }: RowSpan): SpanGradients {
  const rotation = block.extras?.rotation ?? IDENTITY;
  return { terms, rotation: Math.abs(rotation[8] - 1) < 1e-12 ? rotation : IDENTITY };
}

const roundedUp = (value: number): number => Math.ceil(value * 1000 - 1e-3) / 1000;

/** The scanner's full scale. If none was named and the default is too weak, `check` is left to say so. */
function fullScaleFor(templates: Template[], spans: RowSpan[], settings: Settings, file: string): FullScale {
  const { scanner, scannerChosen } = resolveSettings(settings);
  const limit = scanner.maxGradientMtPerM / MT_PER_M_PER_GAUSS_PER_CM;
  const peaks = templates.map(({ gaussPerCm }) => roundedUp(peakOf(gaussPerCm.map(peakOf))));
  const gaussPerCm = Math.max(peakOf(peaks), limit);
  if (gaussPerCm > limit && scannerChosen) {
    const strong = new Set(templates.filter((_, i) => peaks[i] > limit).map(({ span }) => span));
    const needed = (gaussPerCm * MT_PER_M_PER_GAUSS_PER_CM).toFixed(1);
    const reason = `the gradients reach ${needed} mT/m, and full scale on the ${scanner.name} is ${scanner.maxGradientMtPerM}`;
    const ranges = spans.filter((span) => strong.has(span));
    throw new InputError(refusal(file, ranges, reason, 'design for this scanner, or name a stronger one'));
  }
  const b1Gauss = roundedUp(peakOf(templates.map((template) => peakOf(template.b1Gauss))));
  return { gaussPerCm, b1Gauss: Math.max(b1Gauss, scanner.maxB1Gauss) };
}

const amplitudeUnits = (factor: number): number => even(factor * FULL_SCALE);
const phaseUnits = (radians: number): number => even(angleUnits(wrapped(radians)));

function writeRow(
  row: Int32Array,
  span: RowSpan,
  { amplitudes, rfAmplitude, angleRad, rotation }: Use,
): void {
  row.set(amplitudes.map(amplitudeUnits), COLUMN.gx);
  row[COLUMN.rotation] = phaseUnits(angleRad + Math.atan2(rotation[3], rotation[0]));
  if (span.kind === 'rf') {
    const lead = leadOf(span);
    row[COLUMN.rho] = amplitudeUnits(rfAmplitude);
    row[COLUMN.theta] = FULL_SCALE;
    row[COLUMN.frequency] = Math.round(lead.rf.frequencyHz);
    row[COLUMN.transmitPhase] = phaseUnits(transmitPhaseRad(lead, row[COLUMN.frequency], span.startNs));
  } else if (span.kind === 'daq') {
    row[COLUMN.receivePhase] = phaseUnits(-span.readouts[0].adc.phaseRad);
  }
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

function demandFits(faulty: RowSpan[], reason: string, remedy: string, file: string): void {
  if (faulty.length > 0) throw new InputError(refusal(file, faulty, reason, remedy));
}

/** A sequence as a scan that toppev2b accepts, timed for the profile and the CVs in `settings`. */
export function toVersion2b(sequence: Sequence, settings: Settings): Conversion {
  const { file } = sequence;
  const roles = rolesOf(sequence);
  const gapNs = overheadNs(settings);
  const spans = groupAtoms(atomsOf(sequence), gapNs, roles, file);
  if (spans.length === 0) {
    throw inputError(
      'seq-unplayable',
      'the sequence holds nothing but delays, and a TOPPE 2b scan needs a waveform',
      {
        file,
        line: sequence.blocks[0].line,
        remedy: 'add a pulse, a gradient or a readout',
      },
    );
  }
  const shorten = 'split the sequence';
  const pastLast = spans
    .slice(V2B_MOST.rows, V2B_MOST.rows + 1)
    .map((span) => ({ ...span, last: spans.at(-1)!.last }));
  demandFits(pastLast, `the interpreter holds ${formatCount(V2B_MOST.rows)} rows`, shorten, file);
  limitLengths(spans, gapNs);

  const uses = shareWaveforms(spans, gradientsOf, () => '', file);
  const templates = [...new Set(uses.map(({ template }) => template))];
  const { modules, places } = packModules(templates, fullScaleFor(templates, spans, settings, file));
  const placeOf = uses.map(({ template }) => places.get(template)!);
  const surplus = spans.filter((_, i) => placeOf[i].waveform > V2B_MOST.waveforms);
  demandFits(surplus, `a module holds ${formatCount(V2B_MOST.waveforms)} distinct waveforms`, shorten, file);

  const cores = coresOf(modules, settings);
  const { textrasUs, shiftsNs } = schedule(
    spans,
    placeOf.map(({ module }) => cores[module - 1]),
    roles,
    sequence.durationNs,
  );
  const overflowing = spans.filter(
    (span, i) =>
      Math.max(textrasUs[i], ...span.pulses.slice(0, 1).map(({ rf }) => Math.abs(rf.frequencyHz))) >= 2 ** 31,
  );
  demandFits(
    overflowing,
    'the frequency, or the wait that follows, does not fit 32 bits',
    'check the number',
    file,
  );

  const { slots, diagnostics } = assignSlots(sequence, spans);
  const columns = COLUMN_COUNT[2];
  const values = new Int32Array(spans.length * columns);
  spans.forEach((span, i) => {
    const row = values.subarray(i * columns, (i + 1) * columns);
    row[COLUMN.module] = placeOf[i].module;
    row[COLUMN.waveform] = placeOf[i].waveform;
    row[COLUMN.textra] = textrasUs[i];
    writeRow(row, span, uses[i]);
    const slot = slots.get(span);
    if (slot) writeSlot(row, slot);
  });

  const changes = timingChanges(spans, shiftsNs, roles);
  const scan: Scan = {
    version: 2,
    modules,
    ...loopOf(
      sequence,
      values,
      Uint32Array.from(spans, ({ block }) => block.line),
      slots.values(),
    ),
    timing: { ...settings.cvs },
    adcEvents: adcEventsOf(spans),
    diagnostics: [
      ...sequence.diagnostics,
      ...describeChanges(changes, file),
      ...leftOut(sequence, spans),
      ...diagnostics,
    ],
  };
  return { scan, changes };
}
