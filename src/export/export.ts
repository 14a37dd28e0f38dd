// A TOPPE scan as a Pulseq 1.5 file.
import type { Program } from '../interpreter/predownload.js';
import { shots } from '../interpreter/startseq.js';
import { fileNamesOf, lineOfRow } from '../scan/columns.js';
import { RASTER_US } from '../scan/constants.js';
import { formatCount, type Diagnostic } from '../scan/diagnostic.js';
import { blockRasterUs, writeAsPlayed } from './as-played.js';
import { EventWriter } from './events.js';
import { labeller } from './labels.js';
import { writeSegments, type ExportLoss } from './segments.js';
import { SeqFile } from './seq-file.js';

export interface ExportRequest {
  forPge2: boolean;
  name: string;
  /** On x, y and z. */
  fovMm?: number[];
  /** Whether the slots' slices are the partitions of a volume. */
  partitions: boolean;
}

export interface ExportedSeq {
  bytes: Uint8Array;
  /** The row that each block comes from. */
  rows: number[];
  shapes: number;
  segments?: number;
  diagnostics: Diagnostic[];
}

/** A miss of this many cycles/mm turns a spin 100 mm from the isocentre by 0.01°. */
const NEGLIGIBLE_MISS = 3e-7;
/** A scan this short has its matrices put into its shapes, where rotation events would miss them. */
const MOST_MIXED_SAMPLES = 50_000;
/** More segments than this are worth a word. */
const MANY_SEGMENTS = 100;

interface Draft extends Partial<ReturnType<typeof writeSegments>> {
  file: SeqFile;
  missed: EventWriter['missed'];
}

function wordingOf({ kind, row, mostUs }: ExportLoss): Omit<Diagnostic, 'count'> {
  const [name, us] = [`row ${formatCount(row)}`, `${formatCount(mostUs)} µs`];
  const note = (message: string): Omit<Diagnostic, 'count'> => ({
    rule: 'export-timing',
    severity: 'note',
    message,
  });
  if (kind === 'last gap') return note(`the scan ends ${us} later, after its last instance`);
  if (kind === 'trigger latency')
    return note(`against the heartbeat that ${name} waits for, pge2 plays up to ${us} later`);
  if (kind === 'trigger output') {
    return {
      rule: 'export-trigger',
      severity: 'warning',
      message: `the trigger output of ${name} is left out, as pge2 sends none`,
      remedy: 'synchronise other equipment in another way, such as by the RF unblank signal',
    };
  }
  const need =
    kind === 'segment gap' ? 'the gap between two instances' : 'the guard times of RF and ADC events';
  return {
    rule: 'export-timing',
    severity: 'warning',
    message: `the wait before ${name} has no room for ${need}; such waits grow by up to ${us}`,
    remedy: 'if the new times will not do, shorten a waveform there, and wait that much longer',
  };
}

export function writeSeq(program: Program, { forPge2, name, fovMm, partitions }: ExportRequest): ExportedSeq {
  const { scan } = program;
  const source = fileNamesOf(scan).loop;
  const labelsOf = labeller(program, partitions ? 'PAR' : 'SLC');
  const write = (mixed: boolean): Draft => {
    const file = new SeqFile(forPge2 ? RASTER_US : blockRasterUs(program), source);
    const events = new EventWriter(file, labelsOf, forPge2);
    if (forPge2) return { file, missed: events.missed, ...writeSegments(program, file, events) };
    writeAsPlayed(program, file, events, mixed);
    return { file, missed: events.missed };
  };
  let samples = 0;
  for (const { core } of shots(program)) samples += core?.mod.samples ?? 0;
  const turned = write(false);
  const mixes = turned.missed.cyclesPerMm > NEGLIGIBLE_MISS && !forPge2 && samples <= MOST_MIXED_SAMPLES;
  const { file, missed, segments, losses = [] } = mixes ? write(true) : turned;

  const at = (row: number): Pick<Diagnostic, 'file' | 'line'> => ({
    file: source,
    line: lineOfRow(scan.loop, row),
  });
  const diagnostics = losses.map((loss): Diagnostic => ({
    ...wordingOf(loss),
    ...at(loss.row),
    count: loss.count,
  }));
  if (segments && segments > MANY_SEGMENTS) {
    diagnostics.push({
      rule: 'export-segments',
      severity: 'warning',
      message: `the scan has ${formatCount(segments)} kinds of TR, each a segment, which may not fit in the sequencer's memory`,
      remedy: 'let TRs differ only in amplitudes, phases, frequencies, waits and one rotation',
      file: source,
      count: 1,
    });
  }
  if (missed.cyclesPerMm > NEGLIGIBLE_MISS) {
    diagnostics.push({
      rule: 'export-rotation',
      severity: 'note',
      message: `matrices of integers are written as true rotations, which moves k by up to ${(1000 * missed.cyclesPerMm).toPrecision(2)} cycles/m, in row ${formatCount(missed.row)}`,
      ...at(missed.row),
      count: 1,
    });
  }
  const bytes = file.bytes({
    // The name is the user's text, and must stay one word on one line.
    Name: name.replace(/[^\w.+-]/g, '_').slice(0, 64) || undefined,
    FOV: fovMm?.map((mm) => Number((mm / 1000).toPrecision(6))).join(' '),
    ConvertedFrom: 'TOPPE',
  });
  return { bytes, rows: file.rows, shapes: file.shapeCount, segments, diagnostics };
}
