import type { Program } from '../interpreter/predownload.js';
import { best, rangeOf } from '../math/lists.js';
import { norm } from '../math/vector.js';
import { Coverage } from '../trajectory/coverage.js';
import { dimensionsOf, type Geometry } from '../trajectory/geometry.js';
import { noImage, storedStrokes, type StoredStroke } from './acquisitions.js';
import type { ReconOptions } from './model.js';
import { byCount, byEcho, byRepeat, placeOf } from './series.js';
import { bySlice, type SliceGroup } from './slices.js';

/** The strokes that form one image. */
export interface Image {
  slice: SliceGroup;
  /** Both from 0. */
  echo: number;
  volume: number;
  strokes: StoredStroke[];
}

export interface ReconPlan {
  geometry: Geometry;
  images: Image[];
  echoTimesUs: number[];
  volumes: number;
}

/** Less than these shares of the fullest volume of its series, or of the fullest image of all, is no image. */
const LEAST_SHARE = { ofSeries: 0.5, ofAll: 0.2 };

export const isCartesian = ({ kind }: Geometry): boolean => kind === 'cartesian' || kind === 'echo-planar';

export const acquisitionsIn = (strokes: StoredStroke[]): number =>
  new Set(strokes.map(({ shot }) => shot)).size;

function geometryOf(strokes: StoredStroke[]): Geometry {
  const coverage = new Coverage();
  for (const stroke of strokes) coverage.add(stroke);
  const geometry = coverage.geometry();
  if (!geometry || dimensionsOf(geometry) < 2) throw noImage('its readouts encode only one direction');
  return geometry;
}

/** Works out which acquisitions form which image. */
export function planImages(program: Program, options: ReconOptions, notes: string[]): ReconPlan {
  const slices = bySlice(storedStrokes(program, options), notes);
  const all = slices.flatMap(({ strokes }) => strokes);
  const keyOf = isCartesian(geometryOf(all)) ? placeOf : ({ id }: StoredStroke): number => id;
  const { acquisitionsPerImage } = options;

  const found = slices.flatMap((slice) =>
    [...byEcho(slice.strokes)].flatMap(([name, series]) => {
      const volumes = acquisitionsPerImage ? byCount(series, acquisitionsPerImage) : byRepeat(series, keyOf);
      const [, fullest] = rangeOf(volumes.map(({ length }) => length));
      const whole = volumes.filter(({ length }) => length > LEAST_SHARE.ofSeries * fullest);
      return whole.map((strokes, volume) => ({ slice, name, volume, strokes }));
    }),
  );
  const [, fullest] = rangeOf(found.map(({ strokes }) => strokes.length));
  const kept = found.filter(({ strokes }) => strokes.length >= LEAST_SHARE.ofAll * fullest);
  const used = kept.flatMap(({ strokes }) => strokes);
  if (used.length < all.length) {
    const count = `${all.length - used.length} of ${all.length} readouts are left out`;
    notes.push(
      `${count}, as calibration lines, navigators or sparse frames: --rows and --per-image regroup them`,
    );
  }

  const names = [...new Set(kept.map(({ name }) => name))].sort((a, b) => parseInt(a) - parseInt(b));
  const echoTimesUs = names.map((name) => {
    const strokes = kept.find((image) => image.name === name)?.strokes ?? [];
    return Math.round(best(strokes, ({ nearest }) => -norm(nearest))?.echoTimeUs ?? 0);
  });
  return {
    geometry: geometryOf(used),
    images: kept.map(({ name, ...image }) => ({ ...image, echo: names.indexOf(name) })),
    echoTimesUs,
    volumes: rangeOf(kept.map(({ volume }) => volume))[1] + 1,
  };
}
