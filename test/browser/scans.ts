import { daqModule, even, hardPulse, scanOf, trapezoid, constant } from '../support/scans.js';

/** A 2D gradient echo with a field of view of about 240 mm: one dummy TR, and then 16 views. Each TR has a row for each echo. */
export function gradientEcho({ echoes = 1, repeats = 1 } = {}) {
  const prephaser = trapezoid(-0.306, 10, 65);
  const gx = [...prephaser, ...trapezoid(0.306, 10, 140), ...prephaser, 0];
  const encode = trapezoid(0.261, 10, 65);
  const gy = [...encode, ...constant(161, 0), ...encode.map((value) => -value), 0];
  const rows = Array.from({ length: 1 + 16 * repeats }, (_, tr) => {
    const view = 1 + ((tr + 15) % 16);
    const read = { module: 2, gy: even((view - 9) / 8), view, acquire: Number(tr > 0) };
    return [{ module: 1 }, ...Array.from({ length: echoes }, (_, echo) => ({ ...read, echo }))];
  });
  return scanOf(
    [hardPulse(20, 100, { durationUs: 1000 }), daqModule({ gx, gy, durationUs: 2000 })],
    rows.flat(),
  );
}
