import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  builtinPhantom,
  merge,
  run,
  runShard,
  spinsFrom,
  type RunOptions,
  type Scan,
} from '../../src/index.js';
import { scratch } from '../support/cli.js';
import { daqModule, hardPulse, scanOf } from '../support/scans.js';
import { relativeError } from '../support/signal.js';
import { readNpy, readPfile, refusal, slotScan, spins, viewScan } from './fixtures.js';

const phantom = spins(300);

async function shardsOf(scan: Scan, count: number, options: RunOptions = {}) {
  const folder = scratch();
  const paths = Array.from({ length: count }, (_, index) => join(folder, `${index}.shard`));
  for (const [index, out] of paths.entries())
    await runShard(scan, { phantom, ...options, shard: { index, count }, out });
  return paths;
}

async function outputsOf(write: (paths: { out: string; raw: string }) => ReturnType<typeof run>) {
  const [out, raw] = ['P.7', 'raw.npy'].map((name) => join(scratch(), name));
  const result = await write({ out, raw });
  return { result, pfile: readPfile(out), raw: readNpy(raw) };
}

describe('a merge', () => {
  const modulationRad = Float32Array.of(1, 2, 3);
  const adcEvents = [
    { row: 2, samples: 3, firstSampleUs: 5, dwellUs: 9, phaseRad: 1, frequencyHz: 90, modulationRad },
    { row: 4, samples: 7, firstSampleUs: 9, dwellUs: 5, phaseRad: 0, frequencyHz: 0 },
  ];
  test.each<[string, Scan, RunOptions]>([
    [
      'settings, coils and noise',
      viewScan(5),
      { coils: 2, noise: 0.5, seed: 3, cvs: { timessi: 900 }, scanner: 'uhp' },
    ],
    ['accumulation', slotScan([{}, { acquire: 2 }], { version: 3 }), { quirks: true, date: '2020-02-02' }],
    ['ADC events', slotScan([{}, { view: 2 }], { adcEvents }), { noise: 0.5 }],
    ['more shards than spins', viewScan(2), { phantom: spins(2) }],
    ['tissue', viewScan(3), { phantom: builtinPhantom('sphere', { voxelMm: 12 }), coils: 2 }],
    ['no acquisition', slotScan([{ acquire: 0 }]), {}],
  ])('equals the whole run: %s', async (_, scan, options) => {
    const whole = await outputsOf((files) => run(scan, { phantom, ...options, ...files }));
    const paths = await shardsOf(scan, 3, options);
    const merged = await outputsOf((files) => merge(paths.toReversed(), files));
    expect(merged.raw.shape).toEqual(whole.raw.shape);
    if (whole.result.acquisitions > 0)
      expect(relativeError(merged.raw.data, whole.raw.data)).toBeLessThan(1e-6);
    expect(merged.pfile.bytes.subarray(0, 213_684).equals(whole.pfile.bytes.subarray(0, 213_684))).toBe(true);
    expect(merged.pfile.data.filter((value, i) => Math.abs(value - whole.pfile.data[i]) > 1).length).toBe(0);
    expect(merged.result.diagnostics).toEqual(whole.result.diagnostics);
  });

  test("takes its own receiver options over the shards'", async () => {
    const paths = await shardsOf(viewScan(2), 1, { noise: 9, gain: 3, pointSize: 4, reverse: false });
    const own = { noise: 0, gain: 'auto', reverse: true } as const;
    const merged = await outputsOf((files) => merge(paths, { ...own, ...files }));
    const whole = await outputsOf((files) => run(viewScan(2), { phantom, pointSize: 4, ...files }));
    expect(merged.pfile.bytes.equals(whole.pfile.bytes)).toBe(true);
  });

  test('says that there is no signal only where no shard has any, and stores no zeros', async () => {
    const scan = (rho: number) =>
      scanOf([hardPulse(90), daqModule({ samples: 4000 })], [{ rho }, { module: 2, acquire: 1 }]);
    const half = spinsFrom([0, 1].map((b1) => ({ xMm: 0, yMm: 0, zMm: 0, b1 })));
    for (const rho of [0, 32_766]) {
      const paths = await shardsOf(scan(rho), 2, { phantom: half });
      const { diagnostics } = await merge(paths, { out: false });
      expect(diagnostics.some(({ rule }) => rule === 'no-signal')).toBe(rho === 0);
    }
    const [silent, loud] = [(await shardsOf(scan(0), 1))[0], (await shardsOf(scan(32_766), 1))[0]];
    expect(statSync(loud).size - statSync(silent).size).toBeGreaterThan(31_000);
  });
});

describe('a merge refuses, by name,', async () => {
  const scan = viewScan(2);
  const [first, second, third] = await shardsOf(scan, 3);
  const refused = async (paths: string[]) => {
    const folder = scratch();
    const found = await refusal(merge(paths, { out: join(folder, 'P.7') }));
    expect(readdirSync(folder)).toEqual([]);
    return found;
  };

  test('missing and repeated shards, all at once', async () => {
    expect(await refused([first, first])).toMatchObject([
      { rule: 'shard-repeated', file: first },
      { rule: 'shard-missing', message: 'shards 1/3, 2/3 are missing' },
    ]);
    expect(await refused([first, second, `${third}x`])).toMatchObject([
      { rule: 'shard-missing', file: `${third}x` },
    ]);
  });

  test.each<[string, (bytes: Buffer) => unknown]>([
    ['shard-truncated', (bytes) => bytes.subarray(0, -1)],
    ['shard-truncated', (bytes) => bytes.subarray(0, 10)],
    ['shard-truncated', () => Buffer.alloc(0)],
    ['shard-corrupt', (bytes) => (bytes[bytes.length >> 1] ^= 1)],
    ['shard-corrupt', (bytes) => (bytes[30] ^= 1)],
    ['shard-version', (bytes) => bytes.writeUInt32LE(2, 8)],
    ['shard-foreign', () => Buffer.from('some other file')],
  ])('a damaged file: %s', async (rule, damage) => {
    const file = join(scratch(), 'bad.shard');
    const bytes = readFileSync(second);
    const damaged = damage(bytes);
    writeFileSync(file, Buffer.isBuffer(damaged) ? damaged : bytes);
    expect(await refused([first, file, third])).toMatchObject([{ rule, file }]);
  });

  const reshaped = viewScan(2);
  reshaped.modules[1].mod.waveforms[0].gx[5] += 2;
  test.each<[string, Scan, RunOptions]>([
    ['loop', slotScan([{}, { view: 2, textra: 4 }]), {}],
    ['waveform', reshaped, {}],
    ['phantom', scan, { phantom: { ...phantom, t2Ms: phantom.t2Ms.with(7, 51) } }],
    ['timing', scan, { timing: 'toolbox' }],
    ['CV', scan, { cvs: { timessi: 104 } }],
    ['solver', scan, { solver: 'reference' }],
    ['tolerance', scan, { tolerance: 0.001 }],
    ['coils', scan, { coils: 2 }],
  ])('a shard with another %s, even where it comes first', async (_, other, options) => {
    const [file] = await shardsOf(other, 3, options);
    expect((await refused([file, second, third]))[0]).toMatchObject({ rule: 'shard-foreign', file });
  });

  test('a shard of another count', async () => {
    const [file] = await shardsOf(scan, 2);
    expect(await refused([first, second, third, file])).toMatchObject([{ rule: 'shard-foreign', file }]);
  });

  test('a shard with another seed, unless the merge is given one', async () => {
    const [, file] = await shardsOf(scan, 3, { seed: 5 });
    expect(await refused([first, file, third])).toMatchObject([{ rule: 'shard-foreign', file }]);
    expect(await merge([first, file, third], { out: false, seed: 5 })).toMatchObject({ acquisitions: 2 });
  });

  test('but not one that differs in threads, names or a default spelt out', async () => {
    const options = {
      threads: 2,
      timing: 'guide',
      solver: 'fast',
      phantom: { ...phantom, name: 'copy' },
    } as const;
    const [file] = await shardsOf(scan, 3, options);
    expect(await merge([file, second, third], { out: false })).toMatchObject({ acquisitions: 2 });
  });

  test('an output on one of its shards', async () => {
    expect(await refusal(merge([first, second, third], { out: third }))).toMatchObject([{ file: third }]);
  });
});
