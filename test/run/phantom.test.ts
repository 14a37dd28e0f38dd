import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadPhantom, runShard, simulate, spinsFrom } from 'toppe-sim';
import { gridForScan } from '../../src/phantom/builtin/resolution.js';
import { scratch } from '../support/cli.js';
import { daqModule, gradientModule, hardPulse, scanOf, trapezoid } from '../support/scans.js';
import { relativeError } from '../support/signal.js';

const along = (...mm) =>
  mm.map((resolutionMm, axis) => ({ resolutionMm, direction: [0, 0, 0].with(axis, 1) }));

describe('a built-in phantom', () => {
  test.each([
    [[], [2, 2, 2]],
    [
      [1.9999, 2.8, 3],
      [2, 2, 2],
    ],
    [
      [0.9375, 0.9375],
      [0.93, 0.93, 2],
    ],
    [
      [0.99999, 1.55, 5],
      [1, 1.5, 2],
    ],
  ])('for a scan of %j mm is made on %j', (resolution, voxelMm) => {
    expect(gridForScan(along(...resolution))).toEqual({ voxelMm });
  });

  test('is not made without bound, and says what it lacks', () => {
    expect(gridForScan(along(0.1, 0.1))).toEqual({ voxelMm: [0.62, 0.62, 2], neededMm: [0.1, 0.1, 2] });
  });

  // One line out to ±0.41 cycles/mm, whose ends are beyond a grid of 2 mm.
  const readout = daqModule({ gx: trapezoid(1, 20, 480), npre: 20, rfres: 480 });
  const prephaser = gradientModule({ gx: trapezoid(-1, 20, 230) });
  const line = scanOf(
    [hardPulse(90), prephaser, readout],
    [{ module: 1 }, { module: 2 }, { module: 3, acquire: 1 }],
  );
  const outer = ({ data }) => Math.hypot(...data.subarray(2 * 400, 2 * 440));

  test("fills the scan's k-space, unless a grid is given", async () => {
    const followed = await simulate(line, { phantom: 'sphere', threads: 1 });
    const given = await simulate(line, { phantom: 'sphere', threads: 1, voxelMm: 4 });
    expect([followed.voxelMm, given.voxelMm]).toEqual([
      [1.2, 2, 2],
      [4, 4, 4],
    ]);
    expect(outer(followed)).toBeGreaterThan(10 * outer(given));
  });

  test('on another grid is another run to a merge', async () => {
    const options = {
      phantom: 'sphere',
      threads: 1,
      shard: { index: 0, count: 1 },
      out: join(scratch(), 's'),
    };
    const digest = async (voxelMm) => (await runShard(line, { ...options, voxelMm })).shard.digest;
    expect(await digest(10)).not.toBe(await digest(11));
  });

  test('stops being made when asked', async () => {
    const signal = AbortSignal.timeout(20);
    await expect(loadPhantom('brain', { voxelMm: 0.5, signal })).rejects.toThrow(/timeout/);
  });
});

describe('a grid of spins', () => {
  // 40 TRs with one cycle/mm along z between them.
  const spoiler = gradientModule({ gz: trapezoid(2.936, 50, 150) });
  const train = (...spoil) => {
    const tr = (view) => [{ module: 1 }, { module: 2, acquire: 1, view }, ...spoil];
    const rows = Array.from({ length: 40 }, (_, n) => tr(n + 1)).flat();
    return scanOf([hardPulse(30), daqModule({ samples: 8 }), spoiler], rows);
  };
  const grid = (planes, t2Ms = 100) =>
    spinsFrom(
      Array.from({ length: 64 * planes }, (_, i) => {
        const [xMm, yMm, zMm] = [i % 8, (i >> 3) % 8, ((i >> 6) + 0.5) / planes - 0.5];
        return { xMm, yMm, zMm, pd: 1 / planes, t1Ms: 1000, t2Ms };
      }),
    );
  const warns = ({ diagnostics }) => diagnostics.some(({ rule }) => rule === 'phantom-unspoiled');

  test('gets a warning where it fails to spoil, and as tissue it spoils', async () => {
    const play = (phantom, asTissue = false) =>
      simulate(train({ module: 3 }), { phantom, asTissue, threads: 1 });
    const [flat, sparse, dense] = [await play(grid(1)), await play(grid(2)), await play(grid(48))];
    const tissue = await play(grid(2), true);
    expect([flat, sparse, dense, tissue].map(warns)).toEqual([true, true, false, false]);
    expect(relativeError(flat.data, dense.data)).toBeGreaterThan(0.2);
    expect(tissue.solver?.method).toBe('tissue');
  });

  test('gets none without a spoiler, or where T2 leaves nothing to spoil', async () => {
    expect(warns(await simulate(train(), { phantom: grid(1), threads: 1 }))).toBe(false);
    expect(warns(await simulate(train({ module: 3 }), { phantom: grid(1, 0.3), threads: 1 }))).toBe(false);
  });
});
