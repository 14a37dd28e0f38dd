import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { makeSpiralReadout } from 'toppe-sim';
import { anyScanner, between, expectPlayable, K_UNIT, kOf, LIMITS, peak, SEEDED, slews } from './support.js';

const FEW = { ...SEEDED, numRuns: 15 };
const count = (min: number, max: number) => fc.integer({ min, max });
const lengths = (xs: number[], ys: number[]) => xs.map((x, i) => Math.hypot(x, ys[i]));
const atSampleEnds = (g) => kOf(g).map((k, i) => k + (K_UNIT * g[i]) / 2);

describe('a spiral readout', () => {
  it('is balanced, within the limits at any rotation, and on an Archimedean spiral out to the edge', () => {
    fc.assert(
      fc.property(
        anyScanner,
        between(100, 400),
        count(8, 96),
        count(1, 24),
        (scanner, fov, n, interleaves) => {
          const waves = makeSpiralReadout(
            { fovMm: [fov, fov, 100], matrix: [n, n, 20], interleaves },
            scanner,
          );
          const [gx, gy] = expectPlayable(waves, scanner);
          expect(peak(lengths(gx, gy))).toBeLessThanOrEqual(scanner.maxGradientMtPerM);
          expect(peak(lengths(slews(gx), slews(gy)))).toBeLessThanOrEqual(scanner.maxSlewTPerMPerS);

          const [kx, ky, kz] = [waves.gxMtPerM, waves.gyMtPerM, waves.gzMtPerM].map(atSampleEnds);
          const radii = lengths(kx, ky).map((k) => k * fov);
          const edge = radii.findIndex((radius) => radius >= n / 2);
          expect(edge).toBeGreaterThan(0);
          let [offCurve, stride] = [0, 0];
          for (let i = waves.centreUs / 4; i < edge; i++) {
            const rad = (2 * Math.PI * radii[i]) / interleaves;
            offCurve = Math.max(offCurve, Math.abs(Math.sin((Math.atan2(ky[i], kx[i]) - rad) / 2)));
            stride = Math.max(stride, Math.hypot(kx[i + 1] - kx[i], ky[i + 1] - ky[i]) * fov);
          }
          expect(offCurve).toBeLessThan(1e-8);
          expect(stride).toBeLessThanOrEqual(1 + 1e-9);
          expect(kz[edge] * 100).toBeCloseTo(10, 8);
        },
      ),
      FEW,
    );
  });

  it('takes the time of the closed form for a slew-limited spiral', () => {
    // With k = λθ·exp(iθ) and many turns, λθ·θ′² is the slew limit, so T = (2/3)·θ^1.5·√(λ/slew).
    const waves = makeSpiralReadout(
      { fovMm: [200, 200], matrix: [48, 48] },
      { ...LIMITS, maxSlewTPerMPerS: 100 },
    );
    const [kx, ky] = [waves.gxMtPerM, waves.gyMtPerM].map(kOf);
    const seconds = 4e-6 * kx.findIndex((k, i) => Math.hypot(k, ky[i]) >= 24 / 200);
    const expected = (2 / 3) * (48 * Math.PI) ** 1.5 * Math.sqrt(1 / (2 * Math.PI * 200) / (98 * 42.576e3));
    expect(seconds / expected).toBeCloseTo(1, 2);
  });
});

/** The samples that a spiral needs at the least: r″ at its largest at every instant, with no thought of braking. */
function leastSamples({ centreMm, edgeMm, radius, interleaves }, scanner) {
  const [top, slew] = [scanner.maxGradientMtPerM * K_UNIT, scanner.maxSlewTPerMPerS * 4e-3 * K_UNIT];
  const dt = 1 / 32;
  const bend = (2 * Math.PI * (edgeMm - centreMm)) / radius / interleaves;
  let [r, rate, time] = [0, 0, 0];
  for (; r < radius; time += dt) {
    const fov = centreMm + ((edgeMm - centreMm) * r) / radius;
    const turn = (2 * Math.PI * fov) / interleaves;
    // k″ = (p·r″ + q·r′²)·exp(iθ), with complex p and q.
    const [p, q] = [
      [1, r * turn],
      [-r * turn ** 2, 2 * turn + r * bend],
    ];
    const size = Math.hypot(...p);
    const [along, across] = [(p[0] * q[0] + p[1] * q[1]) / size, (p[0] * q[1] - p[1] * q[0]) / size];
    const gain = (Math.sqrt(Math.max(slew ** 2 - (across * rate ** 2) ** 2, 0)) - along * rate ** 2) / size;
    const next = Math.min(
      rate + gain * dt,
      Math.min(top, 1 / fov) / size,
      Math.sqrt(slew / Math.abs(across)),
    );
    r += ((rate + next) / 2) * dt;
    rate = next;
  }
  return time;
}

describe('a variable-density spiral', () => {
  it('follows its field of view, within 2 % of the least time', () => {
    const drawn = [anyScanner, between(150, 400), between(0.2, 1.5), count(32, 128), count(2, 32)] as const;
    fc.assert(
      fc.property(...drawn, (scanner, centreMm, share, n, interleaves) => {
        const [edgeMm, radius] = [share * centreMm, n / 2 / centreMm];
        const design = { fovMm: [centreMm, centreMm], matrix: [n, n], interleaves };
        const waves = makeSpiralReadout({ ...design, radialFovMm: [centreMm, edgeMm] }, scanner);
        const [kx, ky] = [waves.gxMtPerM, waves.gyMtPerM].map(atSampleEnds);
        const radii = lengths(kx, ky);
        const edge = radii.findIndex((r) => r >= radius);
        const fovAt = (r: number) => centreMm + ((edgeMm - centreMm) * r) / radius;
        const radAt = (r: number) => (Math.PI * r * (centreMm + fovAt(r))) / interleaves;
        const inside = radii.slice(0, edge);
        expect(peak(inside.map((r, i) => Math.sin((Math.atan2(ky[i], kx[i]) - radAt(r)) / 2)))).toBeLessThan(
          1e-8,
        );
        const strides = inside.map(
          (r, i) => Math.hypot(kx[i + 1] - kx[i], ky[i + 1] - ky[i]) * fovAt((r + radii[i + 1]) / 2),
        );
        expect(peak(strides)).toBeLessThan(1.001);
        const samples = edge + (radius - radii[edge - 1]) / (radii[edge] - radii[edge - 1]);
        const ratio = samples / leastSamples({ centreMm, edgeMm, radius, interleaves }, scanner);
        expect(ratio).toBeGreaterThan(0.999);
        expect(ratio).toBeLessThan(1.02);
      }),
      FEW,
    );
  });

  it('is within the limits at any rotation, in every direction, however its density jumps', () => {
    const step = fc.tuple(between(0, 1), between(40, 300), between(40, 300)).map(
      ([at, a, b]) =>
        (r) =>
          r < at ? a : b,
    );
    const density = fc.oneof(fc.array(between(20, 400), { minLength: 2, maxLength: 12 }), step);
    const direction = fc.constantFrom('out', 'in', 'in-out');
    fc.assert(
      fc.property(
        anyScanner,
        density,
        direction,
        count(8, 64),
        count(1, 48),
        (scanner, radialFovMm, direction, n, interleaves) => {
          const design = { fovMm: [240, 240, 100], matrix: [n, n, 20], interleaves, radialFovMm, direction };
          const waves = makeSpiralReadout(design, scanner);
          const [gx, gy] = expectPlayable(waves, scanner);
          expect(peak(lengths(gx, gy))).toBeLessThanOrEqual(scanner.maxGradientMtPerM);
          expect(peak(lengths(slews(gx), slews(gy)))).toBeLessThanOrEqual(scanner.maxSlewTPerMPerS);
          const atCentre = [waves.gxMtPerM, waves.gyMtPerM, waves.gzMtPerM].map(
            (g) => atSampleEnds(g)[waves.centreUs / 4 - 1],
          );
          expect(Math.hypot(atCentre[0], atCentre[1], atCentre[2] - 0.1)).toBeLessThan(1e-9);
        },
      ),
      FEW,
    );
  });

  it('runs inward over the very points that it runs outward', () => {
    const design = { fovMm: [240, 240], matrix: [32, 32], interleaves: 4, radialFovMm: [240, 100] };
    const [out, inward] = ['out', 'in'].map((direction) =>
      kOf(makeSpiralReadout({ ...design, direction }, LIMITS).gyMtPerM),
    );
    expect(peak(inward.toReversed().map((k, i) => k - out[i]))).toBeLessThan(1e-12);
  });

  it.each([
    [{ radialFovMm: 80 }, /such as \[240, 80\]/],
    [{ radialFovMm: [240, 0] }, /radius of 1 is 0/],
    [{ radialFovMm: () => NaN }, /radius of 0 is NaN/],
    [{ radialFovMm: [1e9, 1e9] }, /the spiral would last/],
    [{ direction: 'inout' }, /one of out, in, in-out/],
  ])('refuses %j', (fields, message) => {
    expect(() => makeSpiralReadout({ fovMm: [240, 240], matrix: [64, 64], ...fields }, LIMITS)).toThrow(
      message,
    );
  });
});
