import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check, decodeScan, encodeScan, loadScan, play } from 'toppe-sim';
import { EXAMPLES } from '../../sims/index.js';
import { scratch, toppeSim } from '../support/cli.js';

const NAMES = ['spin-warp', 'spgr3d', 'presto', 'bloch-siegert', 'dess', 'tailored-rf', 'epi', 'spin-echo'];

it.each(NAMES)('%s, as written, gives check nothing to say', (name) => {
  const scan = decodeScan(encodeScan(EXAMPLES[name].build()));
  expect(check(scan).diagnostics).toEqual([]);
});

describe('the example command', () => {
  it('lists the examples without a name, and writes nothing', () => {
    const folder = scratch();
    const { status, stdout } = toppeSim(['example'], folder);
    expect(status).toBe(0);
    expect(stdout.match(/^\S+/gm)).toEqual(NAMES);
    expect(readdirSync(folder)).toEqual([]);
  });

  it("writes the guide's spin-warp, which passes check --strict", async () => {
    const out = join(scratch(), 'new folder', 'scan');
    expect(toppeSim(['example', 'spin-warp', '--out', out]).status).toBe(0);
    expect(toppeSim(['check', out, '--strict']).status).toBe(0);
    const scan = await loadScan(out);
    expect(scan.modules.map(({ file }) => file)).toEqual(['tipdown.mod', 'readout.mod', 'spoiler.mod']);
    expect(scan.loop).toMatchObject({ rows: 768, maxSlice: 1, maxEcho: 0, maxView: 256 });
    const phases = [...play(scan)]
      .filter(({ type }) => type === 'rf')
      .map(({ phaseRad }) => (phaseRad * 180) / Math.PI);
    const increments = phases
      .slice(2)
      .map((deg, i) => Math.round(deg - 2 * phases[i + 1] + phases[i] + 720) % 360);
    expect(new Set(increments)).toEqual(new Set([117]));
  });

  it('may be repeated, but replaces a changed file only with --force', () => {
    const folder = scratch();
    const example = (...flags: string[]) => toppeSim(['example', 'spin-warp', ...flags], folder);
    const loop = join(folder, 'spin-warp', 'scanloop.txt');
    expect([example().status, example().status]).toEqual([0, 0]);
    writeFileSync(loop, 'my own');
    expect(example()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/scanloop\.txt.*\n.*--force/),
    });
    expect(readFileSync(loop, 'utf8')).toBe('my own');
    expect(example('--force')).toMatchObject({ status: 0, stderr: 'Replaced scanloop.txt.\n' });
    expect(readFileSync(loop, 'utf8')).toMatch(/^nt/);
  });

  it.each([[['spinwarp', '--out', 'x']], [['--out', 'x']]])('names the choices for %j', (args) => {
    const folder = scratch();
    expect(toppeSim(['example', ...args], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(NAMES.join(', ')),
    });
    expect(existsSync(join(folder, 'x'))).toBe(false);
  });
});
