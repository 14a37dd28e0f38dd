// One small sequence as a .pge file of any layout, packed straight from the format's description.

export const RELEASES = ['2.0', '2.1', '2.2', '2.3.0', '2.4.0 and later'];

/** A block pulse, a delay that varies, and a readout under three kinds of gradient; then that again, changed. */
export function pgeBytes(release: string, littleEndian = true): Uint8Array {
  const age = RELEASES.indexOf(release);
  const view = new DataView(new ArrayBuffer(4096));
  let at = 0;
  const packer =
    (size, set) =>
    (...values: number[]) =>
      values.forEach((value) => view[set]((at += size) - size, value, littleEndian));
  const [i16, i32, f32] = [packer(2, 'setInt16'), packer(4, 'setInt32'), packer(4, 'setFloat32')];

  i16(47, 2);
  i32(1);
  f32(700e-6);
  i16(age === 0 ? 1 : 2, 1);
  i32(2);
  f32(400e-6, ...(age === 0 ? [] : [0, 400e-6]), 1, 1, 0, 0, 400e-6, 100e-6, 400e-6);
  i16(0, 0, 0, 0, 0);

  i32(2);
  f32(1000e-6);
  i16(0, 1);
  f32(0, 100e-6, 640e-6, 100e-6);
  i16(2);
  f32(8e-6);
  i32(3);
  f32(4e-6, 0.5, 1, 0.5);
  i16(3);
  f32(0);
  i32(3);
  f32(0, 0, 100e-6, 300e-6, 0, -1, 0);
  i16(1);
  i32(16);
  f32(40e-6, 101e-6);
  i16(0);

  const delayId = age === 4 ? -1 : 0;
  i16(1, 1, 3, 1, delayId, 2);
  if (age === 0) f32(1.5);
  i32(1);
  if (age === 4) i16(1);

  i32(6);
  i16([13, 14, 23, 23, 23][age]);
  const row = (id, rf, [x, y, z], phase, length) => {
    if (age >= 2) f32(1, id, ...rf, x, 7, y, 7, z, 7, phase, length, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1);
    else f32(1, id, ...rf, x, y, z, phase, length, 7, 7, 7, ...(age === 1 ? [0] : []));
  };
  for (const n of [1, 2]) {
    row(1, [50 * n, 0.3 * n, 100 * n], [0, 0, 0], 0, 700e-6);
    row(delayId, [0, 0, 0], [0, 0, 0], 0, n * 1e-3);
    row(2, [0, 0, 0], [1e5 / n, -2e4 * n, 3e4], 0.5 * n, 1000e-6);
  }
  f32(1, 100, 1e5, 0, 6.4e-3);
  i32(2, 2, ...(age >= 3 ? [6] : []));
  return new Uint8Array(view.buffer, 0, at);
}
