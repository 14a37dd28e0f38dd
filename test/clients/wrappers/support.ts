import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { toppeSim } from '../../support/cli.js';
import { cartesianScan, scanned } from '../support.js';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** What a shell, printf, a glob or a flag parser would each take for its own. */
export const ODD = `-it's "µ" $(touch ran) \`touch ran\`; %s %PATH% [1]* ! &`;

/** Given to every run that is compared with `k.mat`, `k.npy` and `P.7`. */
const FLAGS = '--coils=2 --noise=0.001 --seed=3 --point-size=4 --no-reverse --cv=psd_rf_wait=200';

/**
 * A folder with the scan `ODD`, its export `scan.seq`, and the command's results for them.
 * In line 5, `late` has a longer wait, `warned` an odd amplitude, and `broken` a module that is not there.
 */
export async function wrapperFolder() {
  const folder = await scanned(cartesianScan(), ...FLAGS.split(' '), '--raw', 'k.mat');
  const command = (line: string) => toppeSim(line.split(' '), folder).stdout;
  // The second row reads the first line, and is line 5 of scanloop.txt.
  const edited = (name: string, column: number, value: number) => {
    cpSync(join(folder, 'scan'), join(folder, name), { recursive: true });
    const path = join(folder, name, 'scanloop.txt');
    const lines = readFileSync(path, 'utf8').split('\n');
    writeFileSync(
      path,
      lines.with(4, lines[4].trim().split(/\s+/).with(column, value).join('\t')).join('\n'),
    );
  };
  edited('broken', 0, 9);
  edited('warned', 3, 32765);
  edited('late', 13, 400_000);
  command(`run scan --phantom spin.csv --no-pfile --raw k.npy ${FLAGS}`);
  command('convert scan --out scan.seq');
  const checked = JSON.parse(command('check scan --json'));
  renameSync(join(folder, 'scan'), join(folder, ODD));
  const temporary = join(folder, `temporary ${ODD}`);
  mkdirSync(temporary);
  const before = readdirSync(folder);
  /** Neither the client nor a shell has made anything but these. */
  const expectOnlyMade = (...names: string[]) => {
    expect(readdirSync(folder).sort()).toEqual([...before, ...names].sort());
    expect(readdirSync(temporary)).toEqual([]);
  };
  /** The one new file is the command's Pfile. It is then removed. */
  const expectPfile = (name: string) => {
    expectOnlyMade(name);
    expect(readFileSync(join(folder, name)).equals(readFileSync(join(folder, 'P.7')))).toBe(true);
    rmSync(join(folder, name));
  };
  return { folder, checked, env: { TMPDIR: temporary, ODD }, expectOnlyMade, expectPfile };
}

/** The code blocks of one language in the how-to page. */
export function samplesIn(language: string) {
  const page = readFileSync(join(ROOT, 'docs/how-to/matlab-and-python.md'), 'utf8');
  return [...page.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);
}
