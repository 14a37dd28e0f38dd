// Each example's physics, recovered from its Pfile.
import { expect, it } from 'vitest';
import { phantomFromArrays, phantomFromShapes, spinsFrom } from 'toppe-sim';
import { EXAMPLES } from '../../sims/index.js';
import { relativeError } from '../support/signal.js';
import { DEG, ernst, scanned } from './support.js';

const SIGMA_MM = 8;
const BLOB_MM3 = (2 * Math.PI) ** 1.5 * SIGMA_MM ** 3;
const blob = (tissue) =>
  phantomFromShapes([{ shape: 'gaussian', sigmaMm: SIGMA_MM, ...tissue }], { voxelMm: 4 });

const brightest = (voxels) => voxels.reduce((a, b) => (b.value > a.value ? b : a));
const distance = (a: number[], b: number[]) => Math.hypot(...a.map((mm, axis) => mm - b[axis]));
const phaseBetween = ([a, b]: number[], [c, d]: number[]) => Math.atan2(b * c - a * d, a * c + b * d);
const errorOf = (got: number, expected: number) => relativeError([got], [expected]);

it('spin-warp shows a spin where it is, and none from outside the slice', async () => {
  const tissue = { t1Ms: 100, t2Ms: 5 };
  const phantom = spinsFrom([
    { xMm: 30, yMm: -45, ...tissue },
    { xMm: -60, yMm: 15, zMm: 4, ...tissue },
  ]);
  const voxels = await (await scanned(EXAMPLES['spin-warp'].build(), phantom)).voxels();
  const spin = brightest(voxels);
  expect(distance(spin.mm, [30, -45, 0])).toBeLessThan(0.1);
  expect(brightest(voxels.filter(({ mm }) => mm[0] < 0)).value).toBeLessThan(0.01 * spin.value);
});

it('spgr3d gives the Ernst signal', async () => {
  const { centre } = await scanned(EXAMPLES.spgr3d.build(), blob({ t1Ms: 800, t2Ms: 40 }));
  // RF spoiling is not ideal: at this T2 it leaves a per cent or two.
  expect(errorOf(centre(0), BLOB_MM3 * ernst(15, 10, 800) * Math.exp(-2.3 / 40))).toBeLessThan(0.02);
});

it("presto's phase off resonance gives a TE of 20 ms, at a TR of 14 ms", async () => {
  const scan = EXAMPLES.presto.build();
  const first = scan.modules[1].mod.waveforms[0].gx.findIndex((g) => g !== 0);
  const centreAt = async (dfHz: number) =>
    (await scanned(scan, blob({ t1Ms: 1000, t2Ms: 80, dfHz }))).view(25, 0, 1)[first];
  const [on, off] = [await centreAt(0), await centreAt(15)];
  expect((1000 * phaseBetween(on, off)) / (2 * Math.PI * 15)).toBeCloseTo(20, 1);
  // One more pulse has passed over the echo, and left cos²(α/2) of it.
  const expected = BLOB_MM3 * ernst(10, 14, 1000) * Math.cos(5 * DEG) ** 2 * Math.exp(-20 / 80);
  expect(errorOf(Math.hypot(...on), expected)).toBeLessThan(0.05);
});

it('bloch-siegert maps B1 within 2 %', async () => {
  const [n, voxelMm] = [40, 4];
  const b1At = (x: number, y: number) => 1 + x / 250 - (y / 160) ** 2;
  const map = (valueAt) =>
    Array.from({ length: n * n * 5 }, (_, i) =>
      valueAt(...[i % n, Math.floor(i / n) % n].map((j) => (j - (n - 1) / 2) * voxelMm)),
    );
  const density = map((x, y) => Math.exp(-((Math.hypot(x, y) / 62) ** 6)));
  const tissues = [{ density, b1: map(b1At), t1Ms: 800, t2Ms: 70, dfHz: 25 }];
  const scan = EXAMPLES['bloch-siegert'].build();
  const { line } = await scanned(scan, phantomFromArrays({ size: [n, n, 5], voxelMm, tissues }));
  const kSpaces = [0, 1].map((echo) => Array.from({ length: 96 }, (_, y) => line(1, echo, y + 1)));

  function pixel(kSpace: number[][][], x: number, y: number) {
    const sum = [0, 0];
    kSpace.forEach((samples, j) =>
      samples.forEach(([re, im], i) => {
        const rad = (2 * Math.PI * ((i - 48) * x + (j - 48) * y)) / 240;
        sum[0] += re * Math.cos(rad) - im * Math.sin(rad);
        sum[1] += re * Math.sin(rad) + im * Math.cos(rad);
      }),
    );
    return sum;
  }
  // Each shift is 2π·∫(γ·B1)²/(2f)·dt. For a Fermi shape, that integral spans its width less two edge times.
  const nominalRad = (2 * Math.PI * (4257.6 * 0.1) ** 2 * (6000 - 16 * 150) * 1e-6) / (2 * 4000);
  for (const x of [-40, -20, 0, 20, 40]) {
    for (const y of [-30, 0, 30]) {
      const b1 = Math.sqrt(phaseBetween(pixel(kSpaces[0], x, y), pixel(kSpaces[1], x, y)) / (2 * nominalRad));
      expect(errorOf(b1, b1At(x, y))).toBeLessThan(0.02);
    }
  }
});

it("dess's echoes have the ratio of the closed form", async () => {
  const [t1Ms, t2Ms] = [1000, 70];
  const [e1, e2, cos] = [Math.exp(-15 / t1Ms), Math.exp(-15 / t2Ms), Math.cos(35 * DEG)];
  const p = 1 - e1 * cos - e2 ** 2 * (e1 - cos);
  const q = e2 * (1 - e1) * (1 + cos);
  const r = (1 - e2 ** 2) / Math.sqrt(p ** 2 - q ** 2);
  // The FID is read 2.3 ms after a pulse, and the echo as long before the next.
  const fid = (1 - (e1 - cos) * r) * Math.exp(-2.3 / t2Ms);
  const echo = (1 - (1 - e1 * cos) * r) * Math.exp(2.3 / t2Ms);
  const { centre } = await scanned(EXAMPLES.dess.build(), blob({ t1Ms, t2Ms }));
  expect(errorOf(centre(1) / centre(0), echo / fid)).toBeLessThan(0.005);
});

it('tailored-rf shows its target pattern in a uniform object', async () => {
  const object = { shape: 'ellipsoid', radiiMm: [85, 105, 85], t1Ms: 100, t2Ms: 50 } as const;
  const { voxels } = await scanned(
    EXAMPLES['tailored-rf'].build(),
    phantomFromShapes([object], { voxelMm: 6 }),
  );
  const inside = (await voxels()).filter(
    ({ mm }) => Math.hypot(...mm.map((at, axis) => at / object.radiiMm[axis])) < 0.9,
  );
  const wanted = inside.map(({ mm: [x, y, z] }) =>
    ernst(10 * Math.exp(-(Math.hypot((x - 15) / 45, (y + 20) / 60, z / 45) ** 3)), 30, 100),
  );
  const scale = Math.hypot(...wanted) / Math.hypot(...inside.map(({ value }) => value));
  expect(
    relativeError(
      inside.map(({ value }) => value * scale),
      wanted,
    ),
  ).toBeLessThan(0.07);
});

it('epi shows spins in their own slices and places, and no fat', async () => {
  const places = [
    [30, -45, -44],
    [-60, 15, 12],
  ];
  const fat = { xMm: 0, yMm: 0, zMm: 36, dfHz: -440 };
  const spins = [...places.map(([xMm, yMm, zMm]) => ({ xMm, yMm, zMm })), fat];
  const phantom = spinsFrom(spins.map((spin) => ({ ...spin, t1Ms: 400, t2Ms: 60 })));
  const voxels = await (await scanned(EXAMPLES.epi.build(), phantom)).voxels();
  const inSlice = (zMm: number) => brightest(voxels.filter(({ mm }) => Math.abs(mm[2] - zMm) < 1));
  for (const place of places) expect(distance(inSlice(place[2]).mm, place)).toBeLessThan(0.1);
  expect(inSlice(fat.zMm).value).toBeLessThan(0.2 * inSlice(12).value);
});

it('spin-echo gives T2, whatever T2′ and the off-resonance', async () => {
  const t2Ms = 80;
  const { centre } = await scanned(
    EXAMPLES['spin-echo'].build(),
    blob({ t1Ms: 1000, t2Ms, t2PrimeMs: 15, dfHz: 30 }),
  );
  const logs = [0, 1, 2, 3].map((echo) => Math.log(centre(echo)));
  const slopePerEcho = logs.reduce((sum, log, echo) => sum + (echo - 1.5) * log, 0) / 5;
  expect(errorOf(-25 / slopePerEcho, t2Ms)).toBeLessThan(0.01);
});
