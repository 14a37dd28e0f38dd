import { describe, expect, it } from 'vitest';
import { play, simulate, spinsFrom } from 'toppe-sim';
import { digestScan, pge2ScanOf, type SeqBlock } from 'toppe-sim/testing';
import { relativeError } from '../support/signal.js';
import { ADC, changed, checked, gre, hard, range, signalOf, tr, trap, turn } from './support.js';

const eventsOf = (blocks: SeqBlock[], type: string, settings = {}) =>
  [...play(pge2ScanOf(blocks, settings), settings)].filter((event) => event.type === type);
const timesOf = (blocks, type, settings?) => eventsOf(blocks, type, settings).map(({ timeUs }) => timeUs);

/** The phase of each sample of one spin, in turns from −½ to ½. */
async function turnsOf(blocks: SeqBlock[], spin, options = {}) {
  const signal = await signalOf(pge2ScanOf(blocks), spinsFrom([spin]), options);
  return range(signal.length / 2).map((j) => Math.atan2(signal[2 * j + 1], signal[2 * j]) / (2 * Math.PI));
}
const expectTurns = (got: number, expected: number) =>
  expect(Math.abs(got - expected - Math.round(got - expected))).toBeLessThan(2e-5);

describe('timing', () => {
  it('adds 117 µs to each instance, and nothing inside one', () => {
    const { durationUs, summary } = checked(gre());
    expect(durationUs).toBe(4 * 5117);
    expect(summary.pge2).toMatchObject({ instances: 4, baseBlocks: 4, gapUs: 117 });
    expect(timesOf(gre(), 'instance')).toEqual([0, 5117, 10_234, 15_351]);
    expect(timesOf(tr(), 'block')).toEqual([12, 612, 1212, 2052]);
    expect(eventsOf(tr(), 'ringdown')).toMatchObject([{ timeUs: 5012, durationUs: 105 }]);
    expect(checked(gre(), { cvs: { timessi: 200 } }).durationUs).toBe(4 * 5217);
  });

  it('starts RF and ADC events after their waits, which the spins do not see', async () => {
    const settings = { cvs: { psd_rf_wait: 150, psd_grd_wait: 120 } };
    expect([timesOf(tr(), 'rf'), timesOf(tr(), 'adc')]).toEqual([[212], [1412]]);
    expect([timesOf(tr(), 'rf', settings), timesOf(tr(), 'adc', settings)]).toEqual([[262], [1432]]);
    const spin = { xMm: 30, dfHz: 200 };
    expect(await turnsOf(tr(), spin, settings)).toEqual(await turnsOf(tr(), spin));
  });

  it('numbers segments by rising TRID, and base blocks through them', () => {
    const dummy = changed(tr(0, 70), { 3: { adc: undefined } });
    const blocks = [{ durationUs: 0, trid: 70 }, ...changed(dummy, { 1: { trid: undefined } }), ...tr(0, 5)];
    expect(eventsOf(blocks, 'segment')).toMatchObject([
      { segment: 1, trid: 5, baseIds: [1, 2, 3, 4, 0] },
      { segment: 2, trid: 70, baseIds: [0, 1, 2, 5, 4, 0] },
    ]);
  });

  it('plays a variable delay at the length of each instance', () => {
    expect(eventsOf(changed(gre(), { 10: { durationUs: 40 } }), 'delay')).toMatchObject(
      [1760, 40, 1760, 1760].map((durationUs) => ({ durationUs, variable: true })),
    );
  });

  it('waits for a heartbeat before the instance that asks for one', () => {
    const blocks = changed(gre(), { 6: { trigger: true }, 18: { trigger: true } });
    expect(timesOf(blocks, 'instance', { heartRateBpm: 120 })).toEqual([0, 500_000, 505_117, 1_000_000]);
  });
});

describe.each(['fast', 'reference'])('the signal from the %s solver', (solver) => {
  const fid = (rfDelayUs, adcDelayUs, trid?) => [
    { durationUs: 800, trid: 1, rf: hard(1, 400, rfDelayUs) },
    { durationUs: 1000, trid, adc: { samples: 3, dwellUs: 2, delayUs: adcDelayUs } },
  ];

  it.each([
    ['the gap', fid(100, 100, 2), 117],
    ['an RF delay of 2 µs', fid(102, 100), -2],
    ['an ADC delay of 1 µs', fid(100, 101), 1],
    ['all three', fid(102, 103, 2), 118],
  ])('precesses for exactly %s', async (_, blocks, us) => {
    const [plain] = await turnsOf(fid(100, 100), { dfHz: 500 }, { solver });
    const turns = await turnsOf(blocks, { dfHz: 500 }, { solver });
    turns.forEach((got, j) => expectTurns(got, plain - 500e-6 * (us + 2 * j)));
  });

  /** The ky that each readout plays, from the phase of a spin at 1 mm. */
  async function kyOf(blocks) {
    const options = { solver, force: true };
    const [at, centre] = await Promise.all([1, 0].map((yMm) => turnsOf(blocks, { yMm, t2Ms: 0.5 }, options)));
    return range(at.length / 16).map((i) => Number((1000 * (centre[16 * i] - at[16 * i])).toFixed(1)) + 0);
  }

  it("has the template's shape at the instance's amplitude, where forced", async () => {
    const blocks = changed(gre(), { 7: { gy: trap(-20, 200, 200) }, 12: { gy: undefined } });
    expect(await kyOf(blocks)).toEqual([0, -25, 0, 10]);
  });

  it('has the last rotation in all blocks of its instance, and in no other', async () => {
    const blocks = changed(gre(), { 7: { rotation: turn('z', 90) }, 9: { rotation: turn('z', 180) } });
    expect(await kyOf(blocks)).toEqual([0, 20, -10, 10]);
  });
});

describe('the data', () => {
  const phantom = spinsFrom([{ xMm: 10, dfHz: 40 }]);

  it('are a frame for each ADC event, at its own count and dwell', async () => {
    const slow = { durationUs: 600, adc: { samples: 5, dwellUs: 100 } };
    const scan = pge2ScanOf([...tr().slice(0, 3), slow, { durationUs: 200 }]);
    const { acquisitions, samples, data } = await simulate(scan, { phantom, threads: 1 });
    expect([acquisitions, samples]).toEqual([2, 16]);
    const turnsAt = (j) => Math.atan2(data[2 * j + 1], data[2 * j]) / (2 * Math.PI);
    expectTurns(turnsAt(17) - turnsAt(16), -40 * 100e-6);
    expect(data.subarray(2 * 21).some(Boolean)).toBe(false);
  });

  it('lose an offset in ppm, and an ADC event that the template lacks', async () => {
    const inPpm = changed(tr(), { 1: { rf: { ...hard(10), frequencyPpm: -3.45 } } });
    const [got, plain] = await Promise.all(
      [inPpm, tr()].map((blocks) => signalOf(pge2ScanOf(blocks), phantom)),
    );
    expect(relativeError(got, plain)).toBeLessThan(1e-6);
    expect(checked(changed(gre(), { 3: { adc: undefined } })).acquisitions).toBe(0);
    expect(checked(changed(gre(), { 8: { adc: undefined } })).acquisitions).toBe(4);
  });
});

it("a digest follows a base block's shape", () => {
  const digestOf = (gy) => digestScan(pge2ScanOf(changed(tr(), { 2: { gy } })));
  expect(digestOf(trap(20))).toBe(digestOf(trap(20)));
  expect(digestOf({ ...trap(20), riseUs: 200, flatUs: 300 })).not.toBe(digestOf(trap(20)));
});

describe('a file without TRID', () => {
  const proposalFor = (blocks: SeqBlock[]) =>
    checked(blocks.map((block) => ({ ...block, trid: undefined })))
      .diagnostics.find(({ rule }) => rule === 'pge2-proposal')
      ?.message.split(': ')[1];

  it('gets a segment for each kind of TR', () => {
    expect(proposalFor([...changed(tr(), { 3: { adc: undefined } }), ...gre()])).toBe(
      'TRID 1 at block 1 (1 instance of 5 blocks); TRID 2 at blocks 6, 11, 16, 21 (4 instances of 5 blocks)',
    );
  });

  it('gets one for a preparation, and one for a recovery delay', () => {
    const shot = [
      { durationUs: 1200, rf: hard(180, 800) },
      { durationUs: 9000 },
      ...tr(),
      ...tr(9),
      { durationUs: 5e4 },
    ];
    expect(proposalFor([...shot, ...shot])).toBe(
      'TRID 1 at blocks 1, 14 (2 instances of 2 blocks); TRID 2 at blocks 3, 8, 16, 21 (4 instances of 5 blocks); TRID 3 at blocks 13, 26 (2 instances of 1 block)',
    );
  });

  it('gets one for a TR whose phase encodes are made in the loop, and all its starts in the summary', () => {
    const blocks = range(7).flatMap((i) =>
      changed(tr(), { 1: { trid: undefined }, 2: { gy: trap(i, 100 - 4 * i) } }),
    );
    const { summary, diagnostics } = checked(blocks);
    expect(summary.pge2!.proposal).toEqual([{ blocks: 5, starts: [1, 6, 11, 16, 21, 26, 31], remadeAt: 7 }]);
    expect(diagnostics.find(({ rule }) => rule === 'pge2-proposal')).toMatchObject({
      message: expect.stringContaining('TRID 1 at blocks 1, 6, 11, 16, …, 31 (7 instances'),
      remedy: expect.stringContaining('as in block 7, so first make each gradient once'),
    });
  });

  it('keeps an echo train in one', () => {
    const echo = [
      { durationUs: 1000, rf: hard(180, 800) },
      { durationUs: 1000, adc: ADC },
    ];
    const shot = [{ durationUs: 800, rf: hard(90) }, ...echo, ...echo, ...echo];
    expect(proposalFor([...shot, ...shot])).toBe('TRID 1 at blocks 1, 8 (2 instances of 7 blocks)');
  });

  it('keeps a T2 preparation in one, but not a dummy train with the next', () => {
    const [tip, flop] = [90, 180].map((deg) => ({ durationUs: 1000, rf: hard(deg, 800) }));
    expect(proposalFor([tip, flop, tip, ...tr()])).toMatch(/^TRID 1 at block 1 .*; TRID 2 at block 4 \(/);
    const dummy = [tip, flop, { durationUs: 9000 }];
    expect(proposalFor([...dummy, ...dummy])).toBe('TRID 1 at blocks 1, 4 (2 instances of 3 blocks)');
  });

  it('starts each TR as the first starts', () => {
    const shot = [{ durationUs: 600, gz: trap(90) }, ...tr()];
    expect(proposalFor([...shot, ...shot])).toBe('TRID 1 at blocks 1, 7 (2 instances of 6 blocks)');
  });

  it('is not cut where a gradient is on', () => {
    const line = (from, to, durationUs) => ({
      durationUs,
      gz: { amplitudeHzPerM: 1e5, values: [from, to], timesUs: [0, durationUs] },
    });
    const shot = [
      line(0, 1, 100),
      { ...line(1, 1, 600), rf: hard(10) },
      line(1, 0, 100),
      { durationUs: 1000, adc: ADC },
    ];
    expect(proposalFor([...shot, ...shot])).toBe('TRID 1 at blocks 1, 5 (2 instances of 4 blocks)');
  });
});
