import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, toppeSim } from '../support/cli.js';
import { writeSeq, type BlockSpec } from './seq-writer.js';
import { balanced, gre } from './sequences.js';

function folderWith(blocks: BlockSpec[]) {
  const folder = scratch();
  writeFileSync(join(folder, 'my.seq'), writeSeq(blocks));
  return folder;
}

test('convert writes the scan, its CVs and the sample map, and lists each change', () => {
  const folder = folderWith(gre(0, 3000));
  const { status, stdout } = toppeSim(
    ['convert', 'my.seq', '--out', 'scan', '--cv', 'timessi=200', '--json'],
    folder,
  );
  const { changes, durationUs } = JSON.parse(stdout);
  expect([status, changes.length, changes[0].what]).toEqual([0, 4, 'TE']);
  expect(readdirSync(join(folder, 'scan'))).toEqual([
    'adc-samples.json',
    'modules.txt',
    'readout.mod',
    'scanloop.txt',
    'timing.txt',
    'tipdown.mod',
  ]);
  expect(JSON.parse(readFileSync(join(folder, 'scan', 'adc-samples.json'), 'utf8')).events).toHaveLength(4);
  expect(JSON.parse(toppeSim(['check', 'scan', '--json'], folder).stdout)).toMatchObject({
    ok: true,
    durationUs,
  });
});

test('a sequence that version 2b cannot play is refused, and plays under ideal timing', () => {
  const folder = folderWith(balanced());
  const refused = toppeSim(['convert', 'my.seq', '--out', 'scan'], folder);
  expect([refused.status, existsSync(join(folder, 'scan'))]).toEqual([1, false]);
  expect(refused.stderr).toMatch(/^my\.seq:14: error: TOPPE 2b cannot play blocks 1 to 22/);
  expect(toppeSim(['check', 'my.seq', '--timing', 'ideal'], folder).status).toBe(0);
});
