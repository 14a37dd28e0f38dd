import { describe, expect, test } from 'vitest';
import { centredGrid } from '../../../src/phantom/grid.js';
import { spreadOf } from '../../../src/solver/tissue/plan/pulse-spread.js';
import { siteGridFor } from '../../../src/solver/tissue/plan/site-grid.js';
import {
  cellOf,
  kernelsAt,
  mapNodesOf,
  solveForCoefficients,
} from '../../../src/solver/tissue/sampling/map-nodes.js';
import { shareIn, stackFor, zonesOf } from '../../../src/solver/tissue/sampling/stack.js';
import { repeat, uniform } from '../support.js';

function resultOf(steps: Generator) {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

test('a slight tilt of pulses that vary shears the planes under a thin slice, and not under a thick slab', () => {
  const grid = centredGrid([90, 100, 80], [2, 2, 2]);
  const shearUnder = (thicknessMm: number) => {
    const step = 4 / thicknessMm / 100;
    const samples = Float32Array.from(repeat(100, () => [3e-4, 0, 0.008 * step, 0, step]));
    const demands = { pulses: [spreadOf(samples)], pulsesVary: true, axesUsed: [true, true, true] };
    return siteGridFor(grid, demands, 1, 1)[0].shear;
  };
  expect(shearUnder(5)).toBeCloseTo(-0.008, 6);
  expect(shearUnder(140)).toBe(0);
});

describe('map nodes', () => {
  const between = uniform(3);
  const signalAt = ([a, b]: number[]) => Math.cos(0.8 * a - 0.5 * b);

  function interpolated(voxels: number[][], error: number) {
    const candidates = voxels.map((voxel) => [...voxel, 1]);
    const nodes = resultOf(mapNodesOf(candidates, 2, error));
    const coefficients = nodes.cells.map((cell) => {
      const values = new Float64Array(cell.count).map((_, n) => signalAt(cell.points.subarray(2 * n)));
      solveForCoefficients(cell, values, 0, 1);
      return values;
    });
    const points = Float64Array.from(voxels.flat());
    const errors = voxels.map((voxel, site) => {
      const cell = cellOf(nodes, points, site);
      const kernels = new Float64Array(nodes.cells[cell].count);
      kernelsAt(nodes.cells[cell], 2, points, site, kernels);
      return Math.abs(
        kernels.reduce((sum, value, n) => sum + value * coefficients[cell][n], -signalAt(voxel)),
      );
    });
    return {
      ...nodes,
      worst: Math.max(...errors),
      count: nodes.cells.reduce((sum, { count }) => sum + count, 0),
    };
  }

  const cloud = (width: number) => repeat(1500, () => [[between(0, width), between(0, width)]]);

  test.each([1e-2, 1e-4])('interpolate a smooth signal to about %f', (error) => {
    const { worst, count } = interpolated(cloud(3), error);
    expect(worst).toBeLessThan(3 * error);
    expect(count).toBeLessThan(100);
  });

  test('are fewer for voxels that lie on a curve', () => {
    const curve = repeat(1500, () => [between(0, 3)]).map((a) => [a, (a * a) / 3]);
    expect(interpolated(curve, 1e-3).count).toBeLessThan(interpolated(cloud(3), 1e-3).count / 2);
  });

  test('are split into cells where the maps range widely', () => {
    const { worst, cells } = interpolated(cloud(20), 1e-2);
    expect(cells.length).toBeGreaterThan(1);
    expect(worst).toBeLessThan(3e-2);
  });
});

describe('the stack', () => {
  const FINE = { sliceDensity: 2, sincReach: 8 };
  const EVERYWHERE = [-Infinity, Infinity];
  const integral = (stack, plane: number, profile: (height: number) => number) =>
    repeat(stack.positions, (p) => [shareIn(stack, plane, p) * profile(stack.first + p * stack.step)]).reduce(
      (sum, value) => sum + value,
    );

  test('gives each plane its own value of a profile within the band', () => {
    const stack = stackFor({ slab: false, selective: true }, [0, 9], 1, EVERYWHERE, FINE);
    for (const plane of [0, 4, 9])
      expect(integral(stack, plane, (h) => Math.cos(1.3 * h))).toBeCloseTo(Math.cos(1.3 * plane), 2);
  });

  test('averages a profile over a slab', () => {
    const stack = stackFor({ slab: true, selective: true }, [0, 0], 10, EVERYWHERE, FINE);
    expect(integral(stack, 0, (h) => Math.cos(5 * h))).toBeCloseTo(Math.sin(2.5) / 2.5, 3);
  });

  test('is absent where the pulses miss the tissue', () => {
    expect(stackFor({ slab: false, selective: true }, [0, 9], 1, [30, 32], FINE)).toBeUndefined();
  });

  test('is cut into a core and two tails that share its positions, but only if they are long', () => {
    const stack = stackFor({ slab: false, selective: true }, [0, 99], 1, EVERYWHERE, FINE);
    const zones = zonesOf(stack, [48, 52]);
    const heightsOf = ({ positions, first, step }) =>
      repeat(positions, (p) => [(first + p * step).toFixed(6)]);
    expect([1, 0, 2].flatMap((zone) => heightsOf(zones[zone]))).toEqual(heightsOf(stack));
    expect(zones[0].planes[1] - zones[0].planes[0]).toBeLessThan(22);
    expect(zonesOf(stack, [20, 80])).toEqual([stack]);
  });
});
