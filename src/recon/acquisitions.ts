import type { Program } from '../interpreter/predownload.js';
import { acquires, shots, type Receive } from '../interpreter/startseq.js';
import { holdsSlot, slotIndex } from '../receiver/pfile/header.js';
import type { Pfile } from '../receiver/pfile/read.js';
import { inputError, type InputError } from '../scan/diagnostic.js';
import { readoutFinder } from '../trajectory/readout.js';
import { strokesOf, type Stroke } from '../trajectory/strokes.js';
import { tracker } from '../trajectory/tracker.js';
import { RECON_LIMITS, type ReconOptions } from './model.js';

/** A stroke whose samples the Pfile holds. */
export type StoredStroke = Stroke & { shot: { daq: Receive } };

export const noImage = (why: string, remedy = 'look at the raw data instead'): InputError =>
  inputError('no-image', `the scan forms no image: ${why}`, { remedy });

/** A scanner's Pfile may have more slots than the scan fills, as the operator prescribes them. */
export function demandMatch({ header, path }: Pfile, { layout }: Program): void {
  const simulated = header.description.includes('toppe-sim');
  const counts = (['slices', 'echoes', 'views'] as const).filter((name) =>
    simulated ? header[name] !== layout[name] : header[name] < layout[name],
  );
  const differences = counts.map((name) => `${header[name]} ${name} against the scan's ${layout[name]}`);
  if (header.frameSize !== layout.frameSize) {
    differences.unshift(`${header.frameSize} samples in a view against the scan's ${layout.frameSize}`);
  }
  if (differences.length === 0) return;
  throw inputError(
    'pfile-mismatch',
    `this Pfile is not from this scan: it has ${differences.join(', and ')}`,
    {
      file: path,
      remedy: 'give the scan that wrote it, and for a .seq file the same timing',
    },
  );
}

/** The strokes of the acquisitions that are left in the Pfile's slots, in the order played. */
export function storedStrokes(program: Program, { samples, rows }: ReconOptions): StoredStroke[] {
  const track = tracker(program);
  const sweepsOf = readoutFinder(program, samples && { first: samples.first - 1, end: samples.last });
  const slots = new Map<number, StoredStroke[]>();
  let [held, excited] = [0, false];
  for (const shot of shots(program)) {
    const { echo } = track(shot);
    if (!acquires(shot)) continue;
    const { slice, echo: echoSlot, view, mode } = shot.daq;
    if (!holdsSlot(program.layout, slice, echoSlot, view)) continue;
    const slot = slotIndex(program.layout, slice, echoSlot, view);
    // What is added to a slot is taken for an average of what it holds.
    if (mode === 'add' && slots.get(slot)?.length) continue;
    excited ||= echo !== undefined;
    const wanted = echo && (!rows || (shot.row >= rows.first && shot.row <= rows.last));
    const strokes = wanted ? (strokesOf(shot, echo, sweepsOf(shot, echo)) as StoredStroke[]) : [];
    held += strokes.length - (slots.get(slot)?.length ?? 0);
    if (held > RECON_LIMITS.sweeps) {
      const message = `the scan has more than ${RECON_LIMITS.sweeps.toLocaleString('en-US')} readout lines`;
      throw inputError('too-large', message, { remedy: 'reconstruct a part at a time with --rows' });
    }
    slots.delete(slot);
    slots.set(slot, strokes);
  }
  if (slots.size === 0) throw noImage('no row acquires', 'switch acquisition on in the rows that read out');
  if (!excited) throw noImage('no pulse excites before its readouts');
  if (held === 0 && rows) throw noImage('the Pfile holds no readout from those rows', 'widen --rows');
  if (held === 0)
    throw noImage('no readout passes through k-space', 'if one does, name its samples with --samples');
  return [...slots.values()].flat();
}
