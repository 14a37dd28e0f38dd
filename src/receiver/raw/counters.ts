// What each acquisition encodes, as ISMRMRD's counters and flags. A loop's slots need not say, so it comes from k.
import type { Program } from '../../interpreter/predownload.js';
import { dot } from '../../math/vector.js';
import type { SampledAxis } from '../../trajectory/geometry.js';
import { readPhaseSlice, tracedWindows, type KSpace, type TracedWindow } from './kspace.js';
import { rawWindows } from './writer.js';

/** The most that a counter, a matrix size or a number of samples can be. */
export const MOST_COUNT = 0xffff;

/** ISMRMRD numbers its flags from 1. */
const bit = (flag: number): number => 2 ** (flag - 1);

export const FLAGS = {
  firstInSlice: bit(7),
  lastInSlice: bit(8),
  firstInRepetition: bit(13),
  lastInRepetition: bit(14),
  noise: bit(19),
  reverse: bit(22),
  lastInMeasurement: bit(25),
  dummy: bit(27),
};

const COUNTERS = ['step1', 'step2', 'slice', 'contrast', 'repetition'] as const;

/** One value for each acquisition. */
export type Counters = Record<(typeof COUNTERS)[number], Uint16Array> & { flags: Uint32Array };

/** Excitations closer than this are of one slice. */
const SAME_SLICE_MM = 0.05;

/** These belong to no image. */
export const APART = FLAGS.noise | FLAGS.dummy;

/** The step that holds k = 0. */
export const centreStep = ({ matrix }: SampledAxis): number => matrix >> 1;

function stepOn(axis: SampledAxis, { readouts }: TracedWindow): number {
  if (axis.encoding !== 'phase' || readouts.length === 0) return 0;
  // Where the steps lie half a step off the centre, rounding must not waver between neighbours.
  const offset = axis.kRange[0] * axis.fovMm;
  const step = Math.round(dot(readouts[0].stroke.nearest, axis.direction) * axis.fovMm - offset);
  return Math.min(Math.max(step + Math.round(offset - 0.25) + centreStep(axis), 0), axis.matrix - 1);
}

/** Numbers keys in the order in which they first come. */
function numberOf<Key>(known: Map<Key, number>, key: Key): number {
  if (!known.has(key)) known.set(key, known.size);
  return Math.min(known.get(key) ?? 0, MOST_COUNT);
}

/** Counts how often a key has come before. */
function visitOf<Key>(visits: Map<Key, number>, key: Key): number {
  const visit = visits.get(key) ?? 0;
  visits.set(key, visit + 1);
  return Math.min(visit, MOST_COUNT);
}

/** Flags the acquisitions whose slot a later row overwrites, unless most are: then that is how the scan repeats. */
function flagDummies(program: Program, flags: Uint32Array): void {
  const held = new Map<string, { row: number; acquisitions: number[] }>();
  const overwritten: number[] = [];
  let i = 0;
  for (const { shot } of rawWindows(program)) {
    const { slice, echo, view, mode } = shot.daq;
    const key = `${slice} ${echo} ${view}`;
    const slot = held.get(key) ?? { row: shot.row, acquisitions: [] };
    if (slot.row !== shot.row && mode === 'store')
      for (const lost of slot.acquisitions.splice(0)) overwritten.push(lost);
    slot.row = shot.row;
    slot.acquisitions.push(i++);
    held.set(key, slot);
  }
  if (overwritten.length < flags.length / 2) for (const lost of overwritten) flags[lost] |= FLAGS.dummy;
}

function flagEnds(flags: Uint32Array, groupOf: (i: number) => number, first: number, last: number): void {
  const lasts = new Map<number, number>();
  flags.forEach((flag, i) => {
    if (flag & APART) return;
    if (!lasts.has(groupOf(i))) flags[i] |= first;
    lasts.set(groupOf(i), i);
  });
  for (const i of lasts.values()) flags[i] |= last;
}

export function countersOf(program: Program, kSpace: KSpace, acquisitions: number): Counters {
  const axes = readPhaseSlice(kSpace);
  const [step1, step2, slice, contrast, repetition] = COUNTERS.map(() => new Uint16Array(acquisitions));
  const flags = new Uint32Array(acquisitions);
  const placeOf = (i: number): number =>
    step1[i] + (MOST_COUNT + 1) * (step2[i] + (MOST_COUNT + 1) * slice[i]);
  const offsets = new Float64Array(acquisitions);
  const armsByStep: Map<number, number>[] = [];
  const hasLines = axes[1].encoding !== 'read';

  let count = 0;
  for (const traced of tracedWindows(program)) {
    const { window, echo, readouts } = traced;
    const stroke = readouts[0]?.stroke;
    const i = count++;
    step2[i] = stepOn(axes[2], traced);
    step1[i] = hasLines
      ? stepOn(axes[1], traced)
      : numberOf((armsByStep[step2[i]] ??= new Map()), stroke?.id ?? 0);
    const plane = echo?.excitation.slice;
    offsets[i] = plane
      ? Math.round((plane.offsetMm * dot(plane.normal, axes[2].direction)) / SAME_SLICE_MM)
      : NaN;
    contrast[i] = window.shot.daq.echo;
    if (!echo) flags[i] |= FLAGS.noise;
    if (hasLines && stroke && dot(stroke.to, axes[0].direction) < dot(stroke.from, axes[0].direction)) {
      flags[i] |= FLAGS.reverse;
    }
  }

  const slices = new Map<number, number>();
  for (const offset of offsets.toSorted()) if (!Number.isNaN(offset)) numberOf(slices, offset + 0);
  offsets.forEach((offset, i) => (slice[i] = Number.isNaN(offset) ? 0 : numberOf(slices, offset + 0)));

  // Echo slots are contrasts where they hold the same k again. Otherwise they are only more room.
  const keyOf = (i: number): string => `${placeOf(i)} ${contrast[i]}`;
  const distinct = (key: (i: number) => unknown): number => new Set(Array.from(flags, (_, i) => key(i))).size;
  if (distinct(keyOf) < 1.5 * distinct(placeOf)) contrast.fill(0);

  flagDummies(program, flags);
  const visits = new Map<string, number>();
  flags.forEach((flag, i) => (repetition[i] = flag & APART ? 0 : visitOf(visits, keyOf(i))));
  const imageOf = (i: number): number =>
    slice[i] + (MOST_COUNT + 1) * (contrast[i] + (MOST_COUNT + 1) * repetition[i]);
  flagEnds(flags, imageOf, FLAGS.firstInSlice, FLAGS.lastInSlice);
  flagEnds(flags, (i) => repetition[i], FLAGS.firstInRepetition, FLAGS.lastInRepetition);
  flags[acquisitions - 1] |= FLAGS.lastInMeasurement;
  return { step1, step2, slice, contrast, repetition, flags };
}
