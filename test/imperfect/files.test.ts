import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check, loadGradientResponse, loadMotion, loadPhantom, saveScan } from '../../src/index.js';
import { scratch, toppeSim } from '../support/cli.js';
import { refusal, rejection } from '../support/diagnostics.js';
import { fidScan } from '../support/scans.js';

const folder = scratch();
function saved(name: string, text: string | Buffer) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

describe('motion', () => {
  const HEADER = 'time_s,x_mm,y_mm,z_mm,rx_deg,ry_deg,rz_deg';
  const TABLE = `${HEADER}\n0,0,0,0,0,0,0\n2.5,1.5,-2,3,4,5,-6\n`;
  const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));
  const MOTION = [
    { timeS: 0, shiftMm: [0, 0, 0], rotationDeg: [0, 0, 0] },
    { timeS: 2.5, shiftMm: [1.5, -2, 3], rotationDeg: near([4, 5, -6]) },
  ];
  const RAD = [4, 5, -6].map((deg) => ((deg * Math.PI) / 180).toExponential(15)).join('  ');

  test.each([
    ['m.csv', TABLE],
    [
      'excel.csv',
      Buffer.from(`\ufeffA title\r\n${TABLE.replaceAll(',', ';').replaceAll('.', ',')};;;;;;\r\n`, 'utf16le'),
    ],
    [
      'order.csv',
      '# rz_deg ry_deg rx_deg note z_mm y_mm x_mm time_s\n0 0 0 a 0 0 0 0\n-6 5 4 b 3 -2 1.5 2.5',
    ],
    ['rp_bold.txt', `  0 0 0 0 0 0\n   1.5 -2 3 ${RAD}\n`],
    ['bold_mcf.par', `0 0 0 0 0 0  \n${RAD} 1.5 -2 3  \n`],
  ])('%s is read', async (name, text) => {
    expect(await loadMotion(saved(name, text), { volumeS: 2.5 })).toEqual(MOTION);
    expect(await loadMotion(saved(name, text), { durationS: 5 })).toEqual(MOTION);
  });

  test.each([
    ['m.csv', TABLE.replace('time_s', 'time_ms'), 1, 'lacks time_s'],
    ['m.csv', TABLE.replace('rx_deg', 'rx_rad'), 1, 'lacks rx_deg'],
    ['m.csv', 'time_s,x_mm,y_mm,rx_deg,ry_deg,rz_deg\n0,0,0,0,0,0', 1, 'lacks z_mm'],
    ['m.csv', `${TABLE}1,0,0,0,0,0,0`, 4, 'from 2.5 s to 1 s'],
    ['m.csv', `${TABLE}3,NaN,0,0,0,0,0`, 4, 'x_mm is "NaN"'],
    ['m.csv', `${TABLE}3,Inf,0,0,0,0,0`, 4, 'the shift is Infinity'],
    ['m.csv', `${TABLE}#N/A,0,0,0,0,0,0`, 4, 'time_s is "#N/A"'],
    ['m.csv', `${TABLE}3,0,0`, 4, 'has 3 values'],
    ['m.csv', `${TABLE}3,2500,0,0,0,0,0`, 4, 'the shift is 2500'],
    ['m.csv', HEADER, undefined, 'no rows'],
    ['m.txt', '0 0 0 0 0 0', 1, 'no header'],
    ['rp_a.txt', '0 0 0 0 0 0\n0 0 0 2.1 0 0', 2, '2.1 rad is too large'],
    ['a.par', `0 0 0 0 0 0\n1.5 -2 3 ${RAD}`, 2, '1.5 rad is too large'],
    ['a.par', '0 0 0 0 0', 1, 'has 5 values'],
  ])('%s of %j is refused', async (name, text, line, message) => {
    const file = saved(name, text);
    expect(await rejection(loadMotion(file, { volumeS: 1 }))).toEqual([
      expect.objectContaining({
        file,
        line,
        message: expect.stringContaining(message),
        remedy: expect.any(String),
      }),
    ]);
  });

  test("the command spreads SPM's rows over the scan, unless it is given their spacing", async () => {
    await saveScan(fidScan(), join(folder, 'scan'));
    const args = [
      'check',
      join(folder, 'scan'),
      '--json',
      '--motion',
      saved('rp_x.txt', '0 0 0 0 0 0\n1 0 0 0 0 0'),
    ];
    const { durationUs, imperfections } = JSON.parse(toppeSim(args).stdout);
    expect(Number(/to (\S+) s$/.exec(imperfections[0])[1]) / (durationUs * 1e-6)).toBeCloseTo(0.5, 2);
    expect(JSON.parse(toppeSim([...args, '--motion-tr', '2']).stdout).imperfections[0]).toMatch(/0 to 2 s$/);
  });
});

describe('a gradient response', () => {
  const GIRF = 'frequency_hz,re,im\n0,1,0\n1000,0.99,-0.03\n2000,0.98,-0.06\n';

  test('is read with its tables, which lie beside it', async () => {
    saved('g.csv', GIRF);
    const eddy = [{ amplitude: 8, tauUs: 800, to: 'b0' }];
    expect(
      await loadGradientResponse(saved('r.json', JSON.stringify({ x: { eddy }, y: { girf: 'g.csv' } }))),
    ).toEqual({
      x: { eddy },
      y: { girf: { frequencyHz: [0, 1000, 2000], re: [1, 0.99, 0.98], im: [0, -0.03, -0.06] } },
    });
  });

  const term = (text: string) => `{"x": {"eddy": [\n{"amplitude": 0.01, "tauUs": 50},\n${text}]}}`;
  test.each([
    ['{}', 1, 'names no axis'],
    ['{"eddy": []}', 1, 'not one of the axes'],
    ['{"x": {"eddy": []},\n"y": {}}', 2, 'neither eddy nor girf'],
    ['{"x": {"eddy": []},\n"x": {"eddy": []}}', 2, '"x" is given twice'],
    [term('{"amplitude": 2, "tauUs": 60}'), 3, 'the amplitude is 2'],
    [term('{"amplitude": 0.02, "tauUs": 6e-5}'), 3, 'tauUs is 0.00006'],
    [term('{"amplitude": 0.02, "tauMs": 6}'), 3, 'no key "tauMs"'],
    [term('{"amplitude": null, "tauUs": 6}'), 3, 'the amplitude is null'],
    [term('{"amplitude": 0.02, "tauUs": 6, "to": "w"}'), 3, '"to" is "w"'],
  ])('%j is refused', async (text, line, message) => {
    expect(await rejection(loadGradientResponse(saved('r.json', text)))).toMatchObject([
      { line, message: expect.stringContaining(message) },
    ]);
  });

  test.each([
    [GIRF.replaceAll('000', ''), 4, 'the last frequency is 2 Hz'],
    [GIRF.replace('0,1,0', '-1000,1,0'), 2, 'first frequency is -1000'],
    [GIRF.replace('0,1,0', '0,100,0'), 2, 'not near 1'],
    [GIRF.replace('2000', '500'), 4, '500 Hz follows 1000 Hz'],
    [GIRF.replace('0.98', 'nan'), 4, 're is "nan"'],
    [GIRF.replace('re,im', 'magnitude,phase'), 1, 'lacks re, im'],
  ])('the table %j is refused', async (text, line, message) => {
    const file = saved('g.csv', text);
    expect(await rejection(loadGradientResponse(saved('r.json', '{"z": {"girf": "g.csv"}}')))).toMatchObject([
      { file, line, message: expect.stringContaining(message) },
    ]);
  });
});

test.each([
  [{ rotationDeg: [0, NaN, 0] }, 'the rotation is'],
  [{ rotationDeg: 'oblique' }, 'the rotation is oblique'],
  [
    { gradientResponse: { x: { eddy: [{ amplitude: 0.01 }] } } },
    'gradientResponse.x.eddy[0]: tauUs is missing',
  ],
  [{ gradientResponse: 'response.json' }, 'there is no key'],
  [{ motion: 'motion.csv' }, 'motion'],
])('the setting %j is refused', (settings, message) => {
  expect(refusal(() => check(fidScan(), settings))[0].message).toContain(message);
});

test('a table of spins may give some of the velocities', async () => {
  const spins = await loadPhantom(
    saved('s.csv', 'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz,vz_mm_per_s\n0,0,0,1,900,80,0,-70\n\n'),
  );
  expect(spins).toMatchObject({ vzMmPerS: Float64Array.of(-70), diagnostics: [] });
  expect(spins.vxMmPerS).toBeUndefined();
});
