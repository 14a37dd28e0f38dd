import { describe, expect, it } from 'vitest';
import { decodeScan, encodeScan, formatDiagnostic, writeMod } from '../../src/scan/index.js';
import { placed, refusal } from '../support/diagnostics.js';
import { daqModule, fidScan, modOf, rfModule, scanOf } from '../support/scans.js';

/** The files of a small scan, with some replaced, added or (for undefined) removed. */
function filesWith(changes: Record<string, string | Uint8Array | undefined>, scan = fidScan()) {
  const files = encodeScan(scan);
  for (const [name, contents] of Object.entries(changes)) {
    if (contents === undefined) files.delete(name);
    else files.set(name, Buffer.from(contents));
  }
  return files;
}
const clean = filesWith({});
const renamed = (from: string, to: string) => ({ [from]: undefined, [to]: clean.get(from) });
const listing = (...names: string[]) =>
  `title\n${names.length}\ntitle\n${names.map((name) => `${name} 0 0 0\n`).join('')}`;

it('reports the faults of all the files at once', () => {
  const files = filesWith({
    'tipdown.mod': undefined,
    'readout.mod': 'x',
    'scanloop.txt': '',
    'timing.txt': 'daqdel x',
  });
  expect(placed(refusal(() => decodeScan(files)))).toEqual([
    'scanloop.txt:1 error file-syntax',
    'modules.txt:4 error file-missing',
    'readout.mod error file-syntax',
    'timing.txt:1 error file-syntax',
  ]);
});

it.each([
  ['readout.mod', 'Readout.MOD'],
  ['readout.mod', 'raedout.mod'],
  ['readout.mod', 'readout.wav'],
  ['scanloop.txt', 'scanloop.txt.txt'],
])('names a near match for %s: %s', (from, to) => {
  expect(refusal(() => decodeScan(filesWith(renamed(from, to))))).toMatchObject([
    { rule: 'file-missing', message: `there is no file "${from}", but there is "${to}"` },
  ]);
});

it('says that a Timing.txt is ignored', () => {
  const scan = decodeScan(filesWith({ 'Timing.txt': 'daqdel 80' }));
  expect([scan.timing, placed(scan.diagnostics)]).toEqual([{}, ['Timing.txt warning file-missing']]);
});

it('reads a file that is listed twice once', () => {
  const { modules } = decodeScan(filesWith({ 'modules.txt': listing('readout.mod', 'readout.mod') }));
  expect(modules[0].mod).toBe(modules[1].mod);
});

it.each(['../readout.mod', '/readout.mod', 'a/../../readout.mod', '..\\readout.mod', 'C:readout.mod'])(
  'refuses the name %s',
  (name) => {
    const files = filesWith({ 'modules.txt': listing(name), [name]: clean.get('readout.mod') });
    expect(() => decodeScan(files)).toThrow(/^modules.txt:4: error: .* leads outside/);
    expect(() => encodeScan(scanOf([rfModule({ file: name })], [{}]))).toThrow('cannot write a module named');
  },
);

it("keeps a file's control characters off the terminal", () => {
  const [missing] = refusal(() => decodeScan(filesWith({ 'modules.txt': listing('\x1b[2J.mod') })));
  expect(formatDiagnostic(missing)).toContain('"\uFFFD[2J.mod"');
});

describe('an entry file', () => {
  const ENTRY = '/usr/g/research/mine/\nlist.txt\nloop.txt\ntipdown.mod\nframe.mod\nseqstamp.txt\n';
  const others = {
    ...renamed('modules.txt', 'list.txt'),
    ...renamed('scanloop.txt', 'loop.txt'),
    'frame.mod': writeMod(modOf({ samples: 12 })),
  };

  it.each(['toppe7.entry', 'toppe0.meta'])('%s names the lists and the reference modules', (name) => {
    const scan = decodeScan(filesWith({ ...others, [name]: ENTRY }));
    expect(scan.fileNames).toEqual({ modules: 'list.txt', loop: 'loop.txt' });
    expect(scan.references.b1).toBe(scan.modules[0].mod);
    expect(scan.references.frame.samples).toBe(12);
    expect(decodeScan(encodeScan(scan)).references).toEqual(scan.references);
  });

  it('is blamed for a name that is missing, and for being short', () => {
    const errorsOf = (entry: string) =>
      placed(refusal(() => decodeScan(filesWith({ ...others, 'toppe7.entry': entry }))));
    expect(errorsOf(ENTRY.replace('loop', 'gone'))).toEqual(['toppe7.entry:3 error file-missing']);
    expect(errorsOf('/usr/g/\nlist.txt')).toEqual(['toppe7.entry:3 error file-syntax']);
  });

  it('must be chosen among several, unless the usual names are there', () => {
    const two = { 'toppe1.entry': ENTRY, 'toppe2.entry': ENTRY };
    expect(() => decodeScan(filesWith({ ...others, ...two }))).toThrow('toppe1.entry, toppe2.entry');
    expect(decodeScan(filesWith(two)).loop.rows).toBe(4);
  });
});

it.each([
  [scanOf([rfModule(), daqModule({ file: 'tipdown.mod', samples: 4 })], [{}]), 'two different modules'],
  [scanOf([rfModule({ file: 'my pulse.mod' })], [{}]), 'without spaces'],
  [scanOf([rfModule({ file: 'scanloop.txt' })], [{}]), 'a module named'],
  [scanOf([rfModule({ durationUs: 0.5 })], [{}]), 'whole µs'],
  [scanOf([rfModule({ triggerUs: 8 })], [{}]), 'version 5'],
  [{ ...fidScan(), version: 3 }, '16 columns'],
])('refuses to write what could not be read back: %#', (scan, message) => {
  expect(() => encodeScan(scan)).toThrow(message);
});
