// Where the interpreter's source, or the toolbox's files, say more than the User Guide.
import { check, decodeScan, encodeScan, simulate, spinsFrom } from 'toppe-sim';
import { describe, expect, it } from 'vitest';
import { predownload } from '../../src/interpreter/predownload.js';
import { placed } from '../support/diagnostics.js';
import { daqModule, fidScan, hardPulse, scanOf } from '../support/scans.js';

const text = (...lines: string[]) => new TextEncoder().encode(`${lines.join('\n')}\n`);
const warnings = (scan) => placed(check(scan).diagnostics.filter(({ severity }) => severity !== 'note'));

it.each(['fast', 'reference'])('a frame runs on past its waveforms (%s solver)', async (solver) => {
  const readout = daqModule({ samples: 20, npre: 8, rfres: 100, durationUs: 600 });
  const scan = scanOf([hardPulse(90, 4), readout], [{}, { module: 2, acquire: 1 }], { version: 6 });
  const phantom = spinsFrom([{ xMm: 0, yMm: 0, zMm: 0, t2Ms: 1 }]);
  const { data, samples } = await simulate(scan, { phantom, solver, threads: 1, force: true });
  const size = (i: number) => Math.hypot(data[2 * i], data[2 * i + 1]);
  expect(samples).toBe(100);
  expect(size(99) / size(0)).toBeCloseTo(Math.exp(-0.396), 4);
  expect(warnings(scan).join()).not.toContain('window-range');
});

describe('tipdown.mod and readout.mod, where they are not listed', () => {
  const named = encodeScan(
    scanOf([hardPulse(90, 100, { b1MaxGauss: 0.2 }), daqModule({ samples: 64 })], [{}]),
  );
  const listed = fidScan();
  listed.modules[0] = hardPulse(90, 100, { file: 'excite.mod', b1MaxGauss: 0.2 });
  listed.modules[1].file = 'fid.mod';
  const files = new Map([...named, ...encodeScan(listed)]);

  it('are opened by name, with a warning, and are saved with the scan', () => {
    const scan = decodeScan(files);
    expect(warnings(scan)).toEqual(Array(2).fill('modules.txt warning required-name'));
    expect([...encodeScan(scan).keys()].sort()).toEqual([...files.keys()].sort());
  });

  it('give the B1 scale and the frame size', () => {
    const others = scanOf([hardPulse(45, 100, { b1MaxGauss: 0.1 }), daqModule({ samples: 48 })], [{}]);
    const scan = decodeScan(new Map([...encodeScan(others), ...encodeScan(listed)]));
    expect(predownload(scan)).toMatchObject({ b1ReferenceGauss: 0.1, layout: { frameSize: 48 } });
    expect(warnings(scan).join()).toMatch(/readout-length.*scale-mismatch/);
  });
});

it.each(['scanloop.txt', 'modules.txt'])('a title of %s may take 198 bytes, and no more', (name) => {
  const titled = (title: string) => {
    const files = encodeScan(fidScan());
    const [, ...rest] = new TextDecoder().decode(files.get(name)).split('\n');
    return placed(decodeScan(files.set(name, text(title, ...rest))).diagnostics);
  };
  expect(titled('x'.repeat(198))).toEqual([]);
  for (const title of ['x'.repeat(199), 'µ'.repeat(100), 'x'.padEnd(199)]) {
    expect(titled(title)).toEqual([`${name}:1 warning loader-misread`]);
  }
});

describe('an entry file', () => {
  it('names the list of segments on its seventh line', () => {
    const scan = fidScan({ views: 1 }, { version: 6, segments: [[1, 2]] });
    const files = encodeScan(scan);
    const names = ['/usr/g/', 'modules.txt', 'scanloop.txt', 'tipdown.mod', 'readout.mod', 'seqstamp.txt'];
    files.set('groups.txt', files.get('cores.txt')).delete('cores.txt');
    files.set('toppe1.entry', text(...names, 'groups.txt'));
    expect(check(decodeScan(files)).durationUs).toBe(4 * (102 + 64) + 116);
    files.delete('groups.txt');
    expect(() => decodeScan(files)).toThrow(/toppe1.entry:7: .*no file "groups.txt"/);
  });

  it('of two lines is for version 7, and the scan beside it is read', () => {
    const files = encodeScan(fidScan({}, { version: 4 })).set('toppe1.entry', text('1', '/usr/g/scan.tar'));
    const scan = decodeScan(files);
    expect([scan.loop.rows, placed(scan.diagnostics)]).toEqual([4, ['toppe1.entry:1 warning entry-version']]);
  });
});
