import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PARAMETERS } from '../../../src/solver/simd/bindings.js';
import { COMPLEX_BYTES, MAP_BYTES, MOST_TAPS, PLACE_BYTES } from '../../../src/solver/simd/layout.js';
import { WasmInstance } from '../../../src/solver/simd/instance.js';
import { complexIndex, integratePulse, storePulse, vectorsFor } from '../../../src/solver/simd/lanes.js';
import { LEAST_ERROR } from '../../../src/solver/thresholds.js';
import { Classes } from '../../../src/solver/tissue/epg/classes.js';
import { PulseMapper, storeLanes } from '../../../src/solver/tissue/epg/pulse-maps.js';
import { Basis } from '../../../src/solver/tissue/signal/basis.js';
import { gridAxis } from '../../../src/solver/tissue/signal/nufft-axis.js';
import { relativeError } from '../../support/signal.js';
import { repeat, uniform } from '../support.js';

const between = uniform(7);
const drawn = (count: number) => repeat(count, () => [[between(-1, 1), between(-1, 1)]]);
const times = ([a, b]: number[], [c, d]: number[]) => [a * c - b * d, a * d + b * c];
const turned = (value: number[], turns: number, size = 1) =>
  times(value, [size * Math.cos(2 * Math.PI * turns), size * Math.sin(2 * Math.PI * turns)]);
const total = (values: number[][]) => values.reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);

function storeRow(wasm: WasmInstance, values: number[][]) {
  const row = wasm.allocate(vectorsFor(values.length) * COMPLEX_BYTES);
  values.forEach(([re, im], lane) => {
    wasm.f32[complexIndex(row, lane)] = re;
    wasm.f32[complexIndex(row, lane) + 4] = im;
  });
  return row;
}

const readRow = ({ f32 }: WasmInstance, row: number, count: number) =>
  repeat(count, (lane) => [[f32[complexIndex(row, lane)], f32[complexIndex(row, lane) + 4]]]);

test('the bindings name the parameters as the kernels declare them', () => {
  const folder = new URL('../../../src/solver/kernels/', import.meta.url);
  const source = readdirSync(folder)
    .map((file) => readFileSync(new URL(file, folder), 'utf8'))
    .join('\n');
  for (const [name, parameters] of Object.entries(PARAMETERS)) {
    const [, list] = source.match(new RegExp(`export function ${name}\\(([^)]*)\\)`));
    expect([name, ...list.match(/\w+(?=:)/g)]).toEqual([name, ...parameters]);
  }
});

test.each([1e-2, 1e-4])('the NUFFT gives the Fourier sum within %f', (error) => {
  const wasm = new WasmInstance();
  const { kernels } = wasm;
  const [u, v] = [gridAxis([-9, 9], false, error), gridAxis([-5, 5], false, error)];
  const sites = drawn(19 * 11).map((value, n) => ({ value, x: (n % 19) - 9, y: Math.floor(n / 19) - 5 }));
  const table = wasm.allocate((u.cells + MOST_TAPS) * v.cells * COMPLEX_BYTES);
  for (const { value, x, y } of sites) {
    const cell = (y & (v.cells - 1)) * (u.cells + MOST_TAPS) + (x & (u.cells - 1));
    for (const part of [0, 1])
      wasm.f32[table / 4 + 8 * cell + 4 * part] =
        value[part] * u.deapodisation[x + 9] * v.deapodisation[y + 5];
  }
  const shape = { table, columns: u.cells, rows: v.cells };
  const [columnTwiddles, rowTwiddles] = [wasm.store(u.twiddles), wasm.store(v.twiddles)];
  const scratch = wasm.reserve(u.cells * COMPLEX_BYTES);
  kernels.transformTable({ ...shape, reach: v.reach, columnTwiddles, rowTwiddles, scratch });

  const ks = drawn(60).map((k) => k.map((part) => Math.fround(part / 2)));
  const [count, places] = [ks.length, wasm.reserve(ks.length * PLACE_BYTES)];
  [u, v].forEach(({ cells, taps, kernel }, axis) => {
    const path = { k: wasm.store(Float32Array.from(ks, (k) => k[axis])), offset: 0, count };
    const place = { unit: axis ? 1 : COMPLEX_BYTES, places: places + 4 * axis };
    kernels.placeSamples({ ...path, ...place, cells, taps, kernel: wasm.store(kernel) });
  });
  const factors = wasm.store(Float32Array.from(repeat(count, () => [0, 1])));
  const out = wasm.allocate(count * COMPLEX_BYTES);
  const taps = { columnTaps: u.taps, rowTaps: v.taps };
  kernels.interpolate({ ...shape, ...taps, places, factors, count, out, stride: COMPLEX_BYTES });

  const got = ks.flatMap((_, j) => readRow(wasm, out + j * COMPLEX_BYTES, 1)[0]);
  const exact = ks.flatMap(([ku, kv]) =>
    total(sites.map(({ value, x, y }) => turned(value, 0.25 - ku * x - kv * y))),
  );
  expect(relativeError(got, exact)).toBeLessThan(Math.hypot(error, LEAST_ERROR));
});

test('sumPlanes is the Fourier sum along the stack, and silent beyond its band', () => {
  const wasm = new WasmInstance();
  const [amplitudes, heights, ks] = [drawn(8), repeat(8, (i) => [i - 2.5]), [-0.3, 0, 0.21, 0.6]];
  const values = ks.map(() => drawn(8));
  const sums = wasm.allocate(16 * ks.length);
  // prettier-ignore
  wasm.kernels.sumPlanes({
    values: storeRow(wasm, values.flat()), count: ks.length, coils: 1, vectorCount: 2, used: 2,
    amplitudes: storeRow(wasm, amplitudes), heights: wasm.store(Float32Array.from(heights)),
    k: wasm.store(Float32Array.from(ks)), offset: 0.1, band: 0.5, perStep: 0, still: 0, slight: 0,
    sums, coilBytes: 0, scratch: wasm.reserve(4 * COMPLEX_BYTES),
  });
  const exact = ks.flatMap((k, j) =>
    total(heights.map((z, i) => turned(times(amplitudes[i], values[j][i]), -(k + 0.1) * z, +(k < 0.4)))),
  );
  expect(relativeError(wasm.f64.subarray(sums / 8, sums / 8 + 8), exact)).toBeLessThan(LEAST_ERROR);
});

test('sumPlanes follows a small change of k by its slope, on each coil', () => {
  const wasm = new WasmInstance();
  const [amplitudes, heights, ks] = [drawn(8), repeat(8, (i) => [i - 3.5]), repeat(7, (j) => [4e-4 * j])];
  const values = ks.map(() => [drawn(8), drawn(8)]);
  const exact = repeat(2, (coil) =>
    ks.flatMap((k, j) =>
      total(heights.map((z, i) => turned(times(amplitudes[i], values[j][coil][i]), -(k + 0.1) * z))),
    ),
  );
  const errorWith = (still: number) => {
    const sums = wasm.allocate(32 * ks.length);
    // prettier-ignore
    wasm.kernels.sumPlanes({
      values: storeRow(wasm, values.flat(2)), count: ks.length, coils: 2, vectorCount: 2, used: 2,
      amplitudes: storeRow(wasm, amplitudes), heights: wasm.store(Float32Array.from(heights)),
      k: wasm.store(Float32Array.from(ks)), offset: 0.1, band: 0.5, perStep: 0, still, slight: 1.3e-3,
      sums, coilBytes: 16 * ks.length, scratch: wasm.reserve(4 * COMPLEX_BYTES),
    });
    return relativeError(wasm.f64.subarray(sums / 8, sums / 8 + 4 * ks.length), exact);
  };
  const largestRad = 2 * Math.PI * 1.3e-3 * 3.5;
  expect(errorWith(0)).toBeLessThan(largestRad ** 2 / 2);
  expect(errorWith(1)).toBeGreaterThan(largestRad / 10);
});

test('classes that a pulse cannot tell apart are integrated once, and get the maps that each would alone', () => {
  const wasm = new WasmInstance();
  const lanes = repeat(30, (i) => [
    { positionMm: [i % 5, i, 0], dfHz: i < 15 ? 0 : 90, r1PerUs: 1e-6, r2PerUs: 1e-5, b1: 1 },
  ]);
  const samples = Float32Array.from(repeat(50, () => [0.004, 0.001, 0.003, 0, 0]));
  const [shared, alone] = [wasm.reserve(8 * MAP_BYTES), wasm.reserve(8 * MAP_BYTES)];
  const mapper = new PulseMapper(wasm, lanes);
  mapper.fill(shared, samples);
  integratePulse(wasm, storeLanes(wasm, lanes), 8, alone, storePulse(wasm, samples));
  const mapsAt = (address: number) => wasm.f32.subarray(address / 4, address / 4 + 2 * MAP_BYTES);
  expect(mapper.integrated).toBe(10 * 50);
  expect(relativeError(mapsAt(shared), mapsAt(alone))).toBeLessThan(1e-6);
});

test('an echo takes each class’s T2 and diffusion, and a phase for each position', () => {
  const wasm = new WasmInstance();
  const lanes = repeat(16, (i) => [
    {
      positionMm: [0, 0, 0],
      dfHz: 0,
      r1PerUs: 0,
      b1: 1,
      r2PerUs: i < 8 ? 1e-5 : 4e-5,
      adcMm2PerUs: i < 8 ? 3e-9 : 0,
    },
  ]);
  const [state, before] = [drawn(16), drawn(16)];
  const to = storeRow(wasm, before);
  const emission = {
    row: storeRow(wasm, state),
    gain: 0.7,
    us: 2e4,
    b: 1e8,
    turns: 0.3,
    turnsPerPosition: -0.11,
  };
  new Classes(wasm, lanes, 2).addEcho(to, emission);
  const exact = lanes.flatMap(({ r2PerUs, adcMm2PerUs }, i) =>
    total([
      before[i],
      turned(state[i], 0.3 - 0.11 * (i % 8), 0.7 * Math.exp(-2e4 * r2PerUs - 1e8 * adcMm2PerUs)),
    ]),
  );
  expect(relativeError(readRow(wasm, to, 16).flat(), exact)).toBeLessThan(1e-5);
});

test('the basis grows to the rank of the echoes, and gives each back', () => {
  const wasm = new WasmInstance();
  const nodes = repeat(21, (i) => [i]);
  const basis = new Basis(wasm, [{ nodes }], [Int32Array.from(nodes)]);
  const ways = repeat(3, () => [drawn(21)]);
  for (let echo = 0; echo < 10; echo++) {
    const mix = drawn(3);
    const values = nodes.map((n) => total(ways.map((way, w) => times(way[n], mix[w]))));
    const { address } = basis.expand(storeRow(wasm, values), 1e-4, 0);
    const amplitudes = readRow(wasm, address, basis.lanes);
    const modes = basis.sheets[0].modes.map((mode) => readRow(wasm, mode, 21));
    const rebuilt = nodes.flatMap((n) => total(modes.map((mode, p) => times(mode[n], amplitudes[p]))));
    expect(relativeError(rebuilt, values.flat())).toBeLessThan(1e-5);
  }
  expect(basis.lanes).toBe(3);
});

test('the basis leaves out the planes at the ends of an echo that hold next to nothing', () => {
  const wasm = new WasmInstance();
  const planes = repeat(20, (i) => [i]);
  const basis = new Basis(
    wasm,
    planes.map(() => ({ nodes: [0] })),
    planes.map((plane) => Int32Array.of(plane)),
  );
  const expand = (sizeAt) =>
    basis.expand(
      storeRow(
        wasm,
        planes.map((i) => [sizeAt(i), 0]),
      ),
      1e-4,
      1e-4,
    );
  expect(expand(() => 1)).toMatchObject({ firstVector: 0, endVector: 5 });
  expect(expand((i) => (i === 9 || i === 12 ? 1 : 1e-5))).toMatchObject({ firstVector: 2, endVector: 4 });
});
