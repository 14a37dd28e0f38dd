// Each rule of pge2, with its fault planted in a sound gradient echo.
import { describe, expect, it } from 'vitest';
import { SCANNERS, stoppingErrors } from 'toppe-sim';
import { pge2ScanOf, type SeqBlock } from 'toppe-sim/testing';
import { refusal } from '../support/diagnostics.js';
import { ADC, changed, checked, gre, hard, lineOf, range, tr, trap, turn } from './support.js';

const faultsOf = (blocks: SeqBlock[], settings = {}, rasters?) =>
  checked(blocks, settings, rasters).diagnostics.filter(
    ({ rule, severity }) => rule.startsWith('pge2-') || severity === 'error',
  );

/** The blocks break this rule alone, at this block. */
function expectFault(blocks, verdict: string, block: number, message: RegExp, settings = {}, rasters?) {
  const faults = faultsOf(blocks, settings, rasters);
  expect(faults.map(({ severity, rule, line }) => `${severity} ${rule}:${line}`)).toEqual([
    `${verdict}:${lineOf(block)}`,
  ]);
  expect(faults[0].message).toMatch(message);
  expect(faults[0].remedy).toBeTruthy();
  return faults[0];
}
const expectSound = (blocks, settings = {}, rasters?) =>
  expect(faultsOf(blocks, settings, rasters)).toEqual([]);

const first = (changes) => changed(tr(), changes);
const bump = (power: number, amplitudeHzPerM = 1e5) => ({
  amplitudeHzPerM,
  values: range(150).map((i) => Math.sin((Math.PI * (i + 0.5)) / 150) ** power),
});
const ramp = (from: number, to: number, durationUs = 200) => ({
  durationUs,
  gx: { amplitudeHzPerM: 425_760, values: [from, to], timesUs: [0, durationUs] },
});
const alone = (...blocks: SeqBlock[]) => changed(blocks, { 1: { trid: 1 } });

describe('segments', () => {
  it('are sound in the gradient echo', () => expectSound(gre()));

  it('need a label on block 1', () => {
    expectFault(changed(gre(), { 1: { trid: undefined } }), 'error pge2-trid', 1, /first is at block 6/);
  });

  it('need a positive label that is set, not counted up', () => {
    expectFault(tr(0, 0), 'error pge2-trid-label', 1, /TRID to 0/);
    expectFault(first({ 5: { extensions: [['LABELINC', '1 TRID']] } }), 'warning pge2-trid-label', 5, /incr/);
  });

  it('need as many blocks in every instance', () => {
    const recovery = [...gre(), { durationUs: 20_000 }];
    const { remedy } = expectFault(recovery, 'error pge2-block-count', 16, /has 6 blocks.*block 1, has 5/);
    expect(remedy).toMatch(/delay at block 21 a TRID of its own/);
    expectSound(changed(recovery, { 21: { trid: 2 } }));
    const unlabelled = changed(gre(), { 11: { trid: undefined } });
    expect(expectFault(unlabelled, 'error pge2-block-count', 6, /10 blocks/).remedy).toMatch(
      /again at block 11/,
    );
  });

  it('cannot be forced without labels, or with another count', () => {
    for (const blocks of [changed(gre(), { 1: { trid: undefined } }), [...gre(), { durationUs: 4 }]])
      expect(stoppingErrors(checked(blocks), true)).toHaveLength(1);
    expect(stoppingErrors(checked(changed(gre(), { 8: { adc: undefined } })), true)).toEqual([]);
  });

  it('need the same events in every instance', () => {
    const dummy = changed(gre(), { 3: { adc: undefined } });
    expect(expectFault(dummy, 'error pge2-events', 8, /no data are taken/)).toMatchObject({ count: 3 });
    expectSound(changed(dummy, { 1: { trid: 2 } }));
    expectFault(changed(gre(), { 7: { gy: undefined } }), 'error pge2-events', 7, /gy plays at amplitude 0/);
    expectFault(changed(gre(), { 10: { gz: trap(1) } }), 'error pge2-events', 10, /holds no event/);
  });

  it('keep the length of a block with events, but not of a delay', () => {
    expectFault(changed(gre(), { 7: { durationUs: 604 } }), 'error pge2-block-duration', 7, /604 µs.*600 µs/);
    expectSound(changed(gre(), { 10: { durationUs: 3000 } }));
  });

  it('start and end with the gradients off, which may stay on between blocks', () => {
    expectSound(
      alone(ramp(0, 1), { ...ramp(1, 1, 600), rf: hard(10) }, { ...ramp(1, 1, 840), adc: ADC }, ramp(1, 0)),
    );
    const split = [{ ...ramp(0, 1), trid: 1 }, { durationUs: 0, trid: 2 }, ramp(1, 0)];
    const ends = faultsOf(split).filter(({ rule }) => rule === 'pge2-gradient-ends');
    expect(ends).toMatchObject([
      { severity: 'error', line: lineOf(1), message: expect.stringMatching(/ends .* gx at 10 mT\/m/) },
      { severity: 'error', line: lineOf(3), message: expect.stringMatching(/starts .* gx at 10 mT\/m/) },
    ]);
  });

  it('may be one delay, an ADC event alone, or have no gradient or the shortest ramps', () => {
    const blip = { durationUs: 8, trid: 4, gx: { amplitudeHzPerM: 1e4, riseUs: 4, flatUs: 0, fallUs: 4 } };
    expectSound([...tr(), { durationUs: 5000, trid: 2 }, { durationUs: 840, trid: 3, adc: ADC }, blip]);
  });

  it('should not hold the whole scan', () => {
    const whole = gre().map((block, i) => ({ ...block, trid: i === 0 ? 1 : undefined }));
    expectFault(whole, 'warning pge2-long-segment', 1, /4 excitations in 20 blocks/);
  });

  it('must fit the format', () => {
    const delays = (count: number) => alone(...new Array(count).fill({ durationUs: 4 }));
    expectSound(delays(32_767));
    expectFault(delays(32_768), 'error pge2-size', 1, /32,768 blocks in the segment/);
  });
});

describe('shapes', () => {
  it.each([
    ['ramps', 7, { gy: trap(-20, 200, 200) }, /200 \+ 200 \+ 200 µs.*100 \+ 400 \+ 100 µs.*-25 \/m for -20/],
    ['gradient delay', 8, { gx: { ...trap(92.5, 100, 600), delayUs: 40 } }, /after 40 µs/],
    ['kind of gradient', 7, { gy: bump(2) }, /150 samples over 600 µs, but a trapezoid/],
    ['RF length', 6, { rf: hard(10, 300) }, /0, 300 µs.*0, 400 µs/],
    ['RF delay', 6, { rf: hard(10, 400, 102) }, /after 102 µs.*after 100 µs/],
    ['ADC count', 8, { adc: { ...ADC, samples: 8 } }, /8 samples.*16 samples/],
    ['dwell', 8, { adc: { ...ADC, dwellUs: 20 } }, /of 20 µs.*of 40 µs/],
    ['ADC delay', 8, { adc: { ...ADC, delayUs: 99 } }, /after 99 µs.*after 100 µs/],
  ])('keep their %s', (_, block, change, message) => {
    expectFault(changed(gre(), { [block]: change }), 'error pge2-shape', block, message);
  });

  const pair = (a, b) => [a, b].flatMap((gy) => alone({ durationUs: 4 }, { durationUs: 600, gy }));

  it('may be scaled or negated, but not changed', () => {
    const negated = { ...bump(2), values: bump(2).values.map((value) => -value / 2) };
    expectSound(pair(bump(2), negated));
    const { remedy } = expectFault(
      pair(bump(2), bump(4)),
      'error pge2-shape',
      4,
      /by up to 25 % of its peak/,
    );
    expect(remedy).toMatch(/rotation event/);
  });

  it('are lost where they are scaled to exactly 0', () => {
    const zeros = { amplitudeHzPerM: 0, values: new Array(150).fill(0) };
    expectFault(pair(bump(2), zeros), 'note pge2-zero-amplitude', 4, /lost its shape/);
    expect(faultsOf(pair(zeros, bump(2))).map(({ rule, severity, line }) => [rule, severity, line])).toEqual([
      ['pge2-zero-amplitude', 'error', lineOf(4)],
      ['pge2-zero-amplitude', 'warning', lineOf(2)],
    ]);
    expectSound(pair(bump(2, 1e-7), bump(2)));
  });

  it('must be of a kind that the format holds', () => {
    const late = { amplitudeHzPerM: 1e4, values: [0, 1, 0], timesUs: [40, 200, 600] };
    expectFault(first({ 2: { gy: late } }), 'error pge2-waveform', 2, /starts at 40 µs/);
    const rf = { ...hard(10), timesUs: [20, 400] };
    expectFault(first({ 1: { rf } }), 'error pge2-waveform', 1, /first lies at 20 µs/);
  });

  it("may be merged by the older converter where only a pulse's delay differs", () => {
    const twin = changed(tr(0, 2), { 1: { rf: hard(10, 400, 120) } });
    expectFault([...tr(), ...twin], 'warning pge2-merged-blocks', 6, /block 6 differs from block 1/);
  });
});

describe('what the converter drops', () => {
  it.each([
    ['warning pge2-ppm', 1, { rf: { ...hard(10), frequencyPpm: -3.45 } }, /at 0 Hz for -440.7/],
    ['warning pge2-adc-phase', 3, { adc: { ...ADC, phasesRad: range(16) } }, /phase for each sample/],
    ['warning pge2-receive-frequency', 3, { adc: { ...ADC, frequencyHz: 250 } }, /250 Hz/],
    ['warning pge2-trigger', 5, { extensions: [['TRIGGERS', '1 3 0 100']] }, /trigger output/],
    ['warning pge2-trigger', 1, { extensions: [['TRIGGERS', '2 2 0 0']] }, /physio2/],
    ['warning pge2-trigger', 3, { trigger: true }, /at block 1, 1200 µs earlier/],
  ])('gives a %s in block %i', (verdict, block, change, message) => {
    expectFault(first({ [block]: change }), verdict, block, message);
  });

  it('includes RF shims', () => {
    const { diagnostics } = checked(first({ 1: { extensions: [['RF_SHIMS', '2 1 0 1 0.5']] } }));
    expect(diagnostics).toContainEqual(expect.objectContaining({ rule: 'seq-rf-shim', severity: 'warning' }));
  });

  it("includes one of a block's two frequencies", () => {
    const block = { durationUs: 1600, rf: { ...hard(10), frequencyHz: 90 }, adc: { ...ADC, delayUs: 700 } };
    expect(faultsOf(alone(block))[0].message).toMatch(/transmits at 90 Hz and receives at 0 Hz/);
  });

  it('includes a second input for soft delays', () => {
    const soft = (durationUs, entry) => ({ durationUs, extensions: [['DELAYS', entry]] });
    expectSound([...tr(), soft(1000, '0 -500 2 TE'), soft(2000, '0 -1000 1 TE')]);
    const two = [...tr(), soft(1000, '0 0 1 TE'), soft(3000, '1 -2000 1 TR')];
    expectFault(two, 'warning pge2-soft-delay', 7, /last -1000 µs, not 3000, which it refuses/);
  });
});

describe('rasters', () => {
  const sampled = { amplitudeHz: 60, magnitudes: new Array(400).fill(1), delayUs: 100 };
  it.each([
    [1, { rf: sampled }, /spaced by 1 µs.*of 2 µs/, { rfUs: 1 }],
    [1, { rf: hard(10, 400, 101) }, /delay of the RF pulse is 101 µs/],
    [2, { gy: trap(5, 90, 400) }, /rise time of gy is 90 µs.*of 4 µs/],
    [2, { gy: trap(5, 100, 390) }, /flat time of gy is 390 µs/],
    [2, { gy: { ...trap(5, 100, 300), delayUs: 10 } }, /delay of gy is 10 µs/],
    [2, { gy: { amplitudeHzPerM: 1e4, values: [0.5, 1, 0.5] } }, /spaced by 10 µs/, { gradientUs: 10 }],
    [
      2,
      { gy: { amplitudeHzPerM: 1e4, values: [0, 1, 0], timesUs: [0, 110, 600] } },
      /110 µs/,
      { gradientUs: 10 },
    ],
    [2, { durationUs: 610 }, /duration is 610 µs/],
    [3, { adc: { ...ADC, dwellUs: 5 } }, /dwell time is 5 µs.*of 2 µs/],
    [3, { adc: { ...ADC, delayUs: 99.5 } }, /99.5 µs.*of 1 µs/],
    [5, { durationUs: 1762 }, /duration is 1762 µs/],
  ])('hold in block %i: %#', (block, change, message, rasters?) => {
    expectFault(first({ [block]: change }), 'error pge2-raster', block, message, {}, rasters);
  });

  it("are those of the events' times, not of the header", () => {
    expectSound(
      first({ 1: { rf: hard(10, 398, 102) }, 3: { adc: { ...ADC, delayUs: 99 } } }),
      {},
      { gradientUs: 10, rfUs: 1 },
    );
  });

  it('allow a dwell of 1 µs on MAGNUS', () => {
    expectSound(first({ 3: { adc: { ...ADC, dwellUs: 5 } } }), { scanner: 'magnus' });
  });
});

describe('guard times', () => {
  // The first event ends with its block, and the second starts after its delay.
  const EVENTS = {
    'RF pulse': (delayUs) => ({ rf: hard(10, 400, delayUs) }),
    'ADC event': (delayUs) => ({ adc: { samples: 10, dwellUs: 40, delayUs } }),
  };
  const pair = (a, b, gapUs) =>
    alone({ durationUs: 400, ...EVENTS[a](0) }, { durationUs: 1000, ...EVENTS[b](gapUs) });
  const errorsOf = (blocks, settings = {}) =>
    faultsOf(blocks, settings).filter(({ severity }) => severity === 'error');

  it.each([
    ['RF pulse', 'RF pulse', 128],
    ['RF pulse', 'ADC event', 96],
    ['ADC event', 'RF pulse', 72],
    ['ADC event', 'ADC event', 40],
  ])('leave an %s and an %s %i µs apart', (a, b, us) => {
    expect(errorsOf(pair(a, b, us))).toEqual([]);
    expect(errorsOf(pair(a, b, us - 2))).toMatchObject([
      { rule: 'pge2-guard-time', line: lineOf(2), remedy: expect.stringMatching(/put 2 µs more/) },
    ]);
  });

  it('move with the two waits', () => {
    const blocks = pair('RF pulse', 'ADC event', 96);
    expect(errorsOf(blocks, { cvs: { psd_rf_wait: 150, psd_grd_wait: 120 } })[0].remedy).toMatch(/30 µs/);
  });

  it.each([
    ['RF pulse', 156],
    ['ADC event', 100],
  ])("after an %s last %i µs, before a variable delay or the segment's end", (what, us) => {
    const event = (tailUs) => ({ durationUs: 400 + tailUs, trid: 1, ...EVENTS[what](0) });
    const twice = (tailUs, a, b) => [event(tailUs), { durationUs: a }, event(tailUs), { durationUs: b }];
    expectSound(twice(0, 1000, 1000));
    expectSound(twice(us, 1000, 2000));
    expectFault(twice(us - 4, 1000, 2000), 'error pge2-guard-time', 2, /variable delay of block 2/);
    expectSound([event(us)]);
    const message = new RegExp(`ends at ${400 + us} µs in a segment of ${396 + us} µs`);
    expectFault([event(us - 4)], 'error pge2-segment-end', 1, message);
  });

  it('are judged in each instance whose variable delay is too short', () => {
    const instance = (us) => [
      { durationUs: 556, trid: 1, ...EVENTS['RF pulse'](0) },
      { durationUs: us },
      { durationUs: 1000, ...EVENTS['RF pulse'](0) },
    ];
    const errors = errorsOf([400, 400, 8, 400, 8].flatMap(instance), { cvs: { psd_rf_wait: 60 } });
    expect(errors).toMatchObject([{ rule: 'pge2-guard-time', count: 2, line: lineOf(8) }]);
  });

  it('presumably start within the instance', () => {
    const blocks = first({ 1: { rf: hard(10, 400, 0) } });
    expectSound(blocks, { cvs: { psd_rf_wait: 60 } });
    expectFault(blocks, 'warning pge2-segment-start', 1, /14 µs before/, { cvs: { psd_rf_wait: 58 } });
  });

  it('rule out a block that transmits while it receives', () => {
    const both = [
      { durationUs: 0, trid: 1 },
      { durationUs: 1000, rf: hard(10), adc: ADC },
    ];
    expect(refusal(() => pge2ScanOf(both))).toMatchObject([
      {
        rule: 'pge2-guard-time',
        line: lineOf(2),
        message: expect.stringMatching(/^block 2 .* 500 µs.* 100 µs/),
      },
    ]);
  });
});

describe('delays', () => {
  it('that vary leave room for the wait instruction', () => {
    expectFault(changed(gre(), { 10: { durationUs: 0 } }), 'warning pge2-delay', 10, /of 0 µs/);
  });

  it('of over a second get a note', () => {
    expectFault(first({ 5: { durationUs: 2e6 } }), 'note pge2-delay', 5, /2 s/);
  });
});

describe('the rotation', () => {
  const tilt = turn('x', 30);
  const selective = first({ 1: { gz: trap(100) }, 4: { gz: undefined, gx: trap(400, 300, 600) } });

  it('may be the same in all blocks, or leave the others as they are', () => {
    expectSound(selective.map((block) => ({ ...block, rotation: tilt })));
    const about = turn('z', 30);
    expectSound(
      changed(selective, { 2: { rotation: about }, 3: { rotation: about }, 4: { rotation: about } }),
    );
  });

  it('of a readout turns the slice too', () => {
    const blocks = changed(selective, { 2: { rotation: tilt }, 3: { rotation: tilt } });
    expectFault(blocks, 'warning pge2-rotation', 1, /block 3, a rotation by 30°, which turns the slice too/);
  });

  it('is lost to the older converter where an identity follows it', () => {
    const blocks = changed(
      tr().map((block) => ({ ...block, rotation: tilt })),
      { 5: { rotation: [1, 0, 0, 0] } },
    );
    expectFault(blocks, 'warning pge2-rotation', 5, /identity/);
  });
});

describe('limits', () => {
  const NUMB = { scanner: { ...SCANNERS.mr750, rheobaseTPerS: 1000 } };
  const lobe = (mtPerM, riseUs) => ({
    amplitudeHzPerM: mtPerM * 42_576,
    riseUs,
    flatUs: 200,
    fallUs: riseUs,
  });
  const oblique = (g, axes, degrees) =>
    alone({
      durationUs: 2400,
      ...Object.fromEntries(axes.map((axis) => [axis, g])),
      rotation: turn('z', degrees),
    });

  it('on B1 are errors', () => {
    expectFault(first({ 1: { rf: hard(180) } }), 'error b1-limit', 1, /0\.29.*0\.25/);
  });

  it.each([
    ['gradient-limit', lobe(40, 1000), lobe(60, 1000), /56\.57 mT\/m/, /(60|59\.99) mT\/m/],
    ['slew-limit', lobe(16, 100), lobe(24, 100), /226\.\d T\/m\/s/, /(240|239\.\d) T\/m\/s/],
  ])('%s holds after the rotation, and before it', (rule, within, beyond, after, before) => {
    expectSound(oblique(within, ['gx', 'gy'], 0), NUMB);
    const turned = expectFault(oblique(within, ['gx', 'gy'], 45), `error ${rule}`, 1, after, NUMB);
    expect(turned.message).toMatch(/checker may miss it/);
    expectFault(oblique(beyond, ['gx'], 45), `error ${rule}`, 1, before, NUMB);
    expectFault(oblique(beyond, ['gx'], 0), `error ${rule}`, 1, /checker refuses/, NUMB);
  });

  it('on PNS hold across instances', () => {
    // One ramp down and the next run the same way, and so add up.
    const instance = (sign) => ({
      durationUs: 3000,
      trid: 1,
      gx: { amplitudeHzPerM: sign * 24 * 42_576, riseUs: 200, flatUs: 2600, fallUs: 200 },
    });
    expectSound([instance(1), { durationUs: 5000, trid: 2 }, instance(-1)]);
    const { remedy } = expectFault([instance(1), instance(-1)], 'error pns', 2, /80 %/);
    expect(remedy).not.toMatch(/first level/);
  });

  it('on the echo spacing count the gap', () => {
    const lines = range(6).map((i) => ({
      durationUs: 360,
      trid: 1,
      gx: trap(i % 2 ? -20 : 20, 100, 160),
      adc: { ...ADC, samples: 4 },
    }));
    expect(checked(lines).diagnostics.find(({ rule }) => rule === 'echo-spacing')?.message).toMatch(/477 µs/);
  });

  it.each([
    ['B1 rms', (scale) => ({ rf: hard(5 * scale) })],
    ['the rms gradient on y', (scale) => ({ gy: trap(20 * scale) })],
  ])('on heating hold for %s after the blocks that the scanner judges', (what, events) => {
    const stretch = (scale, count) => new Array(count).fill({ durationUs: 1000, trid: 1, ...events(scale) });
    expectSound([...stretch(2, 40_000), ...stretch(1, 3000)]);
    const [fault, ...rest] = faultsOf([...stretch(1, 40_000), ...stretch(2, 3000)]);
    expect([fault, rest]).toMatchObject([{ rule: 'pge2-heating', severity: 'warning' }, []]);
    expect(fault.message).toContain(`first 40,000 blocks, where ${what}`);
    expect(fault.line).toBeGreaterThan(lineOf(40_000));
  });

  it('of the receiver are set by the first readouts', () => {
    const linear = [-100, -50, 0, 50].flatMap((ky) => tr(ky));
    expectFault(linear, 'warning pge2-receive-gain', 3, /100 \/m.*block 13 \(10°, 0 \/m/);
    expectSound(linear, { pislquant: 3 });
    const noise = [{ durationUs: 840, trid: 2, adc: ADC }, ...gre()];
    expectFault(noise, 'warning pge2-receive-gain', 1, /no excitation/);
  });
});

describe('the gap between instances', () => {
  const echo = (trid?) => [
    { durationUs: 1000, trid, rf: hard(180, 800) },
    { durationUs: 1000, adc: ADC },
  ];
  const excitation = { durationUs: 800, trid: 1, rf: hard(90) };
  const warningsOf = (blocks) => faultsOf(blocks).filter(({ severity }) => severity !== 'note');

  it('breaks CPMG', () => {
    expectSound([excitation, ...echo(), ...echo(), ...echo()]);
    expect(warningsOf([excitation, ...echo(2), ...echo(2), ...echo(2)])).toMatchObject([
      {
        rule: 'pge2-segment-gap',
        line: lineOf(4),
        message: expect.stringMatching(/2,117 µs.*twice the 1,117 µs/),
      },
    ]);
  });

  it('stretches a train of readouts', () => {
    const line = (sign) => ({ durationUs: 840, trid: 2, gx: trap(sign * 92.5, 100, 640), adc: ADC });
    expect(warningsOf([...tr().slice(0, 2), line(1), line(-1), line(1)])).toMatchObject([
      {
        rule: 'pge2-segment-gap',
        line: lineOf(4),
        message: expect.stringMatching(/957 µs, not the file's 840/),
      },
    ]);
  });

  it('lengthens TE', () => {
    expectFault(first({ 3: { trid: 2 } }), 'note pge2-segment-gap', 3, /1,437 µs, not the file's 1,320/);
  });
});
