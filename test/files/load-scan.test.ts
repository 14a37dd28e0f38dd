import { mkdirSync, renameSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { create } from 'tar';
import { decodeScan, encodeScan, LIMITS, loadScan, saveScan } from 'toppe-sim';
import { describe, expect, it } from 'vitest';
import { openInside, readInput } from '../../src/files/read.js';
import { scratch } from '../support/cli.js';
import { placed, rejection } from '../support/diagnostics.js';
import { fidScan } from '../support/scans.js';
import { membersOf, tarOf } from '../support/tar.js';

const SCAN = fidScan({ views: 4000 }, { timing: { daqdel: 80 } });
const FILES = encodeScan(SCAN);
const digest = (scan) =>
  JSON.stringify([scan.modules, scan.timing, scan.diagnostics, scan.loop.values.join()]);
const EXPECTED = digest(decodeScan(FILES));

async function savedFolder(name = 'scan') {
  const folder = join(scratch(), name);
  await saveScan(SCAN, folder);
  return folder;
}

describe('a folder', () => {
  it('is read, also through a link to it and by its entry file', async () => {
    const folder = await savedFolder();
    symlinkSync(folder, `${folder}-link`);
    expect(digest(await loadScan(`${folder}-link`))).toBe(EXPECTED);
    renameSync(join(folder, 'scanloop.txt'), join(folder, 'loop.txt'));
    for (const n of [1, 2])
      writeFileSync(join(folder, `toppe${n}.entry`), '/usr/g/\nmodules.txt\nloop.txt\n');
    expect(digest(await loadScan(join(folder, 'toppe2.entry')))).toBe(EXPECTED);
  });

  it('may hold a link within itself, but none that leads outside', async () => {
    const folder = await savedFolder();
    const readout = join(folder, 'readout.mod');
    renameSync(readout, join(folder, 'real.mod'));
    symlinkSync('real.mod', readout);
    expect(digest(await loadScan(folder))).toBe(EXPECTED);
    renameSync(join(folder, 'real.mod'), `${folder}.mod`);
    symlinkSync('../scan.mod', join(folder, 'real.mod'));
    await expect(loadScan(folder)).rejects.toThrow(/^readout.mod: error: .*leads outside/);
    expect(() => openInside(folder, '../scan.mod')).toThrow('leads outside');
  });

  it('refuses a folder in place of a file, and a file past its limit', async () => {
    const folder = await savedFolder();
    rmSync(join(folder, 'tipdown.mod'));
    mkdirSync(join(folder, 'tipdown.mod'));
    truncateSync(join(folder, 'timing.txt'), LIMITS.textBytes + 1);
    expect(placed(await rejection(loadScan(folder)))).toEqual([
      'tipdown.mod error file-missing',
      'timing.txt error too-large',
    ]);
    await expect(readInput(join(folder, 'modules.txt'), 10)).rejects.toThrow('limit of 10 bytes');
  });

  it('is suggested where the path is nearly right', async () => {
    const folder = await savedFolder('spgr');
    await expect(loadScan(join(folder, '../SPGR'))).rejects.toThrow('but there is "spgr"');
    await expect(loadScan(join(folder, '..'))).rejects.toThrow(/holds no scan.*\n.*did you mean/);
    await expect(loadScan(join(folder, 'scanloop.txt'))).rejects.toThrow('give its folder');
    expect((await rejection(loadScan(join(folder, 'modules.txt/x'))))[0].rule).toBe('file-missing');
  });
});

describe('an archive', () => {
  function load(bytes: Uint8Array, name = 'scan.tgz') {
    const path = join(scratch(), name);
    writeFileSync(path, bytes);
    return loadScan(path);
  }
  const junk = Buffer.from('junk');
  const withoutReadout = membersOf(FILES).filter(({ path }) => path !== 'readout.mod');

  it.each([
    ['flat', membersOf(FILES)],
    ['under ./', membersOf(FILES, './')],
    [
      'in nested folders, with an older copy below',
      [...membersOf(FILES, 'a/b/'), { path: 'a/b/old/modules.txt', bytes: junk }],
    ],
    [
      'from macOS',
      [
        { path: '__MACOSX/modules.txt', bytes: junk },
        { path: '._toppe1.entry', bytes: junk },
        ...membersOf(FILES, 'scan/'),
      ],
    ],
    ['with a file added again', [{ path: 'modules.txt', bytes: junk }, ...membersOf(FILES)]],
    [
      'with links inside it',
      [
        ...withoutReadout,
        { path: 'mods/a.mod', bytes: FILES.get('readout.mod') },
        { path: 'mods/b.mod', type: 'Link', linkpath: 'mods/a.mod' },
        { path: 'readout.mod', type: 'SymbolicLink', linkpath: 'mods/b.mod' },
      ],
    ],
  ])('is read %s', async (_, members) => {
    expect(digest(await load(tarOf(members), 'scan.tar'))).toBe(EXPECTED);
    expect(digest(await load(gzipSync(tarOf(members)), 'download'))).toBe(EXPECTED);
  });

  it('is read with names too long for a tar header', async () => {
    const name = 'long'.repeat(50);
    const cwd = join(await savedFolder(name), '..');
    await create({ file: join(cwd, 'scan.tar.gz'), gzip: true, cwd }, [name]);
    expect(digest(await loadScan(join(cwd, 'scan.tar.gz')))).toBe(EXPECTED);
  });

  const whole = tarOf(membersOf(FILES));
  const linked = (linkpath: string) =>
    tarOf([...withoutReadout, { path: 'readout.mod', type: 'SymbolicLink', linkpath }]);
  const claiming = tarOf([{ path: 'zeros', size: LIMITS.archiveBytes + 1 }]);
  it.each([
    [
      'a member that leads outside',
      tarOf([...membersOf(FILES), { path: '../x', bytes: junk }]),
      'leads outside',
    ],
    ['a link that leads outside', linked('../readout.mod'), 'a link to no file in the archive'],
    ['a link to itself', linked('readout.mod'), 'a link to no file in the archive'],
    ['two scans', tarOf([...membersOf(FILES, 'a/'), ...membersOf(FILES, 'b/')]), '"a/", "b/"'],
    ['a file missing', tarOf(withoutReadout), 'there is no file "readout.mod"'],
    ['its end missing', whole.subarray(0, 20_000), 'truncated'],
    ['the end of its gzip missing', gzipSync(whole).subarray(0, -5), 'truncated'],
    ['no bytes', new Uint8Array(), 'no tar archive'],
    ['gzip twice', gzipSync(gzipSync(whole)), 'compressed twice'],
    [
      'a member far larger than the archive',
      gzipSync(tarOf([{ path: 'zeros', size: 2 ** 28 }])),
      'too-large',
    ],
    ['a member past the limit', gzipSync(claiming), 'too-large'],
    [
      'too many members',
      gzipSync(tarOf(new Array(LIMITS.archiveEntries + 1).fill({ path: 'x' }))),
      'too-large',
    ],
  ])('gives one error with %s', async (_, bytes, message) => {
    await expect(load(bytes)).rejects.toMatchObject({
      message: expect.stringContaining(message),
      diagnostics: [{ severity: 'error' }],
    });
  });
});
