import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check, COLUMN, loadPhantom, loadScan, play, simulate, type Settings } from '../../src/index.js';
import { scratch, toppeSim } from '../support/cli.js';
import { corpusJson, corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

const IDEAL = { timing: 'ideal' } as const;
const NAMES = readdirSync(corpusPath('pulseq')).flatMap((name) => name.match(/.*(?=\.seq$)/) ?? []);
const pathOf = (name: string) => corpusPath('pulseq', `${name}.seq`);

/** The error of a file's own ADC samples against those that PyPulseq's reading of it gives. */
async function errorOf(name: string, settings: Settings) {
  const expected: { acquisitions: number; spins: { acquisition: number; re: number[]; im: number[] }[] } =
    corpusJson('pulseq', `${name}.json`);
  const phantom = await loadPhantom(corpusPath('pulseq', 'spins.csv'));
  const { data, samples, acquisitions } = await simulate(await loadScan(pathOf(name), settings), {
    ...settings,
    phantom,
  });
  expect([acquisitions, samples]).toEqual([expected.acquisitions, expected.spins[0].re.length]);
  const error = relativeError(
    expected.spins.flatMap(({ acquisition }) => [
      ...data.subarray(2 * samples * acquisition, 2 * samples * (acquisition + 1)),
    ]),
    expected.spins.flatMap(({ re, im }) => re.flatMap((value, j) => [value, im[j]])),
  );
  console.info(`${name} ${JSON.stringify(settings)}: ${error.toExponential(1)}`);
  return error;
}

describe('as written', () => {
  test('the corpus has its six files', () => expect(NAMES).toHaveLength(6));

  test.each(NAMES)('%s has its duration, a good signature, and its signal within 0.1 %', async (name) => {
    const { ok, durationUs, diagnostics } = check(await loadScan(pathOf(name), IDEAL), IDEAL);
    expect([ok, durationUs]).toEqual([true, corpusJson('pulseq', `${name}.json`).durationUs]);
    expect(diagnostics.filter(({ rule }) => rule.startsWith('seq-'))).toEqual([]);
    expect(await errorOf(name, IDEAL)).toBeLessThan(1e-3);
  });

  test("JEMRIS's EPI on its sphere is within 1.5 % of JEMRIS", async () => {
    const scan = await loadScan(corpusPath('jemris', 'epi.seq'), IDEAL);
    const { data } = await simulate(scan, {
      ...IDEAL,
      phantom: await loadPhantom(corpusPath('jemris', 'sphere.h5')),
    });
    const lines = readFileSync(corpusPath('jemris', 'sphere-signal.csv'), 'utf8').trim().split('\n').slice(1);
    expect(scan.diagnostics).toEqual([]);
    expect(
      relativeError(
        data,
        lines.flatMap((line) => line.split(',').slice(1).map(Number)),
      ),
    ).toBeLessThan(0.015);
  });
});

describe('converted', () => {
  async function convertedFolder(name: string) {
    const out = join(scratch(), 'scan');
    const { status, stdout } = toppeSim(['convert', pathOf(name), '--out', out]);
    expect(status).toBe(0);
    return { scan: await loadScan(out), stdout };
  }

  test.each(NAMES.filter((name) => name !== 'tse-1.5'))(
    '%s breaks no rule of the interpreter',
    async (name) => {
      const { scan } = await convertedFolder(name);
      const faults = check(scan).diagnostics.filter(
        ({ severity, rule }) => severity !== 'note' && rule !== 'pns',
      );
      expect([scan.version, scan.loop.maxSlice % 2, faults]).toEqual([2, 0, []]);
    },
  );

  test('gre-1.5 keeps TE and TR to 4 µs, and its signal', async () => {
    const { scan, stdout } = await convertedFolder('gre-1.5');
    expect(stdout).toContain('TE and TR are kept');
    const starts = [...play(scan)].filter(({ type }) => type === 'gradient').map(({ timeUs }) => timeUs);
    const middleUs = (samples: Int16Array, holds: (value: number) => boolean) =>
      2 * (samples.findIndex(holds) + samples.findLastIndex(holds) + 1);
    const [[{ rho }], [{ gx }]] = scan.modules.map(({ mod }) => mod.waveforms);
    const pulseUs = middleUs(rho[0], (value) => value > Math.max(...rho[0]) / 2);
    const echoUs = middleUs(gx, (value) => value === gx[400]);
    for (let row = 0; row < starts.length; row += 2) {
      expect(Math.abs(starts[row + 1] + echoUs - starts[row] - pulseUs - 5000)).toBeLessThanOrEqual(4);
      expect(starts[row] - starts[0]).toBe(6000 * row);
    }
    expect(await errorOf('gre-1.5', {})).toBeLessThan(0.005);
  });

  test('radial-1.5 plays every spoke from one waveform of each module', async () => {
    const { scan } = await convertedFolder('radial-1.5');
    expect(scan.modules.map(({ mod }) => mod.waveforms.length)).toEqual([1, 1, 1]);
    expect(scan.loop.values.filter((value, i) => i % 16 === COLUMN.acquire && value !== 0)).toHaveLength(60);
    expect(await errorOf('radial-1.5', {})).toBeLessThan(0.005);
  });

  test('gre-1.3 reports its longer TE and TR', async () => {
    const { stdout } = await convertedFolder('gre-1.3');
    expect(stdout).toMatch(/TE 4,30\d µs becomes 4,7\d\d µs.*\n.*TR 10,000 µs becomes 10,3\d\d µs/);
  });

  test.each([
    [['pulseq', 'tse-1.5.seq'], /blocks 71 to 139.*gradients stay on from an RF pulse to a readout/],
    [['jemris', 'epi.seq'], /blocks 4 to 202: the readout train is too long/],
  ])('%s is refused with its reason, and nothing is written', (path, reason) => {
    const folder = scratch();
    const { status, stderr } = toppeSim(['convert', corpusPath(...path), '--out', join(folder, 'scan')]);
    expect([status, readdirSync(folder)]).toEqual([1, []]);
    expect(stderr).toMatch(reason);
  });
});
