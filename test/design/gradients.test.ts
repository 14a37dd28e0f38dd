import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  makeCartesianReadout,
  makeEpiReadout,
  makeSpiralReadout,
  makeSpoiler,
  makeTrapezoid,
  phaseEncodeScale,
} from 'toppe-sim';
import { anyScanner, between, expectPlayable, K_UNIT, kOf, LIMITS, SEEDED, sum } from './support.js';

const count = (min: number, max: number) => fc.integer({ min, max });

describe('a trapezoid', () => {
  it('has its area, in the shortest time that the closed form allows', () => {
    fc.assert(
      fc.property(anyScanner, between(-4, 1), fc.constantFrom(1, -1), (scanner, decades, sign) => {
        const areaCyclesPerMm = sign * 10 ** decades;
        const waves = makeTrapezoid({ axis: 'y', areaCyclesPerMm }, scanner);
        expectPlayable(waves, scanner, [0, areaCyclesPerMm, 0]);
        const [area, top, step] = [
          10 ** decades / K_UNIT,
          scanner.maxGradientMtPerM,
          0.98 * scanner.maxSlewTPerMPerS * 4e-3,
        ];
        const least = area < top ** 2 / step ? 2 * Math.sqrt(area / step) : area / top + top / step;
        expect(waves.gyMtPerM.length).toBeLessThanOrEqual(least + 2);
      }),
      { ...SEEDED, numRuns: 200 },
    );
  });

  it('fills a given duration', () => {
    fc.assert(
      fc.property(anyScanner, between(-0.2, 0.2), count(200, 2000), (scanner, areaCyclesPerMm, samples) => {
        const waves = makeTrapezoid({ axis: 'x', areaCyclesPerMm, durationUs: 4 * samples }, scanner);
        expect(waves.gxMtPerM.length).toBe(samples);
        expectPlayable(waves, scanner, [areaCyclesPerMm, 0, 0]);
      }),
      SEEDED,
    );
  });

  it('spoils by so many cycles across a length', () => {
    expect(sum(makeSpoiler({ cycles: 4, acrossMm: 5 }, LIMITS).gzMtPerM) * K_UNIT).toBeCloseTo(0.8, 12);
  });
});

describe('a Cartesian readout', () => {
  it('is balanced, and samples the grid of an FFT with its echo at k = 0', () => {
    const axes = (one) => fc.tuple(one, one, one);
    fc.assert(
      fc.property(
        anyScanner,
        axes(between(130, 400)),
        axes(count(1, 200)),
        count(2, 5),
        (scanner, fovMm, matrix, over) => {
          const waves = makeCartesianReadout({ fovMm, matrix, dwellUs: 4 * over }, scanner);
          expectPlayable(waves, scanner);
          const [kx, ky, kz] = [waves.gxMtPerM, waves.gyMtPerM, waves.gzMtPerM].map(kOf);
          const { first, samples } = waves.plateau;
          expect(samples).toBe(matrix[0] * over);
          for (const i of [0, samples - 1]) {
            expect(kx[first + i] * fovMm[0] * over).toBeCloseTo(i - Math.floor(samples / 2), 8);
            expect(ky[first + i] * fovMm[1]).toBeCloseTo(Math.floor(matrix[1] / 2), 8);
            expect(kz[first + i] * fovMm[2]).toBeCloseTo(Math.floor(matrix[2] / 2), 8);
          }
          expect(kx[waves.centreUs / 4 - 0.5]).toBeCloseTo(0, 10);
        },
      ),
      SEEDED,
    );
  });

  it('steps its phase encodes through 0', () => {
    const scales = (length: number) => Array.from({ length }, (_, i) => phaseEncodeScale(i, length));
    expect([1, 4, 5].map(scales)).toEqual([[0], [-1, -0.5, 0, 0.5], [-1, -0.5, 0, 0.5, 1]]);
  });
});

describe('an EPI readout', () => {
  it('is balanced, and visits each point of the grid once, in order', () => {
    fc.assert(
      fc.property(anyScanner, between(260, 400), count(4, 48), count(2, 24), (scanner, fov, nx, ny) => {
        const waves = makeEpiReadout({ fovMm: [fov, fov / 2], matrix: [nx, ny] }, scanner);
        expectPlayable(waves, scanner);
        const [kx, ky] = [waves.gxMtPerM, waves.gyMtPerM].map(kOf);
        const encoded = (i: number) => waves.gyMtPerM[i] === 0 && Math.abs(kx[i] * fov) <= nx / 2 + 1e-6;
        const onPlateau = (i: number) =>
          encoded(i) && Math.abs(Math.abs(waves.gxMtPerM[i]) * K_UNIT * fov - 1) < 1e-9;
        const whole = (value: number) =>
          Math.abs(value - Math.round(value)) < 1e-6 ? Math.round(value) : value;
        const visited = kx.flatMap((k, i) =>
          onPlateau(i) ? `${whole(k * fov)} ${whole((ky[i] * fov) / 2)}` : [],
        );
        const grid = Array.from({ length: nx * ny }, (_, i) => {
          const [x, y] = [i % nx, Math.floor(i / nx)];
          return `${(y % 2 ? nx - 1 - x : x) - (nx >> 1)} ${y - (ny >> 1)}`;
        });
        expect(visited).toEqual(grid);
        const echo = waves.centreUs / 4 - 0.5;
        expect(Math.hypot(kx[echo], ky[echo])).toBeCloseTo(0, 10);
      }),
      SEEDED,
    );
  });

  it('slows its ramps to leave a forbidden band', () => {
    const design = { fovMm: [240, 240], matrix: [48, 48] };
    expect(makeEpiReadout(design, { ...LIMITS, forbiddenEchoSpacingUs: [] }).echoSpacingUs).toBe(448);
    expect(makeEpiReadout(design, LIMITS).echoSpacingUs).toBe(512);
  });
});

const image = { fovMm: [240, 240], matrix: [64, 64] };

it.each([
  [() => makeTrapezoid({ axis: 'w', areaCyclesPerMm: 1 }, LIMITS), /no axis "w"/],
  [() => makeTrapezoid({ axis: 'x', area: 1 }, LIMITS), /write areaCyclesPerMm/],
  [() => makeTrapezoid({ axis: 'x', areaCyclesPerMm: '1' }, LIMITS), /is the text "1"/],
  [
    () => makeTrapezoid({ axis: 'x', areaCyclesPerMm: 1, durationUs: 400 }, LIMITS),
    /minimum for this area is 728 µs/,
  ],
  [() => makeTrapezoid({ axis: 'x', areaCyclesPerMm: 1e12 }, LIMITS), /a module holds/],
  [() => makeTrapezoid({ axis: 'x', areaCyclesPerMm: 1 }), /limits are missing/],
  [() => makeSpoiler({ cycles: 1, acrossMm: 0 }, LIMITS), /acrossMm is 0/],
  [
    () => makeSpoiler({ cycles: 1, acrossMm: 1 }, { ...LIMITS, maxSlewTPerMPerS: -1 }),
    /maxSlewTPerMPerS is -1/,
  ],
  [
    () => makeCartesianReadout({ ...image, fovMm: [60, 60] }, LIMITS),
    /needs 97\.86 mT\/m.*\n.*lengthen dwellUs/,
  ],
  [() => makeCartesianReadout({ ...image, fovMm: 240 }, LIMITS), /give both as \[x, y\]/],
  [() => makeCartesianReadout({ ...image, dwellUs: 10 }, LIMITS), /multiple of 4/],
  [() => makeEpiReadout({ ...image, matrix: [256, 256] }, LIMITS), /echo train would last/],
  [() => makeSpiralReadout({ ...image, interleaves: 0 }, LIMITS), /interleaves is 0/],
  [() => makeSpiralReadout({ ...image, matrix: [2048, 2048] }, LIMITS), /the spiral/],
  [() => phaseEncodeScale(64, 64), /from 0 to 63/],
])('refuses a bad gradient: %$', (make, message) => expect(make).toThrow(message));
