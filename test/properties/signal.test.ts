import fc from 'fast-check';
import { FULL_SCALE, GAMMA_HZ_PER_GAUSS, simulate, spinsFrom } from 'toppe-sim';
import { arbitraryScan, arbitrarySpins, rowsOf, withRows } from 'toppe-sim/testing';
import { describe, expect, it } from 'vitest';
import { constant, daqModule, hardPulse, rfModule } from '../support/scans.js';
import { addAngles, ALL_VERSIONS, anyScan, anyTiming, changeRows, evenAngle, runs } from './support.js';

const someSpins = arbitrarySpins();
const KEYS = ['xMm', 'yMm', 'zMm', 'pd', 't1Ms', 't2Ms', 'dfHz', 'b1'];

const listOf = (spins) =>
  Array.from(spins.xMm, (_, i) => Object.fromEntries(KEYS.map((key) => [key, spins[key][i]])));
const changeSpins = (spins, change) => spinsFrom(listOf(spins).map((spin) => ({ ...spin, ...change(spin) })));

/** The largest difference, as a share of the spins' whole magnetisation: a signal itself may cancel to nothing. */
function difference(a: ArrayLike<number>, b: ArrayLike<number>, spins) {
  expect(a.length).toBe(b.length);
  return Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i]))) / spins.pd.reduce((x, y) => x + y);
}

/** The reference is bound by the single precision of its output, and the fast solver by its stated error. */
describe.each([
  ['reference', 1e-6],
  ['fast', 1e-3],
])('the %s solver', (solver, tolerance) => {
  const signalOf = async (scan, phantom, options = {}) =>
    (await simulate(scan, { phantom, solver, ...options })).data;

  it('rotating the gradients in plane equals counter-rotating the spins', async () => {
    await fc.assert(
      fc.asyncProperty(
        arbitraryScan({ versions: [1, 2] }),
        someSpins,
        evenAngle,
        async (scan, spins, turn) => {
          const [cos, sin] = [Math.cos, Math.sin].map((of) => of((Math.PI * turn) / FULL_SCALE));
          const turned = changeRows(scan, ({ rotation }) => ({ rotation: addAngles(rotation, turn) }));
          const back = changeSpins(spins, ({ xMm, yMm }) => ({
            xMm: cos * xMm + sin * yMm,
            yMm: cos * yMm - sin * xMm,
          }));
          expect(difference(await signalOf(turned, spins), await signalOf(scan, back), spins)).toBeLessThan(
            tolerance,
          );
        },
      ),
      runs(12),
    );
  });

  it('rotating the gradients by a matrix equals counter-rotating the spins', async () => {
    await fc.assert(
      fc.asyncProperty(arbitraryScan({ versions: [3, 4, 5, 6] }), someSpins, async (scan, spins) => {
        // A third of a turn about the diagonal takes x to y, y to z and z to x, and keeps the integers exact.
        const turned = changeRows(scan, ({ matrix }) => ({
          matrix: [...matrix.slice(6), ...matrix.slice(0, 6)],
        }));
        const back = changeSpins(spins, ({ xMm, yMm, zMm }) => ({ xMm: yMm, yMm: zMm, zMm: xMm }));
        expect(difference(await signalOf(turned, spins), await signalOf(scan, back), spins)).toBeLessThan(
          tolerance,
        );
      }),
      runs(12),
    );
  });

  it('a common shift of the transmit and receive phases changes nothing', async () => {
    await fc.assert(
      fc.asyncProperty(anyScan, someSpins, evenAngle, async (scan, spins, shift) => {
        const shifted = changeRows(scan, ({ transmitPhase, receivePhase }) => ({
          transmitPhase: addAngles(transmitPhase, shift),
          receivePhase: addAngles(receivePhase, shift),
        }));
        expect(difference(await signalOf(shifted, spins), await signalOf(scan, spins), spins)).toBeLessThan(
          tolerance,
        );
      }),
      runs(12),
    );
  });

  it('a frequency offset equals a shift of the object along the slice gradient', async () => {
    const offsetHz = fc.integer({ min: -2000, max: 2000 });
    await fc.assert(
      fc.asyncProperty(arbitraryScan(), someSpins, offsetHz, async (given, spins, frequency) => {
        // Each pulse plays under 1/3 of full scale and is then rewound in full; there is no other gz.
        const gradient = 5 / 3;
        const modules = given.modules.map((module) => {
          if (!module.hasRf) return module;
          const [{ rho, theta }] = module.mod.waveforms;
          const n = module.mod.samples;
          const b1 = Array.from(rho[0], (value) => (0.25 * value) / FULL_SCALE);
          const phase = Array.from(theta[0], (value) => (Math.PI * value) / FULL_SCALE);
          const gz = [...constant(n, gradient), ...constant(n, -gradient), 0];
          return rfModule({ file: module.file, b1, phase, gz, npre: 0, rfres: n });
        });
        const scanAt = (hz: number) =>
          changeRows({ ...given, modules }, ({ module }) =>
            modules[module - 1].hasRf ? { gz: FULL_SCALE, waveform: 1, frequency: hz } : { gz: 0 },
          );
        const shiftMm = (10 * frequency) / (GAMMA_HZ_PER_GAUSS * gradient);
        const inSlice = changeSpins(spins, ({ zMm }) => ({ zMm: zMm / 20 }));
        const shifted = changeSpins(inSlice, ({ zMm }) => ({ zMm: zMm + shiftMm }));
        // The offset's phase moves in steps of 4 µs and the spins' smoothly, which leaves a small true difference.
        const [offset, plain] = [
          await signalOf(scanAt(frequency), shifted),
          await signalOf(scanAt(0), inSlice),
        ];
        expect(difference(offset, plain, spins)).toBeLessThan(2e-3);
      }),
      runs(12),
    );
  });

  it('the signal is linear in the spins', async () => {
    const weight = fc.integer({ min: 1, max: 5 });
    await fc.assert(
      fc.asyncProperty(anyScan, someSpins, someSpins, weight, async (scan, a, b, k) => {
        const both = spinsFrom([...listOf(changeSpins(a, ({ pd }) => ({ pd: k * pd }))), ...listOf(b)]);
        const [ofA, ofB] = [await signalOf(scan, a), await signalOf(scan, b)];
        const expected = Array.from(ofA, (value, i) => k * value + ofB[i]);
        expect(difference(await signalOf(scan, both), expected, both)).toBeLessThan(tolerance);
      }),
      runs(12),
    );
  });

  it('|M| is kept without relaxation', async () => {
    const oneSpin = arbitrarySpins({ maxSpins: 1, relaxation: false });
    await fc.assert(
      fc.asyncProperty(arbitraryScan({ versions: [1, 2, 3, 4, 5] }), oneSpin, async (given, drawn) => {
        const spin = changeSpins(drawn, () => ({ pd: 1, dfHz: 0 }));
        const probe = hardPulse(90 / spin.b1[0], 10, { file: 'probe.mod' });
        const look = daqModule({ file: 'look.mod', samples: given.modules[1].mod.intParams[1] });
        const scan = { ...given, modules: [...given.modules, probe, look] };
        const [tip, read] = [
          { module: scan.modules.length - 1 },
          { module: scan.modules.length, acquire: 1 },
        ];
        const lastSample = async (...more) =>
          (await signalOf(withRows(scan, [...rowsOf(scan), ...more]), spin)).slice(-2);
        // 90° about x keeps Mx and brings Mz into view.
        const [mx, my] = await lastSample(read);
        const [, mz] = await lastSample(tip, read);
        expect(Math.abs(Math.hypot(mx, my, mz) - 1)).toBeLessThan(tolerance);
      }),
      runs(12),
    );
  });

  it('acquisition off leaves the other acquisitions as they were', async () => {
    await fc.assert(
      fc.asyncProperty(anyScan, someSpins, async (scan, spins) => {
        const last = await signalOf(
          changeRows(scan, (_, index) => ({ acquire: Number(index === scan.loop.rows - 1) })),
          spins,
        );
        expect(difference(last, (await signalOf(scan, spins)).slice(-last.length), spins)).toBeLessThan(
          tolerance,
        );
      }),
      runs(12),
    );
  });
});

it('the fast solver equals the reference', async () => {
  const delayUs = fc.integer({ min: -10, max: 10 });
  const options = fc.record(
    {
      timing: anyTiming,
      coils: fc.integer({ min: 1, max: 3 }),
      gradientDelayUs: fc.tuple(delayUs, delayUs, delayUs),
    },
    { requiredKeys: [] },
  );
  const scans = arbitraryScan({ versions: ALL_VERSIONS, maxRows: 24, maxWindowSamples: 120 });
  await fc.assert(
    fc.asyncProperty(scans, arbitrarySpins({ maxSpins: 20 }), options, async (scan, phantom, given) => {
      const fast = await simulate(scan, { ...given, phantom });
      const reference = await simulate(scan, { ...given, phantom, solver: 'reference' });
      expect(difference(fast.data, reference.data, phantom)).toBeLessThan(1e-3);
    }),
    runs(30),
  );
});

it('the thread count changes nothing', async () => {
  const threads = fc.integer({ min: 2, max: 5 });
  await fc.assert(
    fc.asyncProperty(anyScan, someSpins, threads, async (scan, few, count) => {
      // Enough spins that there is work to share out.
      const copies = Array.from({ length: 5000 }, (_, i) => ({
        ...listOf(few)[i % few.pd.length],
        xMm: i / 50,
      }));
      const phantom = spinsFrom(copies);
      const one = await simulate(scan, { phantom, threads: 1 });
      const many = await simulate(scan, { phantom, threads: count });
      expect(many.solver.threads).toBeGreaterThan(1);
      expect(Buffer.from(many.data.buffer).equals(Buffer.from(one.data.buffer))).toBe(true);
    }),
    runs(2),
  );
});
