// Against data that Siemens scanners acquired. docs/explanation/validation.md says what was fitted.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compare, loadScan, run } from 'toppe-sim';
import * as epi from '../../scripts/validation/echo-planar.js';
import { sliceProfile, spinEcho } from '../../scripts/validation/pulses.js';
import { each } from '../../scripts/validation/signals.js';
import * as gre from '../../scripts/validation/spoiling.js';
import { scratch } from '../support/cli.js';
import { corpusPath } from '../support/corpus.js';

/** The scanner's figure is the corpus's own, within `measuring`, and ours is within `misfit` of it. */
function expectBoth({ measured, simulated }, scanner: number, measuring: number, misfit: number) {
  expect(Math.abs(measured - scanner)).toBeLessThan(measuring);
  expect(Math.abs(simulated - scanner)).toBeLessThan(misfit);
}

test('a spin echo comes within half a sample of its time', async () => {
  expectBoth(
    each(await spinEcho(), ({ centre }) => centre),
    4104.35,
    0.01,
    0.5,
  );
});

test.each([
  ['slice-sinc', 33.5],
  ['slice-sinc-unwindowed', 29.7],
])('%s is %d mm wide, within a third of a pixel', async (name, widthMm) => {
  expectBoth(
    each(await sliceProfile(name), (slice) => slice.widthMm),
    widthMm,
    0.05,
    0.67,
  );
});

describe('spoiling', () => {
  test("a fixed receiver sees the RF's phase, and the scanner's data are the conjugate of ours", async () => {
    // `measured` is already conjugated.
    const { measured, simulated } = await gre.linePhasesRad();
    expect(gre.phaseMisfitDeg({ measured, simulated })).toBeLessThan(2);
    expect(gre.phaseMisfitDeg({ measured: measured.map((phase) => -phase), simulated })).toBeGreaterThan(60);
  });

  test('tissue is 1.89 times as bright with gradient spoiling alone, within 5 %', async () => {
    const images = [await gre.bottleImages('gre-gradient-spoiled'), await gre.bottleImages(gre.SPOILED)];
    expectBoth(gre.brightness(images[0], images[1]), 1.89, 0.04, 0.095);
  });

  test('phase encodes that are not rewound leave a stripe, of a height within 3 %', async () => {
    const [unrewound, unspoiled] = (await gre.stripes(3)).map((rows) =>
      each(rows, (ratios) => Math.max(...ratios)),
    );
    expectBoth(unrewound, 2.04, 0.01, 0.06);
    expectBoth(unspoiled, 2.06, 0.01, 0.06);
  });
});

describe('the shift of odd against even lines', () => {
  const SHIFTS = [0.39, 0.46, 0.82, 1.48];

  test('is measured as the corpus states it', () => {
    epi.DWELLS_US.forEach((us, i) => expect(Math.abs(epi.measuredShift(us) - SHIFTS[i])).toBeLessThan(0.015));
  });

  test('is twice a delay over the dwell time, which fits the slowest scan and not the fastest', async () => {
    expect(await epi.fitDelayUs(20)).toBeCloseTo(3.9, 1);
    const shifts = await epi.simulatedShifts(epi.withDelay(3.9));
    epi.DWELLS_US.forEach((us, i) => expect(shifts[i]).toBeCloseTo(7.8 / us, 2));
  });

  test('of two scans gives an eddy current that predicts the other two within 5 %', async () => {
    const shifts = await epi.simulatedShifts(epi.withEddy(await epi.fitEddy(20, 4)));
    SHIFTS.forEach((shift, i) => expect(Math.abs(shifts[i] / shift - 1)).toBeLessThan(0.05));
  });
});

test("fat saturation spares the water, and leaves more fat than the scanner's 0.15", async () => {
  const { measured, simulated } = await epi.fatSaturation();
  expectBoth({ measured: measured.water, simulated: simulated.water }, 0.997, 0.005, 0.005);
  expect(Math.abs(measured.fat - 0.15)).toBeLessThan(0.015);
  // 110° inverts it to cos 110°, from which it recovers for the 13 ms until the excitation.
  expect(simulated.fat).toBeCloseTo(
    Math.abs(1 + (Math.cos((110 * Math.PI) / 180) - 1) * Math.exp(-13 / 370)),
    1,
  );
});

describe("compare, on the scanner's data", () => {
  const measured = (name: string) => corpusPath('measured', name);

  test('names the RF spoiling that a receiver did not follow', async () => {
    const { differences } = await compare(
      measured('gre-rf-spoiled.npy'),
      measured('gre-rf-spoiled-receiver-fixed.npy'),
    );
    expect(differences[0]).toMatchObject({
      kind: 'view-phases',
      message: expect.stringContaining('RF spoiling'),
    });
  });

  test('finds them conjugated against a simulation', async () => {
    const name = 'gre-rf-spoiled-receiver-fixed';
    const raw = join(scratch(), 'simulated.npy');
    const settings = { timing: 'ideal', out: false, threads: 1, raw } as const;
    await run(await loadScan(measured(`${name}.seq`), settings), { ...settings, phantom: gre.bottle() });
    expect(await compare(raw, measured(`${name}.npy`))).toMatchObject({ related: true, conjugated: true });
  });
});
