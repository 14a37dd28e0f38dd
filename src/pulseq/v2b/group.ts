// Decides where a sequence is cut into rows.

import { V2B_MOST } from '../../scan/limits.js';
import { NS_PER_US, RASTER_NS, type Block } from '../sequence.js';
import type { Span } from '../span.js';
import type { Term } from '../terms.js';
import { moveAtom, type Atom } from './atoms.js';
import { refuse, type BlockRange } from './refusal.js';
import type { Role } from './roles.js';

export interface RowSpan extends Span, BlockRange {
  terms: Term[];
  atoms: Atom[];
}

/** With a zero at each end, and in fours. */
const samplesFor = (ns: number): number => 4 * Math.ceil((ns / RASTER_NS + 2) / 4);
/** The most that those zeros and the rounding of a row's start add. */
const PADDING_NS = 7 * RASTER_NS;

const transmits = ({ pulses }: Atom): boolean => pulses.length > 0;
const receives = ({ readouts }: Atom): boolean => readouts.length > 0;
const firstNs = ({ fromNs, marginNs }: Atom): number => fromNs - marginNs;
const lastNs = ({ toNs, marginNs }: Atom): number => toNs + marginNs;
const lengthOf = (atoms: Atom[]): number => samplesFor(lastNs(atoms[atoms.length - 1]) - firstNs(atoms[0]));
const rangeOf = (atoms: Atom[]): BlockRange => ({
  first: atoms[0].first,
  last: atoms[atoms.length - 1].last,
});

/** Widens the gap next to the pulse, by moving the gradients between it and the readout toward the readout. */
function makeRoom(run: Atom[], neededNs: number): void {
  const forward = transmits(run[0]);
  const away = forward ? run : run.toReversed();
  const gapsNs = away
    .slice(1)
    .map((atom, i) => (forward ? firstNs(atom) - lastNs(away[i]) : firstNs(away[i]) - lastNs(atom)));
  let byNs =
    Math.min(
      neededNs,
      gapsNs.reduce((a, b) => a + b),
    ) - gapsNs[0];
  for (let i = 1; i < gapsNs.length && byNs > 0; byNs -= gapsNs[i++])
    moveAtom(away[i], forward ? byNs : -byNs);
}

/** The atoms that start a row: those after a gap with room for the overhead, and those that must. */
function findStarts(atoms: Atom[], roomNs: number, roles: Map<Block, Role>): Set<Atom> {
  const starts = new Set(atoms.slice(0, 1));
  /** The last pulse or readout of the row so far. */
  let anchor: number | undefined;
  atoms.forEach((atom, i) => {
    if (i > 0 && firstNs(atom) - lastNs(atoms[i - 1]) >= roomNs) {
      starts.add(atom);
      anchor = undefined;
    }
    if (!transmits(atom) && !receives(atom)) return;
    if (anchor !== undefined && mustPart(atoms[anchor], atom, roles)) {
      makeRoom(atoms.slice(anchor, i + 1), roomNs);
      starts.add(transmits(atoms[anchor]) ? atoms[anchor + 1] : atom);
    }
    anchor = i;
  });
  return starts;
}

/** Pulses with no room between them share a module, unless they act on different slices or lines of the spectrum. */
function mustPart(a: Atom, b: Atom, roles: Map<Block, Role>): boolean {
  if (transmits(a) !== transmits(b)) return true;
  const [before, after] = [a.pulses.at(-1), b.pulses.at(0)];
  if (!before || !after) return false;
  return before.rf.frequencyHz !== after.rf.frequencyHz && roles.get(after) !== 'refocusing';
}

/** Cuts a row that no file could hold, though never inside a train of readouts. */
function shorten(row: Atom[]): Atom[][] {
  if (lengthOf(row) <= V2B_MOST.samples) return [row];
  const [first, last] = [row.findIndex(receives), row.findLastIndex(receives)];
  const rows: Atom[][] = [];
  for (let i = 0; i < row.length; i++) {
    const part = i === first ? row.slice(i, (i = last) + 1) : [row[i]];
    const open = rows.at(-1);
    if (open && lengthOf([open[0], part[part.length - 1]]) <= V2B_MOST.samples)
      for (const atom of part) open.push(atom);
    else rows.push(part);
  }
  return rows;
}

const longestReadout = (rows: Atom[][]): number =>
  rows.reduce((most, row) => (row.some(receives) ? Math.max(most, lengthOf(row)) : most), 0);

/** All readouts are padded to one length. Where that would delay the next echo, the two share a row. */
function joinCrowded(rows: Atom[][], roomNs: number): Atom[][] {
  const frame = longestReadout(rows);
  const joined: Atom[][] = [];
  let readout = -1;
  for (const row of rows) {
    joined.push(row);
    if (row.some(transmits)) readout = -1;
    if (!row.some(receives)) continue;
    const earlier = joined.at(readout)![0];
    const crowded =
      readout >= 0 && joined[readout + 1][0].fromNs - earlier.fromNs < (frame - 6) * RASTER_NS + roomNs;
    if (crowded && lengthOf([earlier, row[row.length - 1]]) <= V2B_MOST.samples) {
      joined.push(joined.splice(readout).flat());
    }
    readout = joined.length - 1;
  }
  return longestReadout(joined) > frame ? joinCrowded(joined, roomNs) : joined;
}

function gathered<List extends 'pulses' | 'readouts' | 'terms'>(
  row: Atom[],
  list: List,
): Atom[List][number][] {
  const items: Atom[List][number][] = [];
  for (const atom of row) for (const item of atom[list]) items.push(item);
  return items.slice();
}

function spanOf(row: Atom[], frame: number): RowSpan {
  const [pulses, readouts] = [gathered(row, 'pulses'), gathered(row, 'readouts')];
  return {
    kind: pulses.length > 0 ? 'rf' : readouts.length > 0 ? 'daq' : 'gradient',
    startNs: firstNs(row[0]) - RASTER_NS,
    samples: readouts.length > 0 ? frame : lengthOf(row),
    block: pulses.at(0) ?? readouts.at(0) ?? row[0].first,
    first: row[0].first,
    last: row[row.length - 1].last,
    pulses,
    readouts,
    terms: gathered(row, 'terms'),
    atoms: row,
  };
}

export function groupAtoms(
  atoms: Atom[],
  overheadNs: number,
  roles: Map<Block, Role>,
  file: string,
): RowSpan[] {
  refuse(
    file,
    atoms.filter((atom) => transmits(atom) && receives(atom)),
    'the gradients stay on from an RF pulse to a readout, but a module cannot both transmit and acquire, and can end only where all gradients are zero',
    'bring all gradients to zero between each pulse and its readout',
  );
  const roomNs = overheadNs + PADDING_NS;
  const starts = findStarts(atoms, roomNs, roles);
  const whole: Atom[][] = [];
  for (const atom of atoms) {
    if (starts.has(atom)) whole.push([]);
    whole[whole.length - 1].push(atom);
  }
  const rows = whole.flatMap(shorten);

  const tooLong = (acquiring: boolean): BlockRange[] =>
    rows.filter((row) => lengthOf(row) > V2B_MOST.samples && row.some(receives) === acquiring).map(rangeOf);
  const longest = 'a module holds at most 32,767 samples (131 ms)';
  refuse(
    file,
    tooLong(true),
    `the readout train is too long: ${longest}, and the train has no pause for the ${overheadNs / NS_PER_US} µs between modules`,
    'shorten the train, or split it into shots',
  );
  refuse(file, tooLong(false), `the waveforms run on too long without a zero: ${longest}`, 'split them');

  const joined = joinCrowded(rows, roomNs);
  const frame = longestReadout(joined);
  return joined.map((row) => spanOf(row, frame));
}
