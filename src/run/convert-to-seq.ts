import { basename } from 'node:path';
import { check, stoppingErrors, type CheckReport } from '../checks/check.js';
import { effectsOf, type ScanEffect } from '../diff/effects.js';
import type { ExportedSeq } from '../export/export.js';
import { saveFile } from '../files/atomic.js';
import { predownload } from '../interpreter/predownload.js';
import { resolveSettings, type Settings, type TimingProfile } from '../interpreter/settings.js';
import { best } from '../math/lists.js';
import { fileNamesOf, lineOfRow } from '../scan/columns.js';
import { inputError, InputError, type Diagnostic } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import type { ImageExtent } from '../trajectory/encoding/extent.js';

export interface SeqOptions extends Settings, ImageExtent {
  /** With `timing: 'pge2'`: the timing whose TE and TR are to be kept. Default: `guide`. */
  sourceTiming?: TimingProfile;
  /** Write a file for pge2 even if it breaks pge2's rules. */
  force?: boolean;
}

export interface SeqConversion {
  blocks: number;
  shapes: number;
  acquisitions: number;
  /** As it plays: as written, or under pge2. */
  durationUs: number;
  /** The FOV definition. It is absent where the sampling does not fix it. */
  fovMm?: number[];
  /** For pge2. */
  segments?: number;
  /** For pge2: the figures of the scan, as `a`, and of the file, as `b`. */
  effects?: ScanEffect[];
  diagnostics: Diagnostic[];
}

const NOT_WRITTEN: Diagnostic = {
  rule: 'export-refused',
  severity: 'note',
  message: "the file would break pge2's rules, so it is not written",
  remedy: 'mend the scan, or give --force to write it all the same',
  count: 1,
};

/** On x, y and z. An axis that is not encoded gets the slice's thickness, or else the widest of the others. */
function fovOf({ summary: { kSpace, modules } }: CheckReport): number[] | undefined {
  const sizes = [0, 0, 0];
  for (const { direction, fovMm } of kSpace?.axes ?? []) {
    if (fovMm === undefined) return undefined;
    sizes[best([0, 1, 2], (axis) => (sizes[axis] ? -1 : Math.abs(direction[axis])))!] = fovMm;
  }
  if (!sizes.some(Boolean)) return undefined;
  const excitation = modules.flatMap(({ pulses }) => pulses).find(({ role }) => role === 'excitation');
  const thicknessMm = kSpace?.axes.length === 2 ? excitation?.thicknessMm?.max : undefined;
  return sizes.map((mm) => Number((mm || (thicknessMm ?? Math.max(...sizes))).toPrecision(4)));
}

/** Reads the file back and checks it, with each block placed at the line of the row that it comes from. */
async function checkForPge2(
  scan: Scan,
  { bytes, rows }: ExportedSeq,
  options: SeqOptions,
): Promise<CheckReport> {
  const { readSeq } = await import('../pulseq/read/read-seq.js');
  const { compilePge } = await import('../files/load-pge2.js');
  const sequence = readSeq(bytes, fileNamesOf(scan).loop, resolveSettings(options).scanner.fieldTesla);
  sequence.blocks.forEach((block, i) => (block.line = lineOfRow(scan.loop, rows[i])));
  return check(compilePge(sequence, options).scan, options);
}

/**
 * Writes a TOPPE scan as a Pulseq 1.5 file that, played as written, is the scan under `options.timing`.
 * With `timing: 'pge2'` the file holds segments for pge2, and is written only if it keeps pge2's rules.
 */
export async function convertToSeq(
  scan: Scan,
  path: string,
  options: SeqOptions = {},
): Promise<SeqConversion> {
  if (scan.asWritten) {
    throw inputError('setting', 'this is no TOPPE scan, but one for Pulseq or pge2 already', {
      file: fileNamesOf(scan).loop,
      remedy: 'give a TOPPE folder, archive or entry file',
    });
  }
  const forPge2 = options.timing === 'pge2';
  const settings = { ...options, timing: forPge2 ? options.sourceTiming : options.timing };
  const before = check(scan, settings);
  const unplayable = stoppingErrors(before, true);
  if (unplayable.length > 0) throw new InputError(unplayable);

  const { writeSeq } = await import('../export/export.js');
  const fovMm = fovOf(before);
  const written = writeSeq(predownload(scan, settings), {
    forPge2,
    name: basename(path).replace(/\.seq$/i, ''),
    fovMm,
    partitions: before.summary.kSpace?.axes.length === 3,
  });
  const after = forPge2 ? await checkForPge2(scan, written, options) : undefined;
  const errors = after ? stoppingErrors(after, options.force) : [];
  if (errors.length > 0) {
    const forcible = stoppingErrors({ diagnostics: errors }, true).length === 0;
    throw new InputError(forcible ? [...errors, NOT_WRITTEN] : errors);
  }
  await saveFile(path, written.bytes);

  const diagnostics = [
    ...(after ?? before).diagnostics.filter(({ severity }) => severity !== 'note'),
    ...written.diagnostics,
  ];
  if (!fovMm && before.summary.kSpace) {
    const message = 'the sampling does not fix the field of view, so the file has no FOV definition';
    diagnostics.push({ rule: 'export-fov', severity: 'note', message, remedy: 'give --fov', count: 1 });
  }
  const { acquisitions, durationUs } = after ?? before;
  const { rows, shapes, segments } = written;
  const effects = after && effectsOf(before, after);
  return { blocks: rows.length, shapes, acquisitions, durationUs, fovMm, segments, effects, diagnostics };
}
