import { perWaveform, playsModule, waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import { acquires, shots } from '../interpreter/startseq.js';
import { groupBy } from '../math/lists.js';
import { remembered } from '../math/memo.js';
import { between, minus, nearestShare, norm, ZERO, type Vector3 } from '../math/vector.js';
import { Coherences, PATHWAYS, type Pathway } from './coherences.js';
import { pathOf } from '../physics/moments.js';
import { likeliestPlateaus, plateausOf, totalLengthOf } from './plateaus.js';
import type { SampleRange } from '../physics/pulses.js';

/** The pathway that a DAQ module reads when it comes after `earlier` other readouts of one pulse. */
export type PathwayOf = (module: number, earlier: number) => Pathway | 'direct and reversed';

/** How near each pathway comes to the centre of k-space, in cycles/mm, over the readouts of one kind. */
interface Tally {
  module: number;
  earlier: number;
  nearest: number[];
  seen: number;
  /** Whether the reversed pathway has an echo of its own, apart from the direct one's. */
  twoEchoes: boolean;
  settled: boolean;
}

/** A readout that comes this near the centre, in cycles/mm, has its echo. */
const ECHO = 0.02;
/** The lines of an echo-planar train lie no farther apart than this. */
const NEIGHBOUR = 0.05;
/** Another pathway must come nearer than the direct one by this factor. */
const MARGIN = 0.3;
const SURVEY = { leastRows: 512, mostRows: 100_000, everyUpTo: 512, thenEvery: 13, pieces: 32 };
/** A window that holds both echoes of DESS has no more plateaus than this. */
const MOST_DESS_PLATEAUS = 6;

/** The straight pieces of a window in which an echo may lie. */
function piecesOf(shot: ModuleShot): SampleRange[] {
  const { windowFirst, windowSamples } = shot.core;
  const plateaus = likeliestPlateaus(plateausOf(shot.core, waveformOf(shot)));
  if (totalLengthOf(plateaus) >= 0.1 * windowSamples) return plateaus;
  const step = windowSamples / SURVEY.pieces;
  return Array.from({ length: SURVEY.pieces }, (_, i) => ({
    first: windowFirst + i * step,
    end: windowFirst + (i + 1) * step,
  }));
}

function survey(program: Program): Tally[] {
  const tallies = new Map<number, Tally>();
  const piecesIn = perWaveform((_, shot) => piecesOf(shot));
  const coherences = new Coherences(program);
  const unseen = new Set(program.cores.filter(({ kind }) => kind === 'daq'));
  let open = 0;
  for (const shot of shots(program)) {
    if (shot.row > (open === 0 && unseen.size === 0 ? SURVEY.leastRows : SURVEY.mostRows)) break;
    if (playsModule(shot) && acquires(shot) && coherences.by('direct')) {
      unseen.delete(shot.core);
      const [module, earlier] = [shot.core.module, coherences.readoutsSincePulse];
      const tally = remembered(tallies, keyOf(program, module, earlier), (): Tally => {
        open++;
        const nearest = PATHWAYS.map(() => Infinity);
        return { module, earlier, nearest, seen: 0, twoEchoes: false, settled: false };
      });
      if (!tally.settled && (++tally.seen <= SURVEY.everyUpTo || tally.seen % SURVEY.thenEvery === 0)) {
        note(tally, shot, piecesIn(shot), coherences);
        tally.settled = tally.nearest[0] <= ECHO && coherences.by('reversed') !== undefined;
        if (tally.settled) open--;
      }
    }
    coherences.play(shot);
  }
  return [...tallies.values()];
}

function note(tally: Tally, shot: ModuleShot, pieces: SampleRange[], coherences: Coherences): void {
  const momentAt = pathOf(shot, ZERO);
  const ends = pieces.map(({ first, end }): [Vector3, Vector3] => [momentAt(first), momentAt(end)]);
  PATHWAYS.forEach((pathway, i) => {
    const coherence = coherences.by(pathway);
    if (!coherence) return;
    const centre = minus(coherence.origin, coherences.moment);
    const apart = norm(minus(coherence.origin, coherences.by('direct')?.origin ?? ZERO)) > NEIGHBOUR;
    const mayBeSecond = pathway === 'reversed' && apart && pieces.length <= MOST_DESS_PLATEAUS;
    for (const [from, to] of ends) {
      const [a, b] = [minus(from, centre), minus(to, centre)];
      const share = nearestShare(a, b);
      const distance = norm(between(a, b, share));
      tally.nearest[i] = Math.min(tally.nearest[i], distance);
      tally.twoEchoes ||= mayBeSecond && distance <= 1.5 * ECHO && share > 0.1 && share < 0.9;
    }
  });
}

const keyOf = ({ cores }: Program, module: number, earlier: number): number =>
  earlier * (cores.length + 1) + module;

/** The readouts that the direct pathway explains: those with its echo, and the lines of a train that lead to one. */
function explained(tallies: Tally[]): Set<Tally> {
  const found = new Set(tallies.filter(({ nearest }) => nearest[0] <= ECHO));
  const byPlace = groupBy(tallies, ({ earlier }) => earlier);
  for (const { earlier, nearest } of found) {
    for (const other of [...(byPlace.get(earlier - 1) ?? []), ...(byPlace.get(earlier + 1) ?? [])]) {
      if (Math.abs(other.nearest[0] - nearest[0]) < NEIGHBOUR) found.add(other);
    }
  }
  return found;
}

/**
 * Finds which pathway each kind of readout is built to read: the one that it takes through the centre of k-space.
 * One row cannot tell, as its phase encoding may hold every pathway off the centre.
 */
export function choosePathways(program: Program): PathwayOf {
  const tallies = survey(program);
  const direct = explained(tallies);
  const chosen = new Map<number, ReturnType<PathwayOf>>();
  for (const { module, earlier, nearest, twoEchoes } of direct) {
    if (twoEchoes && nearest[0] <= ECHO) chosen.set(keyOf(program, module, earlier), 'direct and reversed');
  }
  for (const tally of tallies.filter((tally) => !direct.has(tally))) {
    const { module, earlier, nearest } = tally;
    const least = Math.min(...nearest);
    if (least >= MARGIN * nearest[0]) continue;
    const bound = Math.min(least + ECHO, MARGIN * nearest[0]);
    chosen.set(keyOf(program, module, earlier), PATHWAYS[nearest.findIndex((distance) => distance <= bound)]);
  }
  return (module, earlier) => chosen.get(keyOf(program, module, earlier)) ?? 'direct';
}
