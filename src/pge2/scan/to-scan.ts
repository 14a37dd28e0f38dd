import { IDENTITY } from '../../math/vector.js';
import { statementsOf } from '../../pulseq/loop.js';
import { steppedGain } from '../../pulseq/modules/pulses.js';
import { extentOf } from '../../pulseq/slots.js';
import { phaseUnits } from '../../pulseq/span.js';
import { COLUMN, COLUMN_COUNT } from '../../scan/columns.js';
import { FULL_SCALE, RASTER_US } from '../../scan/constants.js';
import { InputError } from '../../scan/diagnostic.js';
import { PULSE_USES, type AdcEvent, type Scan } from '../../scan/model.js';
import { blockName } from '../convert/faults.js';
import { DYNAMIC, DYNAMICS, type SegmentedSequence } from '../segmented.js';
import { BaseBlockModules, type Part } from './modules.js';

/** The version whose columns hold all that a block can ask for. */
const VERSION = 6;
const COLUMNS = COLUMN_COUNT[VERSION];
/** Frames take a Pfile's views in the order played, and a further slice after this many. */
const VIEWS = 32_766;
const RAD_PER_HZ_US = 2e-6 * Math.PI;

function partsOfBaseBlocks({ file, baseBlocks, segments, instances, notes }: SegmentedSequence): Part[][] {
  const firstUses: (number | undefined)[] = [];
  const seen = new Set<number>();
  for (const { segment, first } of instances) {
    if (seen.has(segment)) continue;
    seen.add(segment);
    segments[segment - 1].baseIds.forEach((id, i) => (firstUses[Math.max(id, 0)] ??= first + i));
  }
  const maker = new BaseBlockModules();
  return baseBlocks.map((base, i) => {
    const index = firstUses[i + 1];
    const name = `base block ${i + 1}`;
    const site =
      index === undefined ? { block: name } : { block: blockName(index), line: notes?.lines[index] };
    const parts = maker.partsOf(base, name, { file, line: site.line }, site.block);
    const [stated, pulsing] = [notes?.pulses[i + 1], parts.find(({ module }) => module.hasRf)];
    if (stated && pulsing && base.rf) {
      const { delayUs, lengthUs } = base.rf;
      const [fromUs, toUs, centreUs] = [delayUs, delayUs + lengthUs, stated.centreUs].map(
        (us) => us - pulsing.fromUs,
      );
      const use = PULSE_USES.find((name) => name[0] === stated.use);
      pulsing.module.mod.waveforms[0].pulses = [{ fromUs, toUs, centreUs, ...(use && { use }) }];
    }
    return parts;
  });
}

function build(sequence: SegmentedSequence): Scan {
  const { file, instances, dynamics, notes, diagnostics, ...library } = sequence;
  const { baseBlocks, segments } = library;
  const parts = partsOfBaseBlocks(sequence);
  const modules = parts.flat().map(({ module }) => module);
  let count = 0;
  const firstModules = parts.map(({ length }) => (count += length) - length + 1);
  const segmentRows = segments.map(({ baseIds }) =>
    baseIds.reduce((sum, id) => sum + (id > 0 ? parts[id - 1].length : 1), 0),
  );
  const rows = instances.reduce((sum, { segment }) => sum + segmentRows[segment - 1], 0);

  const values = new Float64Array(rows * COLUMNS);
  const places = { instances: new Uint32Array(rows), baseIds: new Int32Array(rows) };
  const blocks = new Uint32Array(rows);
  const adcEvents: AdcEvent[] = [];

  /** Pulseq's phases run the other way from ours, and its frequencies turn them from the event's delay on. */
  const writeEvents = (row: number, from: number, id: number, part: Part): void => {
    const at = row * COLUMNS;
    for (let axis = 0; axis < 3; axis++) {
      values[at + COLUMN.gx + axis] =
        dynamics[from + DYNAMIC.gradientHzPerM + axis] * part.unitsPerHzPerM[axis];
    }
    const { rf, adc } = baseBlocks[id - 1];
    const { hasRf, hasDaq, mod } = part.module;
    const frequencyHz = dynamics[from + DYNAMIC.frequencyHz];
    const windowUs = part.fromUs + mod.intParams[0] * RASTER_US;
    if (hasRf && rf) {
      const phaseRad =
        dynamics[from + DYNAMIC.rfPhaseRad] + RAD_PER_HZ_US * frequencyHz * (windowUs - rf.delayUs);
      values[at + COLUMN.rho] = (dynamics[from + DYNAMIC.rfHz] * part.unitsPerHz) / steppedGain(frequencyHz);
      values[at + COLUMN.theta] = FULL_SCALE;
      values[at + COLUMN.frequency] = frequencyHz;
      values[at + COLUMN.transmitPhase] = phaseUnits(-phaseRad);
    } else if (hasDaq && adc) {
      const { samples, dwellUs, delayUs } = adc;
      const phaseRad = -dynamics[from + DYNAMIC.adcPhaseRad];
      values[at + COLUMN.frequency] = frequencyHz;
      values[at + COLUMN.receivePhase] = phaseUnits(
        phaseRad - RAD_PER_HZ_US * frequencyHz * (windowUs - delayUs),
      );
      values[at + COLUMN.slice] = 1 + Math.floor(adcEvents.length / VIEWS);
      values[at + COLUMN.view] = 1 + (adcEvents.length % VIEWS);
      values[at + COLUMN.acquire] = 1;
      const firstSampleUs = delayUs - part.fromUs + dwellUs / 2;
      const event: AdcEvent = { row: row + 1, samples, firstSampleUs, dwellUs, phaseRad, frequencyHz };
      const labels = notes?.labels.get(from / DYNAMICS);
      adcEvents.push(labels ? { ...event, labels } : event);
    }
  };

  let row = 0;
  instances.forEach(({ segment, first, triggered, rotation = IDENTITY }, index) => {
    values[row * COLUMNS + COLUMN.triggerIn] = Number(triggered);
    const { baseIds } = segments[segment - 1];
    for (let i = 0; i < baseIds.length; i++) {
      const id = baseIds[i];
      const from = (first + i) * DYNAMICS;
      for (let part = 0; part < (id > 0 ? parts[id - 1].length : 1); part++, row++) {
        const at = row * COLUMNS;
        if (id > 0) {
          values[at + COLUMN.module] = firstModules[id - 1] + part;
          writeEvents(row, from, id, parts[id - 1][part]);
        } else values[at + COLUMN.textra] = Math.round(dynamics[from + DYNAMIC.durationUs]);
        values[at + COLUMN.waveform] = 1;
        values[at + COLUMN.segment] = segment;
        for (let k = 0; k < 9; k++) values[at + COLUMN.matrix + k] = rotation[k] * FULL_SCALE;
        places.instances[row] = index + 1;
        blocks[row] = first + i + 1;
        places.baseIds[row] = id;
      }
    }
  });

  const frames = adcEvents.length;
  const most = extentOf([{ slice: Math.ceil(frames / VIEWS), echo: 0, view: Math.min(frames, VIEWS) }]);
  const rowLines = notes && blocks.map((block) => notes.lines[block - 1]);
  return {
    version: VERSION,
    asWritten: true,
    pge2: { ...library, ...places },
    modules,
    loop: {
      rows,
      columns: COLUMNS,
      values,
      blocks,
      maxSlice: most.slice,
      maxEcho: most.echo,
      maxView: most.view,
      ...(rowLines ? { lines: rowLines, headerLine: rowLines[0] } : { binary: true }),
    },
    fileNames: { modules: file, loop: file },
    timing: {},
    ...statementsOf(notes),
    adcEvents,
    diagnostics,
  };
}

/** The scan that the pge2 interpreter plays: a module for each base block, and a row for each block. */
export function toScan(sequence: SegmentedSequence): Scan {
  try {
    return build(sequence);
  } catch (error) {
    // What the conversion found may well be the cause.
    throw error instanceof InputError
      ? new InputError([...sequence.diagnostics, ...error.diagnostics])
      : error;
  }
}
