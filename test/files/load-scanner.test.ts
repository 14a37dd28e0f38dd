import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScanner, SCANNERS } from 'toppe-sim';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { rejection } from '../support/diagnostics.js';

function load(contents: string | Uint8Array) {
  const path = join(scratch(), 'ours.json');
  writeFileSync(path, contents);
  return loadScanner(path);
}

it('gives a preset in any letter case, and lists them for another name', async () => {
  expect(await loadScanner('MR750w')).toBe(SCANNERS.mr750w);
  await expect(loadScanner('prisma')).rejects.toThrow('mr750, mr750w');
  await expect(loadScanner('absent.json')).rejects.toThrow('file-missing');
});

it('starts from a preset, or from the MR750', async () => {
  const own = Buffer.from(
    '\ufeff{"preset": "UHP", "maxB1Gauss": 0.2, "gradientDelayUs": [1, 2, -3]}',
    'utf16le',
  );
  expect(await load(own)).toEqual({
    ...SCANNERS.uhp,
    name: 'ours',
    maxB1Gauss: 0.2,
    gradientDelayUs: [1, 2, -3],
  });
  expect(await load('{"gradientDelayUs": 4}')).toEqual({
    ...SCANNERS.mr750,
    name: 'ours',
    gradientDelayUs: [4, 4, 4],
  });
  expect(await load(JSON.stringify(SCANNERS.magnus))).toEqual(SCANNERS.magnus);
});

it('names every unknown key and bad value, with its line', async () => {
  const text =
    '{\n"maxSlew": 150,\n"alphaM": -1,\n"forbiddenEchoSpacingUs": [[510, 410]],\n"__proto__": {}\n}';
  expect(await rejection(load(text))).toMatchObject([
    { line: 2, message: 'a scanner has no key "maxSlew"', remedy: 'write "maxSlewTPerMPerS"' },
    { line: 3, remedy: 'give a positive number, in m' },
    { line: 4 },
    { line: 5, message: 'a scanner has no key "__proto__"' },
  ]);
});

it.each([
  ['{\n"alphaM": 1,\n}', 3],
  ['[]', 1],
  ['', 1],
])('refuses %j', async (text, line) => {
  expect(await rejection(load(text))).toMatchObject([{ rule: 'file-syntax', line }]);
});
