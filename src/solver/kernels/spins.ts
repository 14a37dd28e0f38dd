// Moves point spins from pulse to pulse.
import {
  COMPLEX_BYTES,
  MAP_BYTES,
  LANES_BYTES,
  LANE_MX,
  LANE_MY,
  LANE_MZ,
  LANE_R1,
  LANE_R2,
} from '../simd/layout';
import {
  add,
  decay,
  flush,
  loss,
  mad,
  mul,
  phaseAt,
  splat,
  storeProduct,
  storeTurned,
  sub,
  timesIm,
  timesRe,
} from './math';

/** Writes each spin's transverse magnetisation after a moment k and a time, turned back by `turns` more. */
export function precess(
  laneData: usize,
  vectorCount: i32,
  out: usize,
  kx: f64,
  ky: f64,
  kz: f64,
  us: f64,
  turns: f64,
): void {
  for (const end = laneData + vectorCount * LANES_BYTES; laneData < end; laneData += LANES_BYTES) {
    const left = inline.always(decay(mul(v128.load(laneData, LANE_R2), splat(<f32>us))));
    const mx = mul(left, v128.load(laneData, LANE_MX));
    const my = mul(left, v128.load(laneData, LANE_MY));
    inline.always(storeTurned(out, mx, my, phaseAt(laneData, -kx, -ky, -kz, -us, -turns)));
    out += COMPLEX_BYTES;
  }
}

function mapRow(row: usize, x: v128, y: v128, z: v128): v128 {
  return add(
    mad(v128.load(row), x, mul(v128.load(row, 48), y)),
    mad(v128.load(row, 96), z, v128.load(row, 144)),
  );
}

/** Lets Mz recover for a time, applies the maps to it and to the result of `precess`, and turns by (cos, sin). */
export function applyPulse(
  laneData: usize,
  vectorCount: i32,
  transverse: usize,
  maps: usize,
  us: f32,
  cos: f32,
  sin: f32,
): void {
  for (const end = laneData + vectorCount * LANES_BYTES; laneData < end; laneData += LANES_BYTES) {
    const x = v128.load(transverse);
    const y = v128.load(transverse, 16);
    const before = v128.load(laneData, LANE_MZ);
    const z = mad(
      sub(splat(1), before),
      inline.always(loss(mul(v128.load(laneData, LANE_R1), splat(us)))),
      before,
    );
    const mx = inline.always(mapRow(maps, x, y, z));
    const my = inline.always(mapRow(maps + 16, x, y, z));
    v128.store(laneData, timesRe(mx, my, splat(cos), splat(sin)), LANE_MX);
    v128.store(laneData, timesIm(mx, my, splat(cos), splat(sin)), LANE_MY);
    v128.store(laneData, inline.always(flush(mapRow(maps + 32, x, y, z))), LANE_MZ);
    transverse += COMPLEX_BYTES;
    maps += MAP_BYTES;
  }
}

/** out = a·b, for vectors of complex numbers. */
export function multiply(a: usize, b: usize, out: usize, vectorCount: i32): void {
  for (let at: usize = 0; at < <usize>(vectorCount * COMPLEX_BYTES); at += COMPLEX_BYTES)
    inline.always(
      storeProduct(
        out + at,
        v128.load(a + at),
        v128.load(a + at, 16),
        v128.load(b + at),
        v128.load(b + at, 16),
      ),
    );
}
