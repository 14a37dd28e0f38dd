import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError, plotSvg, saveScan } from '../../src/index.js';
import { scratch, toppeSim } from '../support/cli.js';
import {
  angle,
  daqModule,
  even,
  fidScan,
  gradientModule,
  hardPulse,
  scanOf,
  trapezoid,
} from '../support/scans.js';
import { laneOf, pathsOf, pointsOf, textsOf } from './svg.js';

const ALL = { first: 1, last: Infinity };

describe('plotSvg', () => {
  it('names every axis with its unit', () => {
    const texts = textsOf(plotSvg(fidScan({ textra: 5000 }), ALL)).join(' ');
    for (const title of [
      '|B1| (G)',
      'Phase (rad)',
      'Gx (mT/m)',
      'Gy (mT/m)',
      'Gz (mT/m)',
      'PNS (%)',
      'Time (ms)',
    ]) {
      expect(texts).toContain(title);
    }
  });

  it('draws a gradient where its axes say that it is', () => {
    // 400 µs up to 20 mT/m, 800 µs flat and 400 µs down, then a wait: 4 ms in all.
    const scan = scanOf([gradientModule({ gx: trapezoid(2, 100, 200), durationUs: 4000 })], [{}]);
    const svg = plotSvg(scan, { ...ALL, deadTime: true }, { timing: 'ideal' });
    const tick = (text, markup) =>
      new RegExp(`<text x="([\\d.]+)" y="([\\d.]+)"[^>]*>${text}<`).exec(markup).slice(1).map(Number);
    const [x0, x4] = ['0', '4'].map((text) => tick(text, laneOf(svg, 'time'))[0]);
    const points = pointsOf(pathsOf(laneOf(svg, 'gx'))[1]);
    const top = Math.min(...points.map(([, y]) => y));
    const cornersMs = points.filter(([, y]) => y - top < 0.3).map(([x]) => (4 * (x - x0)) / (x4 - x0));
    expect(cornersMs[0]).toBeCloseTo(0.4, 1);
    expect(cornersMs.at(-1)).toBeCloseTo(1.2, 1);
    // A label's baseline is 4 below its tick.
    expect(top + 4).toBeCloseTo(tick('20', svg)[1], 0);
  });

  it('leaves out a long dead time at the end, and says so', () => {
    const scan = scanOf([gradientModule({ samples: 250 })], [{ textra: 99_000 }]);
    expect(textsOf(plotSvg(scan, ALL, { timing: 'ideal' }))).toContain(
      'Not shown: a further 98.85 ms of dead time',
    );
  });

  it('stays small for a long range', () => {
    const modules = [hardPulse(20), daqModule({ gx: trapezoid(1, 20, 100), gy: trapezoid(1, 20, 0) })];
    const rows = Array.from({ length: 40_000 }, (_, i) => ({
      module: 1 + (i % 2),
      gy: even(Math.sin(i / 30)),
      transmitPhase: angle(i * i),
      acquire: 1,
    }));
    const svg = plotSvg(scanOf(modules, rows), ALL);
    expect(textsOf(svg)).toContain('rows 1 to 40,000, as an envelope');
    expect(svg.length).toBeLessThan(100_000);
    expect(svg).not.toMatch(/NaN|Infinity/);
  });

  it('keeps a name with markup or control characters as text', () => {
    const svg = plotSvg(scanOf([gradientModule({ file: '<a>&"\u0001.mod' })], [{}]), ALL);
    expect(textsOf(svg)[0]).toBe('&#60;a&#62;&#38;&#34;\uFFFD.mod · row 1');
  });

  it('shows delays and triggers, and explains the numbers in narrow boxes', () => {
    const modules = [hardPulse(10, 100, { file: 'a-long-name.mod', durationUs: 40_000, triggerUs: 100 })];
    const rows = [
      { module: 0, textra: 300_000 },
      { triggerIn: 1, triggerOut: 1 },
    ];
    const svg = plotSvg(scanOf(modules, rows, { version: 6 }), ALL);
    expect(textsOf(laneOf(svg, 'modules'))).toEqual(['waiting for the trigger', 'delay · row 1', '1']);
    expect(textsOf(svg)).toContain('Modules: 1 a-long-name.mod');
  });

  it('plots the rows before one that cannot be played, and refuses that one', () => {
    const scan = scanOf([hardPulse(10)], [{}, { module: 7 }]);
    expect(plotSvg(scan, { first: 1, last: 1 })).toContain('rows 1 to 1');
    expect(() => plotSvg(scan, ALL)).toThrow('row 2 names module 7');
  });

  it.each([
    { first: 0, last: 1 },
    { first: 5, last: 6 },
    { first: 2, last: 1 },
    { first: 1, last: NaN },
    { first: 1, last: 1, width: 10 },
  ])('refuses %o', (options) => {
    expect(() => plotSvg(fidScan(), options)).toThrow(InputError);
  });
});

describe('the commands', () => {
  async function folderWithScan(scan = fidScan()) {
    const folder = scratch();
    await saveScan(scan, join(folder, 'fid'));
    return folder;
  }

  it('plot writes the rows that there are', async () => {
    const folder = await folderWithScan();
    const { status, stdout } = toppeSim(
      ['plot', 'fid', '--rows', '3:', '--out', 'a.svg', '--width', '900'],
      folder,
    );
    expect([status, stdout]).toEqual([0, 'Wrote a.svg: rows 3 to 4.\n']);
    expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toMatch(/^<svg xmlns="[^"]+" width="900"/);
  });

  it.each([
    [['plot', 'fid', '--rows', '9:10', '--out', 'a.svg'], 1, 'there is no row 9'],
    [['plot', 'fid', '--rows', '1:2', '--out', 'a.png'], 2, 'ends in .svg'],
    [['view', 'fid', '--out', 'a.txt'], 2, 'ends in .html'],
    [['view', 'none', '--out', 'a.html'], 1, 'none'],
  ])('%j fails and writes nothing', async (args, code, message) => {
    const folder = await folderWithScan();
    const { status, stderr } = toppeSim(args, folder);
    expect(status).toBe(code);
    expect(stderr).toContain(message);
    expect(existsSync(join(folder, args.at(-1)))).toBe(false);
  });

  it('view names the page after the scan, and writes the same bytes each time', async () => {
    const folder = await folderWithScan();
    expect(toppeSim(['view', 'fid/'], folder).stdout).toContain('Wrote fid.html');
    toppeSim(['view', 'fid', '--out', 'again.html'], folder);
    const [page, again] = ['fid.html', 'again.html'].map((name) => readFileSync(join(folder, name), 'utf8'));
    expect(page === again).toBe(true);
    expect(page).toContain(readFileSync('node_modules/uplot/LICENSE', 'utf8').trim());
  });
});
