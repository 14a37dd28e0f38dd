// Sorts readouts by the slice that was excited.
import { groupBy } from '../../math/lists.js';
import { dot, times, ZERO, type Vector3 } from '../../math/vector.js';
import { areParallel } from '../triad.js';
import { FORWARD } from '../strokes.js';
import { isImaging, type Readout, type SlicePlane, type Tell } from './model.js';

/** Excitations closer than this share of their thickness are of one slice. */
const SAME_SLICE = 0.15;
const SAME_THICKNESS = 0.15;
/** With more planes than this, the excitation turns with the readout and selects no one slice. */
const MOST_ORIENTATIONS = 8;

export interface Orientation {
  /** Absent where the excitation selects no plane. */
  normal?: Vector3;
  readouts: Readout[];
}

/** The commonest comes first, and takes the readouts of no image whose orientation no image has. */
export function byOrientation(readouts: Readout[]): Orientation[] {
  const found: (Orientation & { imaging: number })[] = [];
  const find = ({ excitation }: Readout): (typeof found)[number] | undefined => {
    const normal = excitation?.slice?.normal;
    return found.find((o) => (o.normal && normal ? areParallel(o.normal, normal) : o.normal === normal));
  };
  for (const readout of readouts.filter(isImaging)) {
    const known = find(readout);
    const normal = readout.excitation?.slice?.normal;
    if (known) known.imaging++;
    else
      found.push({
        normal: normal && times(normal, Math.sign(dot(normal, FORWARD))),
        readouts: [],
        imaging: 1,
      });
    if (found.length > MOST_ORIENTATIONS) return [{ readouts }];
  }
  if (found.length === 0) return [{ readouts }];
  found.sort((a, b) => b.imaging - a.imaging);
  for (const readout of readouts) ((readout.excitation && find(readout)) ?? found[0]).readouts.push(readout);
  return found;
}

/** Gives each readout its plane, and returns those that are imaged, in rising order. */
export function findPlanes({ normal, readouts }: Orientation): SlicePlane[] {
  if (!normal) {
    const plane = { centreMm: ZERO };
    for (const readout of readouts) readout.plane = plane;
    return [plane];
  }
  const groups: { plane: SlicePlane; firstMm: number; sumMm: number; count: number }[] = [];
  for (const imaging of [true, false]) {
    for (const readout of readouts) {
      const slice = readout.excitation?.slice;
      if (isImaging(readout) !== imaging || !slice || !areParallel(slice.normal, normal)) continue;
      const { thicknessMm } = slice;
      const offsetMm = slice.offsetMm * dot(slice.normal, normal);
      let group = groups.find(
        ({ firstMm, plane }) => Math.abs(offsetMm - firstMm) < SAME_SLICE * plane.thicknessMm!,
      );
      if (!group && imaging)
        groups.push(
          (group = { plane: { centreMm: ZERO, normal, thicknessMm }, firstMm: offsetMm, sumMm: 0, count: 0 }),
        );
      readout.plane = group?.plane;
      if (!group || !imaging) continue;
      group.sumMm += offsetMm;
      group.count++;
    }
  }
  for (const { plane, sumMm, count } of groups) plane.centreMm = times(normal, sumMm / count);
  return groups.sort((a, b) => a.firstMm - b.firstMm).map(({ plane }) => plane);
}

/** A pulse's nominal bandwidth is not quite its width at half height, so the FOV definition's size is taken where it is near. */
export function believeThickness(planes: SlicePlane[], statedMm: number[] = []): void {
  for (const plane of planes) {
    const { thicknessMm = NaN } = plane;
    const near = (mm: number): boolean => Math.abs(mm / thicknessMm - 1) < SAME_THICKNESS;
    plane.thicknessMm = statedMm.findLast(near) ?? plane.thicknessMm;
  }
}

/** The slice counter: the label SLC where it tells the planes apart, and otherwise their order in space. */
export function numberSlices(readouts: Readout[], planes: SlicePlane[], tell: Tell): void {
  const labelled = groupBy(readouts.filter(isImaging), ({ labels }) => labels.SLC);
  const mixed = [...labelled.values()]
    .map((same) => same.find(({ plane }) => plane !== same[0].plane))
    .find(Boolean);
  // Some files count partitions with SLC: then no two values hold the same k.
  const [first = [], second = []] = labelled.values();
  const places = new Set(first.map(({ place }) => place));
  const partitions =
    second.length > 0 && first[0].plane === second[0].plane && !second.some(({ place }) => places.has(place));
  const stated = !labelled.has(undefined);
  if (stated && (mixed || partitions)) {
    const why = mixed
      ? 'is the same for slices at different positions'
      : 'changes within the k-space of one slice';
    const message = `the label SLC ${why}, so the slices are numbered by position`;
    tell(
      {
        rule: 'encoding-conflict',
        severity: 'warning',
        message,
        remedy: 'give each slice one SLC of its own',
      },
      mixed ?? second[0],
    );
  }
  const numbers = new Map(planes.map((plane, i) => [plane, i]));
  const believed = stated && !mixed && !partitions;
  for (const readout of readouts)
    readout.slice = believed
      ? (readout.labels.SLC ?? 0)
      : ((readout.plane && numbers.get(readout.plane)) ?? 0);
}
