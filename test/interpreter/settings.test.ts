import { expect, it } from 'vitest';
import { SCANNERS } from '../../src/interpreter/scanners.js';
import { resolveSettings } from '../../src/interpreter/settings.js';
import { VERSIONS } from '../../src/interpreter/versions.js';
import { refusal } from '../support/diagnostics.js';

it('has defaults', () => {
  expect(resolveSettings({})).toEqual({
    timing: 'guide',
    cvs: {},
    gradientDelayUs: [0, 0, 0],
    heartRateBpm: 60,
    scanner: SCANNERS.mr750,
    scannerChosen: false,
  });
});

it("takes the scanner's gradient delay unless one is given", () => {
  const scanner = { ...SCANNERS.uhp, gradientDelayUs: [1, 2, 3] };
  expect(resolveSettings({ scanner })).toMatchObject({
    scanner,
    scannerChosen: true,
    gradientDelayUs: [1, 2, 3],
  });
  expect(resolveSettings({ scanner, gradientDelayUs: [0, 0, 4] }).gradientDelayUs).toEqual([0, 0, 4]);
});

it.each([
  { heartRateBpm: 1 },
  { heartRateBpm: 1000 },
  { gradientDelayUs: [-1000, 0, 1000] },
  { cvs: { timessi: 0 } },
])('accepts the extreme %o', (settings) => expect(resolveSettings(settings)).toMatchObject(settings));

it.each([
  [{ timing: 'exact' }, '"exact"', 'guide, toolbox, interpreter, ideal'],
  [{ scanner: 'toString' }, '"toString"', 'mr750, mr750w'],
  [{ cvs: { ssi: 4 } }, '"ssi"', 'start_core, start_core_rf'],
  [{ cvs: { timessi: -1 } }, 'timessi is -1', '0 or more'],
  [{ cvs: { timessi: 1.5 } }, 'timessi is 1.5', 'whole'],
  [{ gradientDelayUs: [0, -1001, 0] }, '0, -1001, 0', '±1000'],
  [{ gradientDelayUs: [0, 0] }, '0, 0', 'x, y and z'],
  [{ heartRateBpm: 0.5 }, '0.5', '1 to 1000'],
  [{ heartRateBpm: 1001 }, '1001', '1 to 1000'],
])('refuses %o', (settings, message, remedy) => {
  expect(refusal(() => resolveSettings(settings))).toMatchObject([
    { rule: 'setting', message: expect.stringContaining(message), remedy: expect.stringContaining(remedy) },
  ]);
});

it("has the toolbox's seven scanners", () => {
  const leaves = (value) => (typeof value === 'object' ? Object.values(value).flatMap(leaves) : [value]);
  expect(Object.entries(SCANNERS).map(([key, scanner]) => [key, ...leaves(scanner)].join(' '))).toEqual([
    'mr750 mr750 XRM 50 200 0.25 334 23.4 0.333 410 510 3 0 0 0 360 440',
    'mr750w mr750w XRMW 33 120 0.25 360 20 0.324 3 0 0 0',
    'hdx-whole hdx-whole TRM whole 23 77 0.25 370 23.7 0.344 3 0 0 0',
    'hdx-zoom hdx-zoom TRM zoom 40 150 0.25 354 29.1 0.309 3 0 0 0',
    'uhp uhp HRMB 100 200 0.25 359 26.5 0.37 3 0 0 0',
    'premier premier HRMW 70 200 0.25 642.4 17.9 0.31 3 0 0 0',
    'magnus magnus MAGNUS 300 750 0.25 611 52.2 0.324 3 0 0 0',
  ]);
});

it('needs the usual module names in versions 1 and 2 alone', () => {
  expect(Object.values(VERSIONS).map(({ requiredNames }) => requiredNames)).toEqual([
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});
