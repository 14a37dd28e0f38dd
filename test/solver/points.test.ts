import { describe, expect, test } from 'vitest';
import { spinsFrom } from '../../src/index.js';
import { ringCoils } from '../../src/solver/coils.js';
import { MapSlots } from '../../src/solver/simd/map-slots.js';
import { relativeError } from '../support/signal.js';
import { CYCLES_PER_MM, filled, kick, moduleOf, repeat, scanOf, sinc, solved, uniform } from './support.js';

function randomSpins(count: number, { widthMm = 80, t2Ms = [20, 200], fatEvery = Infinity } = {}) {
  const random = uniform(7);
  return spinsFrom(
    repeat(count, (i) => [
      {
        xMm: random(-widthMm, widthMm),
        yMm: random(-widthMm, widthMm),
        zMm: random(-4, 4),
        pd: random(0.5, 1),
        t1Ms: random(300, 2000),
        t2Ms: t2Ms[0] * (t2Ms[1] / t2Ms[0]) ** random(0, 1),
        dfHz: random(-50, 50) - (i % fatEvery === 1 ? 440 : 0),
        b1: random(0.8, 1.2),
      },
    ]),
  );
}

const SAMPLES = 1200;
const spiral = moduleOf({
  daq: SAMPLES,
  gx: repeat(SAMPLES, (j) => [(Math.cos(j / 40) * j) / SAMPLES]),
  gy: repeat(SAMPLES, (j) => [(Math.sin(j / 40) * j) / SAMPLES]),
  gz: filled(30, 1),
});
const slice = moduleOf({
  rho: [...sinc(30, 200, 4), ...filled(100, 0), ...filled(20, 0.2)],
  gz: filled(200, 2),
});
const spirals = (shots: number) =>
  scanOf(
    repeat(shots, (i) => [
      { module: slice, transmitPhase: (58.5 * i * (i + 1)) % 180, rho: 1 - 0.1 * (i % 2), frequency: 300 },
      { module: spiral, rotation: 37 * i, gz: i / shots, textra: 2000 },
    ]),
  );

describe('the fast solver', () => {
  test('equals the reference on a few spins', async () => {
    const [scan, spins] = [spirals(4), randomSpins(50, { t2Ms: [0.5, 2000] })];
    const options = { coils: 3, gradientDelayUs: [3, -1, 0] };
    const [fast, reference] = [
      await solved(scan, spins, options),
      await solved(scan, spins, { ...options, solver: 'reference' }),
    ];
    expect(relativeError(fast.all, reference.all)).toBeLessThan(1e-4);
  });

  // Enough spins that the readout goes through the tree, against a plain sum over spins and samples.
  test.each([
    ['spread out', {}, 1],
    ['with fat, on several coils', { fatEvery: 3 }, 2],
    ['with T2 over six decades', { t2Ms: [0.001, 1000] }, 1],
    ['packed into one voxel', { widthMm: 0.5 }, 1],
  ])('sums many spins %s', async (_, kind, coils) => {
    const spins = randomSpins(12_000, kind);
    spins.b1.fill(1);
    const rows = [0, 50, 135].map((rotation) => ({ module: spiral, rotation, gz: 0 }));
    const { windows } = await solved(scanOf([{ module: kick(90) }, ...rows]), spins, { coils });
    const { gx, gy } = spiral.mod.waveforms[0];
    const area = (g: Int16Array, j: number) =>
      ((g.subarray(0, j).reduce((sum, v) => sum + v, 0) + (g[j] ?? 0) / 2) * 5 * CYCLES_PER_MM) / 32766;
    const start = afterKick(spins).map((m, i) => ({ ...m, i }));
    const [got, expected] = [[], []];
    const [cos, sin] = [Math.cos((50 * Math.PI) / 180), Math.sin((50 * Math.PI) / 180)];
    const lastCoil = ringCoils(coils)[coils - 1];
    const sensitivity = new Float64Array(2);
    for (let j = 0; j < SAMPLES; j += 37) {
      const kx = area(gx, SAMPLES) + cos * area(gx, j) - sin * area(gy, j);
      const ky = area(gy, SAMPLES) + sin * area(gx, j) + cos * area(gy, j);
      const ms = (SAMPLES + j + 0.5) * 0.004;
      let [re, im] = [0, 0];
      for (const { mx, my, i } of start) {
        lastCoil(spins.xMm[i], spins.yMm[i], spins.zMm[i], sensitivity);
        const phase =
          Math.atan2(my, mx) +
          Math.atan2(sensitivity[1], sensitivity[0]) -
          2 * Math.PI * (kx * spins.xMm[i] + ky * spins.yMm[i] + (spins.dfHz[i] * ms) / 1000);
        const size =
          spins.pd[i] *
          Math.hypot(mx, my) *
          Math.hypot(sensitivity[0], sensitivity[1]) *
          Math.exp(-ms / spins.t2Ms[i]);
        [re, im] = [re + size * Math.cos(phase), im + size * Math.sin(phase)];
      }
      expected.push(re, im);
      got.push(...windows[1].subarray(2 * ((coils - 1) * SAMPLES + j)).subarray(0, 2));
    }
    expect(relativeError(got, expected)).toBeLessThan(2e-4);
  });

  test.each(['fast', 'reference'])('gives the same bytes on 1, 2 and 5 threads (%s)', async (solver) => {
    const [scan, spins] = [spirals(3), randomSpins(solver === 'fast' ? 9000 : 23)];
    const runs = await Promise.all([1, 2, 5].map((threads) => solved(scan, spins, { solver, threads })));
    expect(runs.map(({ report }) => report.threads)).toEqual([1, 2, 5]);
    for (const { all } of runs.slice(1))
      expect(Buffer.from(all.buffer).equals(Buffer.from(runs[0].all.buffer))).toBe(true);
  });

  test('shards add up to the whole, even with more shards than spins', async () => {
    for (const [spins, count] of [
      [randomSpins(9000), 3],
      [randomSpins(2), 4],
    ]) {
      const whole = (await solved(spirals(3), spins)).all;
      const sum = new Float64Array(whole.length);
      for (let index = 0; index < count; index++) {
        (await solved(spirals(3), spins, { shard: { index, count } })).all.forEach(
          (value, i) => (sum[i] += value),
        );
      }
      expect(relativeError(sum, whole)).toBeLessThan(1e-6);
    }
  });

  test('says when nothing is excited', async () => {
    const rules = async (rho: number) =>
      (
        await solved(scanOf([{ module: kick(10), rho }, { module: spiral }]), randomSpins(3))
      ).report.diagnostics.map(({ rule }) => rule);
    expect(await rules(0)).toEqual(['no-signal']);
    expect(await rules(1)).toEqual([]);
  });

  test('stops when it is aborted', async () => {
    const stop = new AbortController();
    const run = solved(spirals(200), randomSpins(9000), {
      threads: 2,
      signal: stop.signal,
      onProgress: () => stop.abort(),
    });
    await expect(run).rejects.toMatchObject({ name: 'AbortError' });
  });

  test.each([
    { threads: 0 },
    { coils: 33 },
    { tolerance: 0 },
    { solver: 'quick' },
    { shard: { index: 2, count: 2 } },
  ])('refuses %j', (options) =>
    expect(solved(spirals(1), randomSpins(1), options)).rejects.toMatchObject({ name: 'InputError' }),
  );
});

/** Each spin just after `kick(90)`: relax 2 µs, turn about (B1, 0, df), relax 2 µs. */
function afterKick(spins) {
  return Array.from(spins.pd, (_, i) => {
    const offset = spins.dfHz[i] * 4e-6;
    const turns = Math.hypot(0.25, offset);
    const left = Math.exp(-0.002 / spins.t2Ms[i]);
    const [nx, nz, angle] = [0.25 / turns, offset / turns, 2 * Math.PI * turns];
    return { mx: left * nx * nz * (1 - Math.cos(angle)), my: left * nx * Math.sin(angle) };
  });
}

describe('the map cache', () => {
  const integrations = (ids: number[], capacity: number) => {
    const uses = repeat(Math.max(...ids) + 1, (id) => [ids.filter((other) => other === id).length]);
    const slots = new MapSlots(uses, capacity);
    const held: number[] = [];
    return ids.filter((id) => {
      const { slot, integrate } = slots.take(id);
      if (integrate) held[slot] = id;
      expect(slot).toBeLessThan(capacity);
      expect(held[slot]).toBe(id);
      return integrate;
    }).length;
  };

  test('integrates a repeated pulse once, and reuses its slot after its last use', () => {
    expect(integrations([0, 0, 0, 1, 1, 2, 2, 2], 2)).toBe(3);
  });

  test('keeps part of a cycle that is longer than the cache', () => {
    expect(
      integrations(
        repeat(3, () => [0, 1, 2, 3]),
        3,
      ),
    ).toBe(2 + 2 * 3);
  });
});
