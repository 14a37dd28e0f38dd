// The coordinates in which voxels of one tissue differ, beside their height: its maps, and any pattern within the planes.
import type { Vector3 } from '../../../math/vector.js';
import type { Material, PropertyName } from '../plan/material.js';

export interface MapAxis {
  /** T2′ is no coordinate: it acts on the echoes alone. */
  name: Exclude<PropertyName, 'r2PrimePerUs'>;
  /** A rate's coordinate is log(rate + knee), since a rate far below the knee is as good as 0. */
  knee?: number;
  /** Of the coordinate, over the tissue. */
  range: number;
}

/** A direction within the planes, and how far a step along u and along v moves along it, in mm. */
export interface PatternAxis {
  direction: Vector3;
  perSite: [number, number];
}

/** An axis, with the length over which the signal is smooth along it. */
export type NodeAxis = (MapAxis | PatternAxis) & { length: number };

export const mapCoordinate = ({ knee }: Pick<MapAxis, 'knee'>, value: number): number =>
  knee === undefined ? value : Math.log(value + knee);

export const mapValue = ({ knee }: MapAxis, coordinate: number): number =>
  knee === undefined ? coordinate : Math.max(Math.exp(coordinate) - knee, 0);

export function mapAxesOf(material: Material, durationUs: number): MapAxis[] {
  // The log is only taken where no step of the rate can make it negative, which `mapValue` would cut off.
  const knee = (name: 'r1PerUs' | 'r2PerUs'): number =>
    material[name].least * durationUs > 1e-3 ? 0 : 0.1 / durationUs;
  const { least, most } = material.adcMm2PerUs;
  const axes: Omit<MapAxis, 'range'>[] = [
    { name: 'b1' },
    { name: 'dfHz' },
    { name: 'r2PerUs', knee: knee('r2PerUs') },
    { name: 'r1PerUs', knee: knee('r1PerUs') },
    { name: 'adcMm2PerUs', knee: least > most / 100 ? 0 : most / 100 },
  ];
  return axes
    .filter(({ name }) => material[name].map)
    .map((axis) => {
      const { least, most } = material[axis.name];
      return { ...axis, range: mapCoordinate(axis, most) - mapCoordinate(axis, least) };
    })
    .filter(({ range }) => range > 0);
}
