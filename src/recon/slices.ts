import { best } from '../math/lists.js';
import { dot, times, ZERO, type Vector3 } from '../math/vector.js';
import { areParallel } from '../trajectory/frame.js';
import type { StoredStroke } from './acquisitions.js';

/** The strokes that come from one slice or slab. */
export interface SliceGroup {
  /** Its centre, on the physical axes. */
  centreMm: Vector3;
  /** Absent where the excitation selects no plane. */
  plane?: { normal: Vector3; thicknessMm: number };
  strokes: StoredStroke[];
}

/** Excitations closer than this share of their thickness are of one slice. */
const SAME_SLICE = 0.4;
/** With more planes than this, the excitation turns with the readout and selects no one slice. */
const MOST_ORIENTATIONS = 8;

/** Sorts strokes by the slice that was excited. Of slices in several orientations, it keeps the commonest. */
export function bySlice(strokes: StoredStroke[], notes: string[]): SliceGroup[] {
  const orientations: { normal?: Vector3; strokes: StoredStroke[] }[] = [];
  for (const stroke of strokes) {
    const normal = stroke.echo.excitation.slice?.normal;
    const known = orientations.find((o) =>
      o.normal && normal ? areParallel(o.normal, normal) : o.normal === normal,
    );
    if (known) known.strokes.push(stroke);
    else if (orientations.push({ normal, strokes: [stroke] }) > MOST_ORIENTATIONS)
      return [{ centreMm: ZERO, strokes }];
  }
  const main = best(orientations, (o) => o.strokes.length) ?? orientations[0];
  if (orientations.length > 1) {
    notes.push(
      `the slices lie in ${orientations.length} orientations, and only one is shown: choose another with --rows`,
    );
  }
  const { normal } = main;
  if (!normal) return [{ centreMm: ZERO, strokes: main.strokes }];

  const groups: { firstMm: number; sumMm: number; thicknessMm: number; strokes: StoredStroke[] }[] = [];
  for (const stroke of main.strokes) {
    const { slice } = stroke.echo.excitation;
    if (!slice) continue;
    const offsetMm = slice.offsetMm * dot(slice.normal, normal);
    let group = groups.find(
      ({ firstMm, thicknessMm }) => Math.abs(offsetMm - firstMm) < SAME_SLICE * thicknessMm,
    );
    if (!group)
      groups.push((group = { firstMm: offsetMm, sumMm: 0, thicknessMm: slice.thicknessMm, strokes: [] }));
    group.sumMm += offsetMm;
    group.strokes.push(stroke);
  }
  return groups.map(({ sumMm, thicknessMm, strokes }) => ({
    centreMm: times(normal, sumMm / strokes.length),
    plane: { normal, thicknessMm },
    strokes,
  }));
}
