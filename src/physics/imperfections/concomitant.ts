// The concomitant (Maxwell) field of symmetric gradient coils, to lowest order (Bernstein et al., Magn Reson Med 1998):
//   Bc = [(Gx·z − Gz·x/2)² + (Gy·z − Gz·y/2)²] / (2·B0)
import type { Vector3 } from '../../math/vector.js';
import { GAMMA_HZ_PER_GAUSS, GAUSS_PER_TESLA } from '../../scan/constants.js';

/** Two vectors p and q: while a steady gradient covers `k` in `us`, a spin at r turns by (p·r)² + (q·r)² more each µs. */
export function concomitantVectors(k: Vector3, us: number, fieldTesla: number): [Vector3, Vector3] {
  const larmorPerUs = GAMMA_HZ_PER_GAUSS * GAUSS_PER_TESLA * fieldTesla * 1e-6;
  const scale = us > 0 ? 1 / (us * Math.sqrt(2 * larmorPerUs)) : 0;
  return [
    [(-scale * k[2]) / 2, 0, scale * k[0]],
    [0, (-scale * k[2]) / 2, scale * k[1]],
  ];
}
