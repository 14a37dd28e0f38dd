// A disk that ignores letter case, as those of Windows and macOS do: every name is stored in lower case.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { loadScan } from '../../src/files/load-scan.js';
import { saveScan } from '../../src/files/save-scan.js';
import { scratch } from '../support/cli.js';
import { fidScan } from '../support/scans.js';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof import('node:fs')>();
  const lowered = (path) => String(path).replace(/\/scan\/.*/, (inside) => inside.toLowerCase());
  const blind = ['existsSync', 'statSync', 'realpathSync', 'openSync', 'readdirSync'].map((name) => [
    name,
    (path, ...rest) => real[name](lowered(path), ...rest),
  ]);
  return { ...real, ...Object.fromEntries(blind) };
});

test.each(['mods/Fid.mod', 'Mods/fid.mod'])(
  '%s is missing, as on the scanner, where mods/fid.mod is there',
  async (name) => {
    const [folder, scan] = [join(scratch(), 'scan'), fidScan({}, { version: 4 })];
    scan.modules[1].file = 'mods/fid.mod';
    await saveScan(scan, folder);
    writeFileSync(join(folder, 'toppe1.entry'), '/usr/g/\nmodules.txt\nscanloop.txt\n');
    expect((await loadScan(join(folder, 'TOPPE1.entry'))).modules).toHaveLength(2);
    const list = join(folder, 'modules.txt');
    writeFileSync(list, readFileSync(list, 'utf8').replace('mods/fid.mod', name));
    await expect(loadScan(folder)).rejects.toThrow(`modules.txt:5: error: there is no file "${name}"`);
  },
);
