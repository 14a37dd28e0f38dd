import { COLUMN, COLUMN_COUNT } from '../../scan/columns.js';
import { FULL_SCALE, RASTER_US } from '../../scan/constants.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';
import { finding } from '../findings.js';
import { loopOf, writeSlot } from '../loop.js';
import { shareWaveforms, type Use } from '../modules/library.js';
import { leadOf, RAD_PER_HZ_NS, steppedGain, transmitPhaseRad } from '../modules/pulses.js';
import { NS_PER_US, RASTER_NS, type Block, type Sequence } from '../sequence.js';
import { assignSlots } from '../slots.js';
import { adcEventsOf, phaseUnits } from '../span.js';
import { termFinder } from '../terms.js';
import { alignedToGrid } from './align.js';
import { cutOnGrid, endOfSpan, gradientFinder, gridBefore, type GridSpan } from './cut.js';
import { LONGEST_FRAME, storeTemplates, tagOf, windowOf, type StoredTemplate } from './modules.js';

/** The version whose columns hold all that a block can ask for. */
const VERSION = 6;

function writeRow(
  row: Float64Array,
  span: GridSpan,
  use: Use,
  { module, waveform, gradients, rho }: StoredTemplate,
): void {
  row[COLUMN.module] = module;
  row[COLUMN.waveform] = waveform;
  row[COLUMN.triggerOut] = Number(span.triggerOutNs !== undefined);
  use.amplitudes.forEach((amplitude, axis) => (row[COLUMN.gx + axis] = amplitude * gradients[axis]));
  const [cos, sin] = [Math.cos(use.angleRad), Math.sin(use.angleRad)];
  for (let i = 0; i < 9; i += 3) {
    const [x, y] = [use.rotation[i] * FULL_SCALE, use.rotation[i + 1] * FULL_SCALE];
    row[COLUMN.matrix + i] = x * cos + y * sin;
    row[COLUMN.matrix + i + 1] = y * cos - x * sin;
    row[COLUMN.matrix + i + 2] = use.rotation[i + 2] * FULL_SCALE;
  }

  const windowNs = span.startNs + windowOf(span)[0] * RASTER_NS;
  if (span.kind === 'rf') {
    const lead = leadOf(span);
    const { frequencyHz } = lead.rf;
    row[COLUMN.rho] = (use.rfAmplitude * rho) / steppedGain(frequencyHz);
    row[COLUMN.theta] = FULL_SCALE;
    row[COLUMN.frequency] = frequencyHz;
    row[COLUMN.transmitPhase] = phaseUnits(transmitPhaseRad(lead, frequencyHz, windowNs));
  } else if (span.kind === 'daq') {
    const [{ adc, startNs }] = span.readouts;
    const turnedRad = RAD_PER_HZ_NS * adc.frequencyHz * (windowNs - startNs - adc.delayNs);
    row[COLUMN.frequency] = adc.frequencyHz;
    row[COLUMN.receivePhase] = phaseUnits(-adc.phaseRad - turnedRad);
  }
}

/** A row, which is a delay where it has no span. */
interface WrittenRow {
  startNs: number;
  block: Block;
  span?: GridSpan;
  use?: Use;
  waits?: boolean;
}

function stepsOf(spans: GridSpan[], uses: Use[], waiting: Block[]): WrittenRow[] {
  const steps: WrittenRow[] = [];
  let [next, freeNs] = [0, 0];
  const waitUpTo = (line: number, latestNs: number): void => {
    for (; waiting[next]?.line <= line; next++) {
      const startNs = Math.min(Math.max(gridBefore(waiting[next].startNs), freeNs), latestNs);
      steps.push({ startNs, block: waiting[next], waits: true });
    }
  };
  spans.forEach((span, i) => {
    waitUpTo(span.block.line, span.startNs);
    steps.push({ startNs: span.startNs, block: span.block, span, use: uses[i] });
    freeNs = endOfSpan(span);
  });
  waitUpTo(Infinity, Infinity);
  return steps;
}

function notesOn({ file }: Sequence, spans: GridSpan[], unheeded: Block[]): Diagnostic[] {
  const cutShort = spans.filter((span) => span.kind === 'daq' && windowOf(span)[1] === LONGEST_FRAME);
  return [
    ...finding(file, unheeded, {
      rule: 'seq-trigger',
      severity: 'note',
      message: 'the trigger that this block waits for comes at once',
      remedy: 'to wait for a heartbeat, give --heart-rate',
    }),
    ...finding(
      file,
      cutShort.map(({ block }) => block),
      {
        rule: 'seq-frame',
        severity: 'warning',
        message: `a Pfile's frame holds only the first ${(LONGEST_FRAME * RASTER_US) / 1000} ms of this readout`,
        remedy: 'take the whole of it from --raw',
      },
    ),
  ];
}

/** The sequence exactly as it is written, as a scan for `ideal` timing. */
export function asWritten(written: Sequence, heartBeats: boolean): Scan {
  const { aligned: sequence, earlyNs } = alignedToGrid(written);
  // A TOPPE scan always waits, and so does its export.
  const waitForTriggers = heartBeats || written.fromToppe;
  const termsOf = termFinder();
  const spans = cutOnGrid(sequence, termsOf);
  const uses = shareWaveforms(spans, gradientFinder(sequence, termsOf), tagOf, sequence.file);
  const { modules, stored } = storeTemplates(uses);
  const { slots, diagnostics } = assignSlots(sequence, spans);
  const triggered = sequence.blocks.filter(({ extras }) => extras?.triggerIn);
  const steps = stepsOf(spans, uses, waitForTriggers ? triggered : []);
  if (spans[0]?.startNs !== 0 || earlyNs.has(spans[0].block))
    steps.unshift({ startNs: 0, block: sequence.blocks[0] });

  const columns = COLUMN_COUNT[VERSION];
  const values = new Float64Array(steps.length * columns);
  steps.forEach(({ startNs, block, span, use, waits }, i) => {
    const row = values.subarray(i * columns, (i + 1) * columns);
    const next = steps.at(i + 1);
    const nextNs = next ? next.startNs + (earlyNs.get(next.block) ?? 0) : written.durationNs;
    const idleNs = nextNs - (span ? endOfSpan(span) : startNs) - (earlyNs.get(block) ?? 0);
    row[COLUMN.textra] = Math.max(Math.round(idleNs / NS_PER_US), 0);
    row[COLUMN.triggerIn] = Number(waits === true);
    if (span && use) writeRow(row, span, use, stored.get(use.template)!);
    const slot = span && slots.get(span);
    if (slot) writeSlot(row, slot);
  });
  return {
    version: VERSION,
    asWritten: true,
    modules,
    ...loopOf(sequence, values, steps, slots.values()),
    timing: {},
    adcEvents: adcEventsOf(steps.map(({ span }) => span)),
    diagnostics: [
      ...sequence.diagnostics,
      ...diagnostics,
      ...notesOn(sequence, spans, waitForTriggers ? [] : triggered),
    ],
  };
}
