import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScan, saveScan } from 'toppe-sim';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { fidScan } from '../support/scans.js';

const NAMES = ['modules.txt', 'readout.mod', 'scanloop.txt', 'tipdown.mod'];
const contentsOf = (folder: string) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]);

it('makes the folder, replaces an earlier scan and keeps other files', async () => {
  const folder = join(scratch(), 'a', 'b');
  await saveScan(fidScan({ views: 2 }), `${folder}/`, new Map([['notes.txt', Buffer.from('mine')]]));
  await saveScan(fidScan({ views: 3 }), folder);
  expect((await loadScan(folder)).loop.rows).toBe(6);
  expect(readdirSync(folder).sort()).toEqual([...NAMES, 'notes.txt'].sort());
  expect(readdirSync(join(folder, '..'))).toEqual(['b']);
});

it('leaves an earlier scan whole where the new one cannot be written', async () => {
  const folder = scratch();
  await saveScan(fidScan(), folder);
  const before = contentsOf(folder);
  const misread = fidScan({ views: 3 });
  misread.modules[1].mod.waveforms[0].rho[0][0] = 0x2000;
  await expect(saveScan(misread, folder)).rejects.toThrow('loader-misread');
  // The last file fails on the disk, after the others are written.
  await expect(
    saveScan(fidScan({ views: 3 }), folder, new Map([['modules.txt/x', Buffer.from('')]])),
  ).rejects.toThrow('cannot write');
  await expect(saveScan(fidScan({ views: 3 }), folder, new Map([['../x', Buffer.from('')]]))).rejects.toThrow(
    'cannot write',
  );
  expect(contentsOf(folder)).toEqual(before);
});

it('refuses a folder whose timing.txt would change the new scan', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'timing.txt'), 'timessi 400');
  await expect(saveScan(fidScan(), folder)).rejects.toThrow(/timing.txt: error: .*would change how it plays/);
  expect(readdirSync(folder)).toEqual(['timing.txt']);
});

it('refuses a file in place of the folder, and a folder in place of a file', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'file'), '');
  mkdirSync(join(folder, 'scanloop.txt'));
  await expect(saveScan(fidScan(), join(folder, 'file'))).rejects.toThrow('a part of the path is a file');
  await expect(saveScan(fidScan(), folder)).rejects.toThrow('it is a folder');
  expect(readdirSync(folder).sort()).toEqual(['file', 'scanloop.txt']);
});
