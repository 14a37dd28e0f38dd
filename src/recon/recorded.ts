// Where an image's samples come from: a Pfile, or the raw signal.
import type { Program } from '../interpreter/predownload.js';
import { acquires, shots, type Shot } from '../interpreter/startseq.js';
import { holdsSlot, slotIndex } from '../receiver/pfile/header.js';
import type { Pfile } from '../receiver/pfile/read.js';
import { inputError } from '../scan/diagnostic.js';
import type { Readout } from '../trajectory/encoding/model.js';

export interface Recorded {
  name: 'Pfile' | 'raw signal';
  coils: number;
  /** Whether its windows are a Pulseq file's own ADC events, and not the frames. */
  adc: boolean;
  /** Whether each window is stored last sample first. */
  reversed: boolean;
  /** Whether it holds what a row acquires. */
  holds(shot: Shot): boolean;
  /** The complex samples of a readout's window, valid until the next call. */
  read(readout: Readout, coil: number): ArrayLike<number>;
}

/** A scanner's Pfile may have more slots than the scan fills, as the operator prescribes them. */
function demandMatch({ header, path }: Pfile, { layout }: Program): void {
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

/** A slot holds its last write. What is added to that is taken for an average of it. */
export function fromPfile(pfile: Pfile, program: Program, reversed = pfile.header.reversed): Recorded {
  demandMatch(pfile, program);
  const rows = new Map<number, number>();
  for (const shot of shots(program)) {
    if (!acquires(shot)) continue;
    const { slice, echo, view, mode } = shot.daq;
    if (!holdsSlot(program.layout, slice, echo, view)) continue;
    const slot = slotIndex(program.layout, slice, echo, view);
    if (mode !== 'add' || !rows.has(slot)) rows.set(slot, shot.row);
  }
  const held = new Set(rows.values());
  return {
    name: 'Pfile',
    coils: pfile.header.coils,
    adc: false,
    reversed,
    holds: ({ row }) => held.has(row),
    read: ({ daq }, coil) => pfile.readView(coil, daq.slice, daq.echo, daq.view),
  };
}

/** `read` gives one coil's samples of an entry of the raw signal. */
export const fromRaw = (
  { scan }: Program,
  coils: number,
  read: (acquisition: number, coil: number) => ArrayLike<number>,
): Recorded => ({
  name: 'raw signal',
  coils,
  adc: scan.adcEvents !== undefined,
  reversed: false,
  holds: () => true,
  read: ({ acquisition }, coil) => read(acquisition, coil),
});
