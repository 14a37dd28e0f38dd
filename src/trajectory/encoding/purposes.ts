// Which readouts belong to an image: by their labels, and otherwise by their slots and their k.
import type { RawLayout } from '../../interpreter/predownload.js';
import { best, groupBy, rangeOf } from '../../math/lists.js';
import { norm } from '../../math/vector.js';
import type { Labels } from '../../scan/model.js';
import { areParallel } from '../triad.js';
import { directionOf, SAME_K } from '../strokes.js';
import { hasStroke, isImaging, type Purpose, type Readout, type StrokeReadout } from './model.js';

/** An echo-planar train has at least this many different lines. */
const LEAST_TRAIN = 4;
/** Lines in one direction that make up this share of a scan are its image. */
const CARTESIAN_SHARE = 0.7;
/** No navigator waits this long after its pulse. */
const DECAYED_US = 400_000;

/** `imaAlone` says that IMA marks the image's lines in the calibration region, and not all of them. */
function statedPurpose({ NOISE, OFF, NAV, REF, IMA }: Labels, imaAlone: boolean): Purpose {
  if (NOISE) return 'noise';
  if (OFF) return 'dummy';
  if (NAV) return 'navigator';
  if (IMA && (REF || imaAlone)) return 'image and calibration';
  return REF ? 'embedded calibration' : 'image';
}

function mark(readouts: Iterable<Readout>, purpose: Purpose): void {
  for (const readout of readouts) readout.purpose = purpose;
}

/** What a later row overwrites or the Pfile has no slot for is a dummy shot, unless half are: then that is how the scan repeats. */
function markDummies(readouts: Readout[], { slices, echoes, views }: RawLayout): void {
  const held = new Map<number, Readout[]>();
  const lost: Readout[] = [];
  for (const readout of readouts) {
    const { slice, echo, view, mode } = readout.daq;
    if (Math.min(slice, echo, view) < 0 || slice >= slices || echo >= echoes || view > views) {
      lost.push(readout);
      continue;
    }
    const key = (slice * echoes + echo) * (views + 1) + view;
    const slot = held.get(key) ?? [];
    if (mode === 'store' && slot[0]?.row !== readout.row) for (const old of slot.splice(0)) lost.push(old);
    slot.push(readout);
    held.set(key, slot);
  }
  if (lost.length < readouts.length / 2) mark(lost.filter(isImaging), 'dummy');
}

/** Before the readouts are sorted into stacks. */
export function markPurposes(readouts: Readout[], layout: RawLayout): void {
  const imaAlone = readouts.some(
    ({ labels, excitation }) => excitation && !labels.IMA && statedPurpose(labels, false) === 'image',
  );
  for (const readout of readouts) {
    readout.purpose = statedPurpose(readout.labels, imaAlone);
    // The first shots of an echo-shifted scan come before their echo's pulse.
    if (!readout.excitation && isImaging(readout))
      readout.purpose = readout.sincePulseUs < Infinity ? 'dummy' : 'noise';
  }
  markDummies(readouts, layout);

  const imaging = readouts.filter(isImaging);
  const reach = rangeOf(
    imaging.map(({ stroke }) => (stroke ? Math.max(norm(stroke.from), norm(stroke.to)) : 0)),
  )[1];
  // In a scan that forms images, a window without a gradient reads a free induction decay, or nothing.
  if (reach > 0)
    for (const readout of imaging)
      if (!readout.stroke)
        readout.purpose =
          readout.spoiledK > reach || readout.sincePulseUs > DECAYED_US ? 'noise' : 'navigator';

  const own = new Set(
    imaging.filter(({ purpose }) => purpose !== 'embedded calibration').map(({ place }) => place),
  );
  const calibration = imaging.filter(({ purpose }) => purpose === 'embedded calibration');
  if (reach > 0 && calibration.some(({ place }) => own.has(place))) mark(calibration, 'separate calibration');
}

const distanceOf = ({ stroke }: StrokeReadout): number => norm(stroke.nearest);
const placesIn = (readouts: Readout[]): number => new Set(readouts.map(({ place }) => place)).size;

/** Whether the lines leave a gap at the centre, as against lying half a step to each side of it. */
function lackCentre(lines: StrokeReadout[]): boolean {
  const [nearest] = rangeOf(lines.map(distanceOf));
  const [next] = rangeOf(lines.map(distanceOf).filter((distance) => distance > nearest + 2 * SAME_K));
  return nearest > 0.75 * (next - nearest);
}

/** An echo-planar scan reads a central line several times in a row, or a whole train without blips, to correct its ghosts. */
function markPhaseCorrection(lines: StrokeReadout[]): void {
  const trains = [...groupBy(lines, ({ excitation }) => excitation).values()];
  if (!trains.some((train) => train.length >= LEAST_TRAIN && placesIn(train) >= LEAST_TRAIN)) return;
  const lasts: StrokeReadout[] = [];
  for (const train of trains) {
    const repeats = train.filter(
      ({ place }, i) => place === train[i - 1]?.place || place === train[i + 1]?.place,
    );
    if (repeats.length === 0 || placesIn(repeats) > 2) continue;
    const [, farthest] = rangeOf(train.map(distanceOf));
    const blipped = placesIn(train) > 1;
    const central = repeats.filter((line) => !blipped || distanceOf(line) < farthest / 2);
    mark(central, 'navigator');
    if (blipped && central.length > 0) lasts.push(central[central.length - 1]);
  }
  // In a centric order, the last of them is the image's first line.
  if (lasts.length > 0 && lackCentre(lines.filter(isImaging))) mark(lasts, 'image');
}

/** A navigator echo reads one central line at the same place in every shot, while the shots' other lines change. */
function markNavigatorEchoes(lines: StrokeReadout[]): void {
  const trains = [...groupBy(lines, ({ excitation }) => excitation).values()];
  const [{ length }] = trains;
  if (length < 2 || trains.length < 2 || trains.some((train) => train.length !== length)) return;
  const echoes = Array.from({ length }, (_, i) => trains.map((train) => train[i]));
  const [fixed, stepped] = [true, false].map((one) =>
    echoes.filter((echo) => (placesIn(echo) === 1) === one),
  );
  if (fixed.length === 0 || stepped.length === 0) return;
  const others = stepped.flat();
  if (placesIn(others) < LEAST_TRAIN || lackCentre(others)) return;
  const [nearest] = rangeOf(others.map(distanceOf));
  for (const echo of fixed) if (distanceOf(echo[0]) < nearest + 2 * SAME_K) mark(echo, 'navigator');
}

/** A few projections in other directions, among the lines of a Cartesian scan. */
function markProjections(lines: StrokeReadout[]): void {
  const tried = [0.3, 0.5, 0.7].map((share) => directionOf(lines[Math.floor(share * lines.length)].stroke));
  const splits = tried.map((direction) =>
    groupBy(lines, ({ stroke }) => stroke.sweep.straight && areParallel(directionOf(stroke), direction)),
  );
  const split = best(splits, (groups) => groups.get(true)?.length ?? 0)!;
  const [along = [], others = []] = [split.get(true), split.get(false)];
  const few = along.length >= CARTESIAN_SHARE * lines.length || 4 * placesIn(others) <= placesIn(along);
  if (others.length > 0 && placesIn(along) >= LEAST_TRAIN && few) mark(others, 'navigator');
}

/** Finds the navigators of one stack, in a file that does not label them. */
export function markNavigators(readouts: Readout[]): void {
  const lines = (): StrokeReadout[] => readouts.filter(isImaging).filter(hasStroke);
  if (readouts[0]?.labels.NAV !== undefined || lines().length === 0) return;
  markProjections(lines());
  markPhaseCorrection(lines());
  markNavigatorEchoes(lines());
}
