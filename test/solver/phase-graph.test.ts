import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { straightGap } from '../../src/physics/gap.js';
import { WasmInstance } from '../../src/solver/simd/instance.js';
import { complexIndex } from '../../src/solver/simd/lanes.js';
import { Classes } from '../../src/solver/tissue/epg/classes.js';
import { PhaseGraph } from '../../src/solver/tissue/epg/graph.js';
import { TwinGraph } from '../../src/solver/tissue/epg/twin.js';
import { repeat } from './support.js';

const ORIGIN = [0, 0, 0];
const UNIT = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const TURNED = [
  [0.6, 0.8, 0],
  [0, 0, 1],
  [0.8, -0.6, 0],
];
const EVERYWHERE = UNIT.map((along) => ({ along, least: -Infinity, most: Infinity }));
const STILL = { t1Ms: Infinity, t2Ms: Infinity, dfHz: 0, adcMm2PerMs: 0 };

describe('the float64 twin', () => {
  test('gives the spin echo sin α₁·sin²(α₂/2), and the stimulated echo ½·sin α₁·sin α₂·sin α₃', () => {
    const graph = new TwinGraph(STILL);
    graph.pulse(1.1, 0.3);
    graph.gap([1, 0, 0], 1);
    graph.pulse(0.8, 2);
    expect(Math.hypot(...graph.F.at([-1, 0, 0]))).toBeCloseTo(Math.sin(1.1) * Math.sin(0.4) ** 2, 12);
    graph.gap([0, 1, 0], 1);
    graph.pulse(2.2, -1);
    expect(Math.hypot(...graph.F.at([-1, 0, 0]))).toBeCloseTo(
      (Math.sin(1.1) * Math.sin(0.8) * Math.sin(2.2)) / 2,
      12,
    );
  });

  test('keeps the length of every spin where nothing relaxes', () => {
    const graph = new TwinGraph(STILL);
    for (let i = 1; i < 6; i++) {
      graph.pulse(i, i * i);
      graph.gap([i % 2, 1, 0], 1);
    }
    const power = [...graph.F.list(), ...graph.Z.list()].reduce(
      (sum, { value }) => sum + Math.hypot(...value) ** 2,
      0,
    );
    expect(power).toBeCloseTo(1, 12);
  });
});

/** Plays steps of `{ k, ms, flipRad, phaseRad }` on the SIMD graph, with one class for each lane. */
function played(steps, lanes, settings = {}) {
  const wasm = new WasmInstance();
  const classes = new Classes(wasm, lanes);
  classes.expect(steps.map(() => 1));
  const graph = new PhaseGraph(wasm, classes, {
    floor: 1e-9,
    fewestStates: 1,
    mostStates: 5000,
    axes: TURNED,
    radPerUnit: [100, 100, 100, 0],
    resolvedMm: 0,
    mergeShare: 1,
    decayUntilEcho: { near: 0, decayPerCycle: 0, decayPerUs: 0 },
    meanDfHz: 0,
    r1PerUs: 0,
    r2PerUs: 0,
    adcMm2PerUs: 0,
    diffuses: true,
    ...settings,
  });
  const instant = { k: ORIGIN, us: 0 };
  steps.forEach(({ k, ms, flipRad, phaseRad }, number) => {
    const samples = () => Float32Array.of(flipRad / (2 * Math.PI), 0, 0, 0, 0);
    graph.play({
      type: 'pulse',
      number,
      gap: straightGap({ k, us: 1000 * ms }),
      phaseRad,
      samples,
      before: instant,
      after: instant,
    });
  });
  const valueOf = ({ row }, lane: number) => [0, 4].map((part) => wasm.f32[complexIndex(row, lane) + part]);
  return { graph, states: graph.statesWithin(EVERYWHERE), valueOf };
}

function twinOf(steps, tissue, b1 = 1) {
  const twin = new TwinGraph(tissue);
  for (const { k, ms, flipRad, phaseRad } of steps) {
    twin.gap(k, ms);
    twin.pulse(b1 * flipRad, phaseRad);
  }
  return twin;
}

const laneOf = ({ t1Ms, t2Ms, adcMm2PerMs }, b1 = 1, positionMm = ORIGIN) => ({
  positionMm,
  dfHz: 0,
  r1PerUs: 1e-3 / t1Ms,
  r2PerUs: 1e-3 / t2Ms,
  b1,
  adcMm2PerUs: 1e-3 * adcMm2PerMs,
});

describe('the SIMD phase graph', () => {
  const real = (min: number, max: number) => fc.double({ min, max, noNaN: true });
  const order = fc.integer({ min: -2, max: 2 }).map((n) => 4 * n);
  const step = fc.record({
    k: fc.tuple(order, order, order),
    ms: real(1, 30),
    flipRad: real(0.1, 3),
    phaseRad: real(-3, 3),
  });
  // The pulse lasts 4 µs in one and no time in the other, so relaxation is slow.
  const tissue = fc.record({
    t1Ms: real(1000, 4000),
    t2Ms: real(500, 1000),
    adcMm2PerMs: real(0, 3e-6),
    b1: real(0.5, 1.5),
  });

  test('holds the same states as the twin, in every class', () =>
    fc.assert(
      fc.property(
        fc.array(step, { minLength: 1, maxLength: 7, size: 'max' }),
        fc.array(tissue, { minLength: 1, maxLength: 6 }),
        real(-100, 100),
        (steps, tissues, dfHz) => {
          const { states, valueOf } = played(
            steps,
            tissues.map((one) => laneOf(one, one.b1)),
            { meanDfHz: dfHz },
          );
          tissues.forEach((one, lane) => {
            const { F } = twinOf(steps, { ...one, dfHz }, one.b1);
            let missing = F.list().reduce((sum, { value }) => sum + Math.hypot(...value) ** 2, 0);
            for (const state of states) {
              const [got, wanted] = [valueOf(state, lane), F.at(state.k)];
              expect(Math.hypot(got[0] - wanted[0], got[1] - wanted[1])).toBeLessThan(3e-5);
              missing -= Math.hypot(...wanted) ** 2;
            }
            expect(Math.abs(missing)).toBeLessThan(1e-9);
          });
        },
      ),
      { seed: 11, numRuns: 30 },
    ));

  const water = { ...STILL, t1Ms: 3000, t2Ms: 2000 };

  test('moves states along the normal without changing any spin', () => {
    const steps = repeat(30, (i) => [{ k: [0, 0, 0.0043], ms: 5, flipRad: 0.9, phaseRad: i * i }]);
    const heights = [-2, -0.7, 0.4, 1.9];
    const lanes = heights.map((z) => laneOf(water, 1, [0, 0, z]));
    const { states, valueOf } = played(steps, lanes, { axes: UNIT, resolvedMm: 1 });
    const all = twinOf(steps, water).F.list();
    expect(states.length).toBeLessThan(all.length / 2);
    heights.forEach((z, lane) => {
      const real = (terms) =>
        terms.reduce(
          (sum, { q, value }) =>
            sum + value[0] * Math.cos(2 * Math.PI * q[2] * z) + value[1] * Math.sin(2 * Math.PI * q[2] * z),
          0,
        );
      expect(real(states.map((state) => ({ q: state.k, value: valueOf(state, lane) })))).toBeCloseTo(
        real(all),
        3,
      );
    });
  });

  const branching = repeat(9, (i) => [{ k: [3 ** i, 0, 0], ms: 1, flipRad: 1.2, phaseRad: i }]);

  test('keeps no more states than fit, and says so', () => {
    const { graph } = played(branching, [laneOf(water)], { mostStates: 50 });
    expect(graph).toMatchObject({ overflowed: true });
    expect(graph.kept).toBeLessThanOrEqual(50);
    expect(graph.kept).toBeGreaterThan(25);
  });

  test('keeps the strongest few however high the floor', () => {
    const { graph } = played(branching, [laneOf(water)], { floor: 10, fewestStates: 12 });
    expect(graph.kept).toBeGreaterThanOrEqual(12);
    expect(graph.overflowed).toBe(false);
  });
});
