// The pge2 interpreter: blocks follow each other without a gap, and each instance of a segment adds one.
import { IDENTITY, type Matrix3 } from '../../math/vector.js';
import { COLUMN } from '../../scan/columns.js';
import { FULL_SCALE, RASTER_US } from '../../scan/constants.js';
import type { Loop, Module, Scan } from '../../scan/model.js';
import type { SegmentedLoop } from '../../scan/pge2.js';
import { amplitudesAt, nextBeatUs, receiveAt, rotationAt, transmitAt } from '../columns.js';
import { createseq, windowOf, type Core } from '../createseq.js';
import { rawLayoutOf, type Interpreter, type Program } from '../program.js';
import type { ResolvedSettings } from '../settings.js';
import { segmentRule } from '../timing.js';
import { VERSIONS } from '../versions.js';
import { eventsOf } from './events.js';
import { pge2Timing, type Pge2Timing } from './timing.js';

/** A base block whose waveforms start this long after its row does. */
function coreOf(module: Module, index: number, startUs: number, timing: Pge2Timing): Core {
  const context = { rule: segmentRule, cvLayers: [], frameSizeOf: () => windowOf(module.mod).samples };
  const core = createseq(module, index + 1, context);
  const lagUs = { rf: timing.rfWaitUs, daq: timing.adcWaitUs, gradient: 0 }[core.kind];
  return {
    ...core,
    lagUs,
    gradientStartUs: startUs,
    // The wait can carry a window out of its row, so diagrams show it where the spins see it.
    windowStartUs: startUs + core.windowFirst * RASTER_US,
    triggerUs: core.triggerUs === undefined ? undefined : startUs + core.triggerUs,
  };
}

/** Most scans rotate nothing, and need no new matrix for each row. */
function instanceRotationAt(loop: Loop, at: number): Matrix3 {
  const { values } = loop;
  const first = at + COLUMN.matrix;
  const still =
    values[first] === FULL_SCALE && values[first + 4] === FULL_SCALE && values[first + 8] === FULL_SCALE;
  return still ? IDENTITY : rotationAt(loop, at);
}

export function loadPge2(scan: Scan, segmented: SegmentedLoop, given: ResolvedSettings): Program {
  const settings: ResolvedSettings = { ...given, timing: given.timing === 'ideal' ? 'ideal' : 'pge2' };
  const timing = pge2Timing(settings);
  const [cores, openingCores] = [0, timing.deadUs].map((startUs) =>
    scan.modules.map((module, index) => coreOf(module, index, startUs, timing)),
  );
  const { instances } = segmented;
  const blocks = scan.loop.blocks!;

  const startseq: Interpreter['startseq'] = (program, row, clockUs) => {
    const { loop } = program.scan;
    const { values } = loop;
    const at = (row - 1) * loop.columns;
    const instance = instances[row - 1];
    const opens = row === 1 || instances[row - 2] !== instance;
    const closes = row === instances.length || instances[row] !== instance;
    const module = values[at + COLUMN.module];
    const core = module > 0 ? (opens ? openingCores : cores)[module - 1] : undefined;
    const textraUs = values[at + COLUMN.textra];
    const startUs =
      values[at + COLUMN.triggerIn] === 0 ? clockUs : nextBeatUs(clockUs, settings.heartRateBpm);
    const gapsUs = (opens ? timing.deadUs : 0) + (closes ? timing.ringdownUs : 0);
    return {
      row,
      startUs,
      durationUs: (core ? core.rowUs(0) : textraUs) + gapsUs,
      triggerWaitUs: startUs - clockUs,
      triggerOut: core?.triggerUs !== undefined,
      textraUs,
      core,
      waveform: 1,
      amplitudes: amplitudesAt(loop, at),
      rotation: instanceRotationAt(loop, at),
      rf: core?.kind === 'rf' ? transmitAt(loop, at) : undefined,
      daq: core?.kind === 'daq' ? receiveAt(program, at) : undefined,
      place: { segment: values[at + COLUMN.segment], instance, block: blocks[row - 1], opens, closes },
    };
  };
  return {
    scan,
    interpreter: { name: 'pge2', startseq, events: (program, shots) => eventsOf(program, segmented, shots) },
    settings,
    traits: VERSIONS[scan.version],
    cores,
    layout: rawLayoutOf(scan, cores),
  };
}
