import { readdirSync } from 'node:fs';
import { shots, acquires } from '../interpreter/startseq.js';
import { imageFormat } from '../recon/save.js';
import type { ResolvedReceiverOptions } from '../receiver/options.js';
import { dataBytes, holdsSlot, slotIndex, viewBytes } from '../receiver/pfile/header.js';
import { rawFormatOf } from '../receiver/raw/formats.js';
import { rawShapeOf, type RawShape } from '../receiver/raw/writer.js';
import { MOST_SLOTS, SLOT_MEMORY_BYTES } from '../receiver/slots.js';
import { demandFitsPage } from '../report/payload/limits.js';
import { PFILE_HEADER_BYTES } from '../scan/constants.js';
import { inputError } from '../scan/diagnostic.js';
import { LIMITS } from '../scan/limits.js';
import type { Source } from './job.js';
import { demandHeaderHolds, demandRoom, demandSize, rawBytes } from './limits.js';
import type { OutputOptions } from './options.js';
import { Staging, type Output } from './staging.js';

export type Outputs = Partial<Record<'pfile' | 'raw' | 'image' | 'report', Output>>;

const LAST_PFILE_NUMBER = 99_999;

/** The name after the highest P#####.7 in the current folder, or the first gap once the numbers run out. */
function nextPfileName(): string {
  const taken = new Set(readdirSync('.').map((name) => Number(/^P(\d{5})\.7$/i.exec(name)?.[1] ?? 0)));
  let next = [...taken].reduce((a, b) => Math.max(a, b), 0) + 1;
  if (next > LAST_PFILE_NUMBER) for (next = 1; taken.has(next);) next++;
  if (next <= LAST_PFILE_NUMBER) return `P${String(next).padStart(5, '0')}.7`;
  throw inputError('file-write', 'every P#####.7 is taken', { remedy: 'give --out' });
}

function outputsOf({ out, raw, image, report }: OutputOptions): Outputs {
  const outputs: Outputs = {};
  if (out === undefined) outputs.pfile = { path: nextPfileName(), chooseAgain: nextPfileName };
  else if (out !== false) outputs.pfile = { path: out };
  if (raw !== undefined) outputs.raw = { path: raw, files: rawFormatOf(raw).files(raw) };
  if (image !== undefined) {
    imageFormat(image);
    outputs.image = { path: image };
  }
  if (report !== undefined) outputs.report = { path: report };
  return outputs;
}

/** The room that the Pfile's written slots take on disk, with those that wait there as floats. */
function pfileRoomBytes({ program, coils }: Source, pointSize: 2 | 4): number {
  const { layout } = program;
  const shape = { ...layout, coils, pointSize };
  demandHeaderHolds(layout);
  const remedy = "lower the maxima in the loop's header, or use fewer coils";
  demandSize('the Pfile', PFILE_HEADER_BYTES + dataBytes(shape), LIMITS.outputBytes, remedy);
  const slots = new Set<number>();
  for (const shot of shots(program)) {
    if (!acquires(shot)) continue;
    const { slice, echo, view } = shot.daq;
    if (holdsSlot(layout, slice, echo, view)) slots.add(slotIndex(layout, slice, echo, view));
    if (slots.size > MOST_SLOTS) {
      throw inputError('too-large', `the scan writes more than ${MOST_SLOTS} slots`, { remedy: 'split it' });
    }
  }
  const floatBytes = rawBytes({ acquisitions: slots.size, coils, samples: layout.frameSize });
  return (
    PFILE_HEADER_BYTES + slots.size * coils * viewBytes(shape) + Math.max(floatBytes - SLOT_MEMORY_BYTES, 0)
  );
}

/** Whether images are made from the raw signal: a Pulseq file's always are, and others where there is no Pfile. */
export const keepsSignal = ({ program }: Source, { pfile }: Outputs): boolean =>
  !pfile || program.scan.adcEvents !== undefined;

/** Makes sure of every output's name, size and place. The caller discards the staging. */
export async function stageOutputs(
  source: Source,
  options: OutputOptions,
  { pointSize }: ResolvedReceiverOptions,
): Promise<{ outputs: Outputs; staging: Staging; shape: RawShape }> {
  const outputs = outputsOf(options);
  if (outputs.report) demandFitsPage(source.program.scan);
  const shape = rawShapeOf(source.program, source.coils);
  const sizes: { path: string; bytes: number }[] = [];
  if (outputs.pfile) sizes.push({ path: outputs.pfile.path, bytes: pfileRoomBytes(source, pointSize) });
  if (outputs.raw) {
    const { bytes = LIMITS.outputBytes, remedy = 'use fewer coils, or a shorter scan' } =
      rawFormatOf(outputs.raw.path).limit ?? {};
    demandSize('the raw signal', rawBytes(shape), bytes, remedy);
    sizes.push({ path: outputs.raw.path, bytes: rawBytes(shape) });
  }
  const pictured = outputs.image ?? outputs.report;
  if (pictured && keepsSignal(source, outputs)) {
    demandSize(
      'the signal for the image',
      rawBytes(shape),
      LIMITS.outputBytes,
      'use fewer coils, or a shorter scan',
    );
    sizes.push({ path: pictured.path, bytes: Math.max(rawBytes(shape) - SLOT_MEMORY_BYTES, 0) });
  }
  const staging = await Staging.open(Object.values(outputs), [...source.inputs, ...(options.inputs ?? [])]);
  try {
    demandRoom(sizes);
  } catch (error) {
    staging.discard();
    throw error;
  }
  return { outputs, staging, shape };
}
