import { describe, expect, it } from 'vitest';
import { play } from '../../src/interpreter/events.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { acquires, rowClocksUs, shots, startseq } from '../../src/interpreter/startseq.js';
import { sampleWindows } from '../../src/interpreter/windows.js';
import { refusal } from '../support/diagnostics.js';
import { scanOf } from '../support/scans.js';
import { daq, EACH_ONCE, eventsOf, rf, rowDurations, spoiler, trio } from './support.js';

const FS = 32766;
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 12));
const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

it('gives every column of version 2 its effect', () => {
  const third = FS / 3;
  const modules = [rf(), daq({ waveforms: [{}, {}] }), spoiler()];
  const scan = scanOf(modules, [
    {
      rho: third,
      theta: -FS,
      gx: 0,
      gy: -third,
      transmitPhase: third,
      frequency: -250,
      textra: 16,
      acquire: 1,
    },
    {
      module: 2,
      waveform: 2,
      slice: 3,
      echo: 2,
      view: 5,
      acquire: 7,
      rotation: third,
      receivePhase: -FS,
      frequency: 9,
    },
    { module: 3, acquire: 1 },
  ]);
  const created = { type: 'createseq', timeUs: 0, waveforms: 1 };
  const [cos, sin] = [0.5, Math.sqrt(3) / 2];
  expect([...play(scan)]).toEqual([
    { type: 'predownload', timeUs: 0, version: 2, rows: 3, frameSize: 40, slices: 4, echoes: 3, views: 6 },
    { ...created, module: 1, file: 'tipdown.mod', kind: 'rf', samples: 100, minimumUs: 882, durationUs: 884 },
    {
      ...created,
      module: 2,
      file: 'readout.mod',
      kind: 'daq',
      samples: 50,
      waveforms: 2,
      minimumUs: 688,
      durationUs: 688,
    },
    {
      ...created,
      module: 3,
      file: 'spoiler.mod',
      kind: 'gradient',
      samples: 25,
      minimumUs: 488,
      durationUs: 488,
    },
    { type: 'startseq', timeUs: 0, row: 1, durationUs: 900, module: 1, waveform: 1, textraUs: 16 },
    {
      type: 'gradient',
      timeUs: 224,
      row: 1,
      durationUs: 400,
      amplitudes: [0, -1 / 3, 1],
      rotation: IDENTITY,
    },
    {
      type: 'rf',
      timeUs: 320,
      row: 1,
      durationUs: 280,
      amplitude: 1 / 3,
      thetaAmplitude: -1,
      phaseRad: near(Math.PI / 3)[0],
      frequencyHz: -250,
    },
    { type: 'loaddab', timeUs: 900, row: 2, slice: 3, echo: 2, view: 5, mode: 'store' },
    { type: 'startseq', timeUs: 900, row: 2, durationUs: 688, module: 2, waveform: 2, textraUs: 0 },
    {
      type: 'gradient',
      timeUs: 1124,
      row: 2,
      durationUs: 200,
      amplitudes: [1, 1, 1],
      rotation: near(cos, -sin, 0, sin, cos, 0, 0, 0, 1),
    },
    {
      type: 'daq',
      timeUs: 1244,
      row: 2,
      durationUs: 160,
      samples: 40,
      mode: 'store',
      phaseRad: near(-Math.PI)[0],
      frequencyHz: 0,
    },
    { type: 'startseq', timeUs: 1588, row: 3, durationUs: 488, module: 3, waveform: 1, textraUs: 0 },
    { type: 'gradient', timeUs: 1812, row: 3, durationUs: 100, amplitudes: [1, 1, 1], rotation: IDENTITY },
  ]);
});

it('is lazy: a bad row is met only when it is reached', () => {
  const events = play(trio(2, [{}, { module: 9 }]));
  expect(Array.from({ length: 7 }, () => events.next().value.type).at(-1)).toBe('rf');
  expect(() => events.next()).toThrow('row 2');
});

it('plays waveform 1 in version 1, whatever follows the row', () => {
  expect(eventsOf('startseq', trio(1)).map(({ waveform }) => waveform)).toEqual([1, 1, 1]);
});

describe('later versions', () => {
  it('replace the angle by the matrix, row by row', () => {
    const scan = trio(3, [{ rotation: 5000, matrix: [0, 0, FS, -FS, 0, 0, 0, -FS / 3, 0] }]);
    expect(eventsOf('gradient', scan)[0].rotation).toEqual([0, 0, 1, -1, 0, 0, 0, -1 / 3, 0]);
  });

  it.each([
    [2, ['off', 'store', 'store', 'store']],
    [3, ['off', 'store', 'add', 'store']],
  ])('version %i stores as %j', (version, modes) => {
    const scan = trio(
      version,
      [0, 1, 2, 3].map((acquire) => ({ module: 2, acquire })),
    );
    expect(eventsOf('loaddab', scan).map(({ mode }) => mode)).toEqual(modes);
  });

  it('offset the receive frequency from version 6 on', () => {
    const offsets = [5, 6].map(
      (version) => eventsOf('daq', trio(version, [{ module: 2, frequency: 40 }]))[0].frequencyHz,
    );
    expect(offsets).toEqual([0, 40]);
  });

  it('fire a trigger where both the module and the row ask, at the latest at the end of the row', () => {
    const modules = [rf({ triggerUs: 60 }), daq(), spoiler({ triggerUs: 9000 })];
    const rows = [{}, { triggerOut: 1 }, { module: 2, triggerOut: 1 }, { module: 3, triggerOut: 1 }];
    const scan = scanOf(modules, rows, { version: 5 });
    expect(eventsOf('trigger-out', scan)).toEqual([
      { type: 'trigger-out', row: 2, timeUs: 596 + 60 },
      { type: 'trigger-out', row: 4, timeUs: 2 * 596 + 572 + 276 },
    ]);
    const second = [...play(scan)].filter(({ row }) => row === 2);
    expect(second.map(({ type }) => type)).toEqual(['startseq', 'gradient', 'trigger-out', 'rf']);
    expect(eventsOf('trigger-out', scanOf(modules, rows, { version: 4 }))).toEqual([]);
  });

  it('play a delay row as a bare startseq, whatever its waveform column holds', () => {
    expect([...play(trio(6, [{ module: 0, waveform: 0, textra: 84 }]))].slice(4)).toEqual([
      { type: 'startseq', timeUs: 0, row: 1, durationUs: 200, module: 0, waveform: 1, textraUs: 84 },
    ]);
  });
});

it.each([
  [2, { module: 0 }, 'module-index', 'module 0', 'from 1 to 3'],
  [6, { module: 4 }, 'module-index', 'module 4', 'from 1 to 3'],
  [2, { waveform: 0 }, 'waveform-index', 'waveform 0', 'from 1 to 1'],
  [2, { waveform: 2 }, 'waveform-index', 'waveform 2', 'from 1 to 1'],
])('version %i refuses a row with %o', (version, row, rule, named, range) => {
  expect(refusal(() => [...play(trio(version, [{}, row]))])).toMatchObject([
    {
      rule,
      file: 'scanloop.txt',
      line: 5,
      message: expect.stringContaining(named),
      remedy: expect.stringContaining(range),
    },
  ]);
});

describe('predownload', () => {
  const frameOf = (modules, rest?) => predownload(scanOf(modules, [{}], rest)).layout.frameSize;
  const other = daq({ file: 'other.mod', rfres: 19 });

  it('takes the frame from the entry file, else readout.mod, else the first DAQ module', () => {
    expect(frameOf([rf(), other, daq()], { references: { frame: daq({ rfres: 8 }).mod } })).toBe(8);
    expect(frameOf([rf(), other, daq()], { references: {} })).toBe(40);
    expect(frameOf([rf(), other, daq({ file: 'last.mod' })])).toBe(16);
    expect(frameOf([rf({ file: 'readout.mod' })])).toBe(0);
  });

  it('takes the B1 scale from the entry file, else tipdown.mod, else the first RF module', () => {
    const scaleOf = (modules, rest?) => predownload(scanOf(modules, [{}], rest)).b1ReferenceGauss;
    const first = rf({ file: 'first.mod', b1MaxGauss: 0.1 });
    const tipdown = rf({ b1MaxGauss: 0.2 });
    expect(scaleOf([daq(), first, tipdown], { references: { b1: rf({ b1MaxGauss: 0.3 }).mod } })).toBe(0.3);
    expect(scaleOf([daq(), first])).toBe(0.1);
    expect(scaleOf([daq()])).toBeUndefined();
    tipdown.mod.floatParams[7] = 0.15;
    expect(scaleOf([first, tipdown])).toBe(0.15);
    tipdown.mod.floatParams[7] = 0;
    expect(scaleOf([first, tipdown])).toBe(0.2);
  });

  it.each([
    [[-5, 20], 0, 20],
    [[90, 70], 90, 10],
    [[120, 70], 100, 0],
    [[10, -1], 10, 0],
    [[], 0, 0],
  ])('holds the window %j inside the waveform', (intParams, windowFirst, windowSamples) => {
    const module = rf();
    module.mod.intParams = intParams;
    expect(predownload(scanOf([module], [{}], { version: 4 })).cores[0]).toMatchObject({
      windowFirst,
      windowSamples,
    });
  });

  it('keeps an even number of views', () => {
    expect([4, 5].map((view) => predownload(trio(2, [{ view }])).layout.views)).toEqual([4, 6]);
  });

  it('plays a Pulseq file as written without gaps, and with each window whole', () => {
    const scan = scanOf([rf(), other, daq()], EACH_ONCE, { asWritten: true });
    expect(rowDurations(scan)).toEqual([400, 200, 200]);
    expect(eventsOf('daq', scan).map(({ samples }) => samples)).toEqual([19, 42]);
    expect(predownload(scan).layout.frameSize).toBe(42);
  });
});

it('can play any row from the clocks', () => {
  const program = predownload(trio(4, [{}, { module: 2, triggerIn: 1 }, { module: 3 }]));
  const clocks = rowClocksUs(program);
  expect([...clocks]).toEqual([0, 576, 1_000_556, 1_000_832]);
  expect([1, 2, 3].map((row) => startseq(program, row, clocks[row - 1]))).toEqual([...shots(program)]);
});

describe('sample windows', () => {
  const rows = [
    { acquire: 1 },
    { module: 2 },
    { module: 2, acquire: 1, receivePhase: FS },
    { module: 2, acquire: 1 },
  ];
  const adc = (row, samples) => ({
    row,
    samples,
    firstSampleUs: 25,
    dwellUs: 10,
    phaseRad: 0,
    frequencyHz: 0,
  });
  const program = predownload(trio(2, rows, { adcEvents: [adc(3, 5), adc(3, 6), adc(4, 7)] }));
  const listed = (windows) => [...windows].map(({ kind, shot, samples }) => `${kind} ${shot.row} ${samples}`);

  it('are the frames of the rows that acquire, sampled at the middle of each 4 µs', () => {
    expect([...shots(program)].map(acquires)).toEqual([false, false, true, true]);
    expect(listed(sampleWindows(program))).toEqual(['frame 3 40', 'frame 4 40']);
    const [first] = sampleWindows(program);
    expect(first).toMatchObject({
      firstSampleUs: 22,
      dwellUs: 4,
      phaseRad: near(Math.PI)[0],
      frequencyHz: 0,
    });
  });

  it("include a Pulseq file's ADC events when asked", () => {
    expect(listed(sampleWindows(program, true))).toEqual([
      'frame 3 40',
      'adc 3 5',
      'adc 3 6',
      'frame 4 40',
      'adc 4 7',
    ]);
    expect(listed(sampleWindows(predownload(trio(2)), true))).toEqual(['frame 2 40']);
  });
});
