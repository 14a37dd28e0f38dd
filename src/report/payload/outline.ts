import type { Program } from '../../interpreter/predownload.js';
import { acquires, shots, type Shot } from '../../interpreter/startseq.js';
import type { PulseRole } from '../../trajectory/coherences.js';
import { readoutFinder, type Sweep } from '../../trajectory/readout.js';
import { tracker } from '../../trajectory/tracker.js';
import { toColumns, type Column } from './pack.js';
import { TrCutter } from './trs.js';

/** One RF waveform, and the row that plays it most strongly. */
export interface PulseEntry {
  row: number;
  roles: PulseRole[];
}

/** What the page needs of a scan that only a walk from its first row can tell. */
export interface Outline {
  /** The first row of each TR. */
  trStarts: Uint32Array;
  /**
   * For each row that acquires after an excitation: its index in `readouts` plus 1, then in `K_UNIT`s its first k,
   * and that of a second echo in the same window.
   */
  echoes: Column[];
  /** The samples that sweep k-space, as against ramps, encoding and spoilers. */
  readouts: Pick<Sweep, 'first' | 'end' | 'straight' | 'second'>[][];
  /** The first row that acquires after an excitation; 0 for none. */
  firstEchoRow: number;
  pulses: PulseEntry[];
  /** For each module, how many rows play it and the first of them (0 for none). */
  moduleUse: { rows: number; firstRow: number }[];
}

/** In cycles/mm: a hundredth of the sample spacing for a field of view of 1 m. */
export const K_UNIT = 1e-5;
const ECHO_COLUMNS = 7;

function isStronger({ rf: a }: Shot, { rf: b }: Shot): boolean {
  if (!a || !b) return false;
  const gain = Math.abs(a.amplitude) - Math.abs(b.amplitude);
  return gain > 0 || (gain === 0 && Math.abs(a.frequencyHz) < Math.abs(b.frequencyHz));
}

export function outlineOf(program: Program): Outline {
  const { rows } = program.scan.loop;
  const track = tracker(program);
  const trs = new TrCutter(program.scan.loop);
  const sweepsOf = readoutFinder(program);
  const readouts = new Map<Sweep[], number>();
  const echoes = new Int32Array(ECHO_COLUMNS * rows);
  const strongest = new Map<string, { shot: Shot; roles: PulseRole[] }>();
  const moduleUse = program.cores.map(() => ({ rows: 0, firstRow: 0 }));
  let firstEchoRow = 0;
  for (const shot of shots(program)) {
    const { row, core } = shot;
    const { pulses, echo } = track(shot);
    trs.add(shot, pulses);
    if (!core) continue;
    moduleUse[core.module - 1].rows++;
    moduleUse[core.module - 1].firstRow ||= row;
    if (echo && acquires(shot)) {
      firstEchoRow ||= row;
      const sweeps = sweepsOf(shot, echo);
      const readout = readouts.get(sweeps) ?? readouts.size + 1;
      readouts.set(sweeps, readout);
      const startK = [...echo.startK, ...(echo.second?.startK ?? [])];
      echoes.set([readout, ...startK.map((k) => Math.round(k / K_UNIT))], ECHO_COLUMNS * (row - 1));
    }
    if (pulses.length === 0) continue;
    const key = `${core.module} ${shot.waveform}`;
    const known = strongest.get(key);
    if (!known || isStronger(shot, known.shot))
      strongest.set(key, { shot, roles: pulses.map((p) => p.role) });
  }
  return {
    trStarts: trs.finish(),
    echoes: toColumns(echoes, rows, ECHO_COLUMNS),
    readouts: [...readouts.keys()].map((sweeps) =>
      sweeps.map(({ first, end, straight, second }) => ({ first, end, straight, second })),
    ),
    firstEchoRow,
    pulses: [...strongest.values()].map(({ shot, roles }) => ({ row: shot.row, roles })),
    moduleUse,
  };
}
