import { expect, it } from 'vitest';
import { check } from 'toppe-sim';
import { EXAMPLES } from '../../sims/index.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { startseq } from '../../src/interpreter/startseq.js';
import { pulseProfile } from '../../src/physics/profile.js';
import { DEG } from './support.js';

const pulsesOf = (scan) => check(scan).summary.modules.flatMap(({ pulses }) => pulses);

it("check gives a tailored pulse's flip angle at the peak of its pattern", () => {
  const scan = EXAMPLES['tailored-rf'].build();
  const steps = [-16, -12, -8, -4, 0, 4, 8, 12, 16];
  const around = steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => [15 + x, -20 + y, z])));
  const flips = pulseProfile(startseq(predownload(scan), 1, 0), around).map(({ mz }) => Math.acos(mz) / DEG);
  expect(pulsesOf(scan)[0].flipDeg.max).toBeCloseTo(Math.max(...flips), 1);
});

it('check gives the thickness that SLR pulses were designed for, at 90° and 180°', () => {
  const [excitation, refocusing] = pulsesOf(EXAMPLES['spin-echo'].build());
  expect(excitation.thicknessMm.max / 4).toBeCloseTo(1, 2);
  expect(refocusing.thicknessMm.max / 16).toBeCloseTo(1, 2);
});
