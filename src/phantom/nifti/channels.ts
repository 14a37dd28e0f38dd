import { newMap } from '../grid.js';
import type { ComplexField, Field } from '../model.js';

const at = (field: Field, voxel: number): number => (typeof field === 'number' ? field : field[voxel]);

/** `value` at each voxel, or once if every field that it reads is uniform. */
function derive(from: ComplexField[], value: (voxel: number) => number): Field {
  const map = from.flatMap(({ re, im }) => [re, im]).find((field) => typeof field !== 'number');
  if (!map) return value(0);
  const derived = newMap({ size: [map.length, 1, 1] });
  for (let voxel = 0; voxel < map.length; voxel++) derived[voxel] = value(voxel);
  return derived;
}

/**
 * The transmit channels, all driven alike, as one magnitude. Its phase turns the magnetisation about z by a fixed
 * angle at each place, so the signal is the same with that phase in the receive maps.
 */
export function foldTransmit(
  transmit: ComplexField[],
  receive: ComplexField[],
): { b1: Field; receive: ComplexField[] } {
  const total = (part: keyof ComplexField): Field => {
    const fields = transmit.map((channel) => channel[part]);
    if (fields.length === 1) return fields[0];
    if (fields.every((field) => field === 0)) return 0;
    return derive(transmit, (voxel) => fields.reduce<number>((sum, field) => sum + at(field, voxel), 0));
  };
  const sum = { re: total('re'), im: total('im') };
  const everywhere = (field: Field, holds: (value: number) => boolean): boolean =>
    typeof field === 'number' ? holds(field) : field.every(holds);
  if (everywhere(sum.im, (im) => im === 0) && everywhere(sum.re, (re) => re >= 0)) {
    return { b1: sum.re, receive };
  }

  // Outside the tissue a map may be infinite; the products below must not turn that into NaN.
  const phase = derive([sum], (voxel) => Math.atan2(at(sum.im, voxel), at(sum.re, voxel)) || 0);
  const turned = ({ re, im }: ComplexField, voxel: number, by: number): number => {
    const angle = at(phase, voxel) + by;
    return at(re, voxel) * Math.cos(angle) - at(im, voxel) * Math.sin(angle) || 0;
  };
  return {
    b1: derive([sum], (voxel) => Math.hypot(at(sum.re, voxel), at(sum.im, voxel)) || 0),
    receive: receive.map((channel) => ({
      re: derive([sum, channel], (voxel) => turned(channel, voxel, 0)),
      im: derive([sum, channel], (voxel) => turned(channel, voxel, -Math.PI / 2)),
    })),
  };
}
