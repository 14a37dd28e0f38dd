import { describe, expect, it } from 'vitest';
import { check, FULL_SCALE as FS } from 'toppe-sim';
import { hardPulse, moduleOf, scanOf, soundScan, trapezoid, zeros } from './planting.js';

const lobe = (us, height = 10) => trapezoid(height, 20, us / 4 - 41);
const train = (us, lobes) => zeros(lobes).flatMap((_, i) => lobe(us, i % 2 ? -10 : 10));

function spacing(shape, rows = [{}], settings = {}) {
  const modules = [moduleOf('rf.mod', 'rf', { rf: hardPulse(10) }), moduleOf('epi.mod', 'daq', shape)];
  const scan = scanOf(modules, [{ module: 1 }, ...rows.map((row) => ({ module: 2, ...row }))], 4);
  const { echoSpacingUs, diagnostics } = check(scan, settings);
  return { us: echoSpacingUs?.max, warning: diagnostics.find(({ rule }) => rule === 'echo-spacing') };
}

describe('echo-spacing', () => {
  it.each([
    [404, false],
    [412, true],
    [508, true],
    [516, false],
  ])('of %i µs in one module', (us, forbidden) => {
    const got = spacing({ gx: [...lobe(200, -8), ...train(us, 12), ...lobe(600, 20)] });
    expect(got.us).toBe(us);
    expect(got.warning?.line).toBe(forbidden ? 5 : undefined);
  });

  it('is found in a sinusoid on any axis, on the rows that play it', () => {
    const gz = zeros(1150).map((_, n) => 10 * Math.sin((Math.PI * n) / 115));
    expect(spacing({ gz }, [{ gz: 0 }, { rotation: 5000 }, { gz: 900 }])).toMatchObject({
      us: 460,
      warning: { lines: [6, 7] },
    });
  });

  it('is found where each row reads one line', () => {
    const rows = zeros(8).map((_, i) => ({ gx: i % 2 ? -FS : FS, textra: 64 }));
    expect(spacing({ gx: lobe(400) }, rows, { timing: 'ideal' })).toMatchObject({
      us: 464,
      warning: { rule: 'echo-spacing' },
    });
    expect(
      spacing(
        { gx: lobe(400) },
        zeros(8).map(() => ({ textra: 64 })),
        { timing: 'ideal' },
      ).us,
    ).toBeUndefined();
  });

  it('has a further band on z', () => {
    expect(spacing({ gx: train(380, 8) }).warning).toBeUndefined();
    expect(spacing({ gz: train(380, 8) }).warning?.message).toMatch(/380 µs.*360 to 440 µs.* on z/);
  });

  it('is no fault on a coil without a known band', () => {
    expect(spacing({ gx: train(460, 8) }, [{}], { scanner: 'uhp' })).toEqual({ us: 460, warning: undefined });
  });

  it('has no meaning for a spiral or a single line', () => {
    const angle = (n) => 2 * Math.sqrt(n + 10);
    expect(spacing({ gx: zeros(3000).map((_, n) => 10 * Math.cos(angle(n))) }).us).toBeUndefined();
    expect(check(soundScan()).echoSpacingUs).toBeUndefined();
  });
});
