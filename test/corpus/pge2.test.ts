import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check, convertToPge, loadPhantom, loadScan, play, simulate, spinsFrom } from 'toppe-sim';
import { signalOf } from '../pge2/support.js';
import { scratch, toppeSim } from '../support/cli.js';
import { corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

const PGE2 = { timing: 'pge2' } as const;
const open = (name: string) => loadScan(corpusPath('pge2', name), PGE2);

describe.each(['seq', 'pge'])('as a .%s file', (kind) => {
  it.each([
    ['valid', 37_053],
    ['gradient-stays-on', 7434],
    ['segment-gap', 5114],
  ])('%s has no error, and lasts %i µs', async (name, durationUs) => {
    expect(check(await open(`${name}.${kind}`))).toMatchObject({ ok: true, durationUs });
  });

  it('valid has the TE and TR that pge2 plays', () => {
    const { stdout } = toppeSim(['check', corpusPath('pge2', `valid.${kind}`), '--timing', 'pge2']);
    expect(stdout).toMatch(/9 instances, 2 segments, 5 base blocks.*TR +4\.117 ms\nTE +1\.42 ms/s);
  });

  it('segment-gap starts at −97.55°', async () => {
    const phantom = await loadPhantom(corpusPath('pge2', 'spin.csv'));
    const [re, im] = await signalOf(await open(`segment-gap.${kind}`), phantom);
    expect((Math.atan2(im, re) * 180) / Math.PI).toBeCloseTo(-97.55, 1);
  });
});

it.each(['valid', 'gradient-stays-on', 'segment-gap'])(
  '%s plays alike from .seq, their .pge and ours',
  async (name) => {
    const spins = spinsFrom([{ xMm: 31, yMm: -17, zMm: 4, dfHz: 70, t1Ms: 900, t2Ms: 80 }, { xMm: -40 }]);
    const { files } = await convertToPge(corpusPath('pge2', `${name}.seq`), scratch());
    const expected = await signalOf(await open(`${name}.pge`), spins);
    for (const scan of [await open(`${name}.seq`), await loadScan(files[0])])
      expect(relativeError(await signalOf(scan, spins), expected)).toBeLessThan(1e-5);
    expect(readFileSync(files[0]).length).toBe(readFileSync(corpusPath('pge2', `${name}.pge`)).length);
  },
);

it.each([
  ['shape-differs', 'pge2-shape', 12, /of block 12/],
  ['events-differ', 'pge2-events', 8, /^block 8/],
  ['block-count', 'pge2-block-count', 21, /block 21 has 6 blocks, and the first, .* has 5/],
  ['raster', 'pge2-raster', 1, /block 1, .* RF pulse are spaced by 1 µs/],
  ['no-trid', 'pge2-trid', 1, /^block 1/],
  ['rf-ringdown', 'pge2-segment-end', 1, /856 µs in a segment of 800/],
])('%s breaks %s at block %i', async (name, rule, block, message) => {
  const errors = check(await open(`${name}.seq`)).diagnostics.filter(({ severity }) => severity === 'error');
  expect(errors).toMatchObject([{ rule, line: 18 + block, message: expect.stringMatching(message) }]);
});

it('shape-differs, forced, plays the wrong lines of k-space', async () => {
  const scan = await open('shape-differs.seq');
  const [at, centre] = await Promise.all(
    [1, 0].map((yMm) => signalOf(scan, spinsFrom([{ yMm, t2Ms: 0.3 }]), { force: true })),
  );
  const turns = (signal, i) => Math.atan2(signal[32 * i + 1], signal[32 * i]) / (2 * Math.PI);
  [-35, -31.25, -18.75, -6.25, 6.25, 18.75, 31.25, 43.75].forEach((ky, i) =>
    expect(1000 * (turns(centre, i) - turns(at, i))).toBeCloseTo(ky, 2),
  );
});

describe('demo-gre2d', () => {
  it('has its counts and its duration', async () => {
    expect(check(await open('demo-gre2d.pge'))).toMatchObject({
      ok: true,
      rows: 2462,
      acquisitions: 399,
      durationUs: 9_478_163,
      summary: { pge2: { baseBlocks: 8, instances: 227, segments: { length: 4 } } },
    });
  });

  it('gives each of its two echoes its own dwell', async () => {
    const scan = await open('demo-gre2d.pge');
    const kinds = [...play(scan)].flatMap((e) => (e.type === 'adc' ? [`${e.samples} × ${e.dwellUs}`] : []));
    expect(new Set(kinds)).toEqual(new Set(['192 × 20', '48 × 40']));
    const { data, samples } = await simulate(scan, { phantom: spinsFrom([{ dfHz: 100 }]), threads: 1 });
    for (const [frame, dwellUs] of [
      [10, 20],
      [11, 40],
    ]) {
      const [a, b, c, d] = data.subarray(2 * frame * samples);
      expect(Math.atan2(a * d - b * c, a * c + b * d)).toBeCloseTo(-2e-6 * Math.PI * 100 * dwellUs, 5);
    }
  });

  it('shows a spin where it lies', () => {
    const folder = scratch();
    writeFileSync(join(folder, 'spin.csv'), 'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n25,-50,0,1,100,10,0\n');
    const args = [
      'run',
      corpusPath('pge2', 'demo-gre2d.pge'),
      '--phantom',
      'spin.csv',
      '--image',
      'spin.nii',
    ];
    expect(toppeSim(args, folder).status).toBe(0);
    const nifti = readFileSync(join(folder, 'spin.nii'));
    const image = new Float32Array(Uint8Array.from(nifti.subarray(352, 352 + 4 * 192 * 192)).buffer);
    const peak = image.indexOf(image.reduce((a, b) => Math.max(a, b)));
    const along = (row) =>
      [peak % 192, Math.floor(peak / 192), 0, 1].reduce(
        (sum, n, i) => sum + n * nifti.readFloatLE(280 + 16 * row + 4 * i),
        0,
      );
    expect(along(0)).toBeCloseTo(25, 1);
    expect(along(1)).toBeCloseTo(-50, 1);
  });
});
