import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { seqTextOf } from 'toppe-sim/testing';
import { readNpy } from '../run/fixtures.js';
import { scratch, toppeSim } from '../support/cli.js';
import { relativeError } from '../support/signal.js';
import { changed, gre, range, tr, trap } from './support.js';

const folder = scratch();
const files = {
  'gre.seq': seqTextOf(range(16).flatMap((i) => tr(5 * (i - 8)))),
  'ramps.seq': seqTextOf(changed(gre(), { 7: { gy: trap(-20, 200, 200) } })),
  'spins.csv': 'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n25,-50,0,1,2,1,0\n0,0,0,0.2,2,1,0\n',
};
for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);

function command(line: string, status = 0) {
  const result = toppeSim(line.split(' '), folder);
  expect(result.status, result.stderr).toBe(status);
  return result;
}
const read = (name: string) => readFileSync(join(folder, name));
const RUN = '--phantom spins.csv --threads 1';

describe('--timing pge2', () => {
  it('is named for a file that sets TRID, and is not the default', () => {
    const { diagnostics, summary } = JSON.parse(command('check gre.seq --json').stdout);
    expect(summary.pge2).toBeUndefined();
    expect(diagnostics.find(({ rule }) => rule === 'seq-trid').message).toContain('--timing pge2');
  });

  it('shows segments in check, trace and plot', () => {
    expect(command('check gre.seq --timing pge2').stdout).toMatch(
      /TRID 1\): 5 blocks, 16 instances of 5,117 µs/,
    );
    expect(command('trace gre.seq --timing pge2 --rows 6').stdout).toMatch(/5117 +6 +instance .*instance=2/);
    command('plot gre.seq --timing pge2 --rows 1:10 --out gre.svg');
    expect(read('gre.svg').toString()).toContain('segment 1 (TRID 1) · instance 2');
  });

  it('runs and converts no file with an error, unless a run is forced', () => {
    expect(command(`run ramps.seq --timing pge2 ${RUN} --out ramps.7`, 1).stderr).toMatch(
      /ramps.seq:19: error/,
    );
    command('convert ramps.seq --timing pge2 --out ramps', 1);
    expect(readdirSync(folder).filter((name) => name.startsWith('ramps'))).toEqual(['ramps.seq']);
    command(`run ramps.seq --timing pge2 ${RUN} --out ramps.7 --force`);
  });

  it('converts a gzipped file, and a .pge file no further', () => {
    writeFileSync(join(folder, 'packed.seq.gz'), gzipSync(files['gre.seq']));
    command('convert packed.seq.gz --timing pge2 --out packed');
    expect(command('convert packed/packed.pge --out back.seq', 2).stderr).toContain(
      'converts to nothing else',
    );
  });

  it('is implied by an --out that ends in .pge, which names the file', () => {
    command('convert gre.seq --out named/other.pge');
    expect(readdirSync(join(folder, 'named'))).toEqual(['other.pge', 'pge1.entry']);
    expect(read('named/pge1.entry').toString()).toMatch(/^1\n.*\/other\.pge\n$/);
    command('convert gre.seq --out other.pge --timing guide', 2);
    expect(command('convert gre.seq --out a;b.pge', 1).stderr).toContain('call it a_b.pge');
  });

  it('gives the same data from the .seq file, its .pge file and shards, and an image', () => {
    command(`run gre.seq --timing pge2 ${RUN} --out P.7 --raw seq.npy`);
    command('convert gre.seq --timing pge2 --out scan');
    for (const i of [0, 1]) command(`run scan/pge1.entry ${RUN} --shard ${i}/2 --out ${i}.shard`);
    command('merge 0.shard 1.shard --out merged.7 --raw pge.npy');
    const [seq, pge] = ['seq.npy', 'pge.npy'].map((name) => readNpy(join(folder, name)));
    expect(pge.shape).toEqual([16, 1, 16]);
    const whole = (raw) => range(16).flatMap((i) => [...raw.entry(i)]);
    expect(relativeError(whole(pge), whole(seq))).toBeLessThan(1e-5);
    expect(command('recon merged.7 --scan scan/gre.pge --out gre.png').stdout).toMatch(
      /16 × 16.*200 × 200 mm/,
    );
  });

  it("gives a short readout the same image from the Pfile's longer views, in either order", () => {
    const noise = { durationUs: 4000, trid: 2, adc: { samples: 64, dwellUs: 40 } };
    writeFileSync(
      join(folder, 'mixed.seq'),
      seqTextOf([...range(16).flatMap((i) => tr(5 * (i - 8))), noise]),
    );
    const [reversed, inOrder] = ['', ' --no-reverse'].map((flag) => {
      command(`run mixed.seq --timing pge2 ${RUN} --out mixed.7${flag}`);
      command('recon mixed.7 --scan mixed.seq --timing pge2 --out mixed.nii');
      return read('mixed.nii').subarray(352);
    });
    expect(inOrder.some(Boolean)).toBe(true);
    expect(reversed.equals(inOrder)).toBe(true);
  });
});
