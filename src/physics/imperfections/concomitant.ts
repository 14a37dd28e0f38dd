// The concomitant (Maxwell) field of symmetric gradient coils, to lowest order (Bernstein et al., Magn Reson Med 1998):
//   Bc = [(Gx·z − Gz·x/2)² + (Gy·z − Gz·y/2)²] / (2·B0)
import type { Vector3 } from '../../math/vector.js';
import { GAMMA_HZ_PER_GAUSS, GAUSS_PER_TESLA } from '../../scan/constants.js';

/** With it, a steady gradient that covers k in a time turns a spin by scale × [(kx·z − kz·x/2)² + (ky·z − kz·y/2)²] / time, in µs. */
export const concomitantScale = (fieldTesla: number): number =>
  1e6 / (2 * GAMMA_HZ_PER_GAUSS * GAUSS_PER_TESLA * fieldTesla);

/** What the field turns a spin at r by each µs, while a steady gradient covers `k` in `us`. */
export function concomitantRate(k: Vector3, us: number, fieldTesla: number): (r: Vector3) => number {
  const scale = us > 0 ? concomitantScale(fieldTesla) / us ** 2 : 0;
  return (r) => scale * ((k[0] * r[2] - (k[2] * r[0]) / 2) ** 2 + (k[1] * r[2] - (k[2] * r[1]) / 2) ** 2);
}
