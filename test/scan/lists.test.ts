import { describe, expect, it } from 'vitest';
import { readCores } from '../../src/scan/formats/cores.js';
import { readModules, writeModules } from '../../src/scan/formats/modules.js';
import { readTiming } from '../../src/scan/formats/timing.js';
import { placed, refusal } from '../support/diagnostics.js';

describe('modules.txt', () => {
  const CLEAN =
    'Total number of unique cores\n2\nfname\tduration(us)\thasRF?\thasDAQ?\ntipdown.mod\t1400000\t1\t0\nreadout.mod\t0\t0\t1\n';
  const ENTRIES = [
    { file: 'tipdown.mod', durationUs: 1.4e6, hasRf: true, hasDaq: false },
    { file: 'readout.mod', durationUs: 0, hasRf: false, hasDaq: true },
  ];

  it('is written as the guide shows it', () => {
    expect(Buffer.from(writeModules(ENTRIES)).toString()).toBe(CLEAN);
  });

  it.each([
    ['clean', CLEAN, []],
    [
      'with CRLF, a mark, spaces and no final newline',
      `\ufeff${CLEAN.replaceAll('\n', ' \t\r\n').replaceAll('\t', ' ').trim()}`,
      [],
    ],
    ['with odd titles', CLEAN.replace(/^.*/, '2018').replace('fname', 'name.mod'), []],
    ['in Latin-1', Buffer.from(CLEAN.replace('(us)', '(µs)'), 'latin1'), []],
    ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le'), ['1 warning loader-misread']],
    ['with CR', CLEAN.replaceAll('\n', '\r'), ['1 warning loader-misread']],
    [
      'from a spreadsheet',
      CLEAN.replaceAll('\t', ',').replace('\n2\n', ',,,\n2,,,\n'),
      ['2 warning loader-misread'],
    ],
    ['with an extra title above', `Mine\n${CLEAN}`, ['2 warning loader-misread']],
    ['with an extra title below', CLEAN.replace('fname', 'Mine\nfname'), ['4 warning loader-misread']],
    ['with 1.4e+06', CLEAN.replace('1400000', '1.4e+06'), ['4 warning loader-misread']],
    ['with a line to spare', `${CLEAN}old.mod 0 0 0`, ['2 warning row-count']],
  ])('is read %s', (_, contents, expected) => {
    const warnings = [];
    expect(readModules(Buffer.from(contents), 'm', warnings)).toMatchObject(ENTRIES);
    expect(placed(warnings)).toEqual(expected.map((rest) => `m:${rest}`));
  });

  it('has a trigger column from version 5 on', () => {
    const bytes = Buffer.from(CLEAN.replace('\t1\t0\n', '\t1\t0\t80\n').replace('\t0\t1\n', '\t0\t1\t-1\n'));
    const [later, earlier] = [[], []];
    expect(readModules(bytes, 'm', later, 5).map(({ triggerUs }) => triggerUs)).toEqual([80, undefined]);
    readModules(bytes, 'm', earlier, 2);
    expect([later, placed(earlier)]).toEqual([[], ['m:4 warning loader-misread']]);
  });

  it.each([
    ['', 'm:1 error file-syntax'],
    [CLEAN + '\n'.repeat(100_000), 'm error too-large'],
    [CLEAN.replace('\n2\n', '\ntwo\n'), 'm:2 error file-syntax'],
    [CLEAN.replace('\n2\n', '\n0\n'), 'm:2 error file-syntax'],
    [CLEAN.replace('\n2\n', '\n3\n'), 'm:2 error row-count'],
    [CLEAN.replace('\n2\n', '\n999999999\n'), 'm:2 error too-large'],
    [CLEAN.replace('1400000\t1\t0', 'long yes no'), 'm:4 error file-syntax'],
    [CLEAN.replace('\t1\t0', '\t2\t0'), 'm:4 error file-syntax'],
    [CLEAN.slice(0, -4), 'm:5 error file-syntax'],
  ])('is refused: %#', (text, expected) => {
    expect(placed(refusal(() => readModules(Buffer.from(text), 'm')))).toEqual([expected]);
  });
});

describe('timing.txt', () => {
  it('says that it sets nothing, where it is empty', () => {
    const warnings = [];
    expect(readTiming(Buffer.from(''), 't', warnings)).toEqual({});
    expect(warnings).toMatchObject([{ message: expect.stringContaining('sets no timing CV') }]);
  });

  it('takes comments, other spellings and a title', () => {
    const warnings = [];
    const text = 'Our site\r\n# µs\r\nstart_core 224 # the default\r\n\r\nDaqdel = 8e1\r\ntimessi,100';
    expect(readTiming(Buffer.from(text), 't', warnings)).toEqual({
      start_core: 224,
      daqdel: 80,
      timessi: 100,
    });
    expect(placed(warnings)).toEqual(['t:1 warning file-syntax']);
  });

  it.each([
    ['timesi 100', 'write timessi'],
    ['timessi', 'give whole µs'],
    ['timessi -4', 'give whole µs'],
    ['timessi 0,1', 'give whole µs'],
    ['daqdel 90', 'set twice'],
  ])('refuses "%s"', (line, message) => {
    expect(() => readTiming(Buffer.from(`daqdel 80\n${line}`))).toThrow(
      new RegExp(`timing.txt:2: error[^]*${message}`),
    );
  });
});

describe('cores.txt', () => {
  const cores = (rows: string) =>
    readCores(Buffer.from(`Total number of cores\n2\nnmodules modIds...\n${rows}`), 'c');

  it('lists the modules of each segment', () => {
    expect(cores('3\t1\t2\t1\n1\t0\n')).toEqual([[1, 2, 1], [0]]);
  });

  it('refuses a segment whose count is wrong', () => {
    expect(placed(refusal(() => cores('1 1\n3 1 2')))).toEqual(['c:5 error file-syntax']);
  });
});
