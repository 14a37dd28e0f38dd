import { COLUMN, fileNamesOf, lineOfRow } from '../../scan/columns.js';
import { inputError, type InputError } from '../../scan/diagnostic.js';
import { amplitudesAt, nextBeatUs, receiveAt, rotationAt, transmitAt } from '../columns.js';
import type { Core } from '../createseq.js';
import type { Program } from '../program.js';
import type { Shot } from '../shot.js';

function noSuch({ scan }: Program, row: number, what: string, index: number, count: number): InputError {
  return inputError(`${what}-index`, `row ${row} names ${what} ${index}, which does not exist`, {
    remedy: `use a ${what} from 1 to ${count}`,
    file: fileNamesOf(scan).loop,
    line: lineOfRow(scan.loop, row),
  });
}

export function startseq(program: Program, row: number, clockUs: number): Shot {
  const { scan, cores, traits, settings, segmentEnds } = program;
  const { loop } = scan;
  const { values, columns } = loop;
  const at = (row - 1) * columns;

  const module = values[at + COLUMN.module];
  const core: Core | undefined = cores[module - 1];
  if (!core && !(module === 0 && traits.segmented))
    throw noSuch(program, row, 'module', module, cores.length);
  const waveform = core && columns > COLUMN.waveform ? values[at + COLUMN.waveform] : 1;
  if (core && !core.mod.waveforms[waveform - 1]) {
    throw noSuch(program, row, 'waveform', waveform, core.mod.waveforms.length);
  }

  const triggered = columns > COLUMN.triggerIn && values[at + COLUMN.triggerIn] !== 0;
  const startUs = triggered ? nextBeatUs(clockUs, settings.heartRateBpm) : clockUs;
  const textraUs = Math.max(values[at + COLUMN.textra], 0);
  const gapUs = segmentEnds?.[row - 1] ? traits.segmentGapUs : 0;
  return {
    row,
    startUs,
    durationUs: (core ? core.rowUs(textraUs) : textraUs) + gapUs,
    triggerWaitUs: startUs - clockUs,
    triggerOut: columns > COLUMN.triggerOut && values[at + COLUMN.triggerOut] !== 0,
    textraUs,
    core,
    waveform,
    amplitudes: amplitudesAt(loop, at),
    rotation: rotationAt(loop, at),
    rf: core?.kind === 'rf' ? transmitAt(loop, at) : undefined,
    daq: core?.kind === 'daq' ? receiveAt(program, at) : undefined,
  };
}
