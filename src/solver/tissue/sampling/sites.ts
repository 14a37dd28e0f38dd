import type { Field } from '../../../phantom/model.js';
import { PROPERTIES, type PropertyName } from '../plan/material.js';
import { mapCoordinate, type NodeAxis } from './coordinates.js';
import type { SiteVolume } from './volume.js';

/** The sites of one plane that hold tissue. */
export interface PlaneSites {
  plane: number;
  count: number;
  u: Int32Array;
  v: Int32Array;
  density: Float32Array;
  /** Each property that has a map, in the solver's units. */
  maps: Partial<Record<PropertyName, Float32Array>>;
  receive: Field[];
}

/** `keeps` picks among the sites by their order in the plane. */
export function sitesOf(
  volume: SiteVolume,
  plane: number,
  leastDensity: number,
  keeps?: (site: number) => boolean,
): PlaneSites {
  const { bounds, start, strides, density } = volume;
  const [[uFirst, uLast], [vFirst, vLast]] = bounds;
  const [us, vs, places] = [0, 1, 2].map(() => new Int32Array((uLast - uFirst + 1) * (vLast - vFirst + 1)));
  let [count, seen] = [0, 0];
  for (let v = vFirst; v <= vLast; v++) {
    for (let u = uFirst; u <= uLast; u++) {
      const place = start + u * strides[0] + v * strides[1] + plane * strides[2];
      if (Math.abs(density[place]) <= leastDensity || (keeps && !keeps(seen++))) continue;
      us[count] = u;
      vs[count] = v;
      places[count++] = place;
    }
  }
  const pick = (map: Float32Array, convert?: (value: number) => number): Float32Array => {
    const values = new Float32Array(count);
    for (let site = 0; site < count; site++)
      values[site] = convert ? convert(map[places[site]]) : map[places[site]];
    return values;
  };
  return {
    plane,
    count,
    u: us.slice(0, count),
    v: vs.slice(0, count),
    density: pick(density),
    maps: Object.fromEntries(
      Object.entries(volume.maps).map(([name, map]) => [
        name,
        pick(map, PROPERTIES[name as PropertyName].from),
      ]),
    ),
    receive: volume.receive.map((part) => (typeof part === 'number' ? part : pick(part))),
  };
}

/** Each site's coordinates, in units of the axes' lengths, site after site. */
export function coordinatesOf({ count, u, v, maps }: PlaneSites, axes: NodeAxis[]): Float64Array {
  const points = new Float64Array(count * axes.length);
  axes.forEach((axis, a) => {
    for (let site = 0; site < count; site++) {
      const coordinate =
        'name' in axis
          ? mapCoordinate(axis, maps[axis.name]![site])
          : axis.perSite[0] * u[site] + axis.perSite[1] * v[site];
      points[site * axes.length + a] = coordinate / axis.length;
    }
  });
  return points;
}
