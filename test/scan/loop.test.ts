import { describe, expect, it } from 'vitest';
import { lineOfRow } from '../../src/scan/columns.js';
import { formatDiagnostic } from '../../src/scan/diagnostic.js';
import { readLoop, readLoopChunks } from '../../src/scan/formats/loop-reader.js';
import { writeLoop } from '../../src/scan/formats/loop-writer.js';
import { placed, refusal } from '../support/diagnostics.js';
import { loopOf } from '../support/scans.js';

// More rows than the reader takes as text, so that every case also meets its byte parser.
const ROWS = Array.from({ length: 60 }, (_, i) => [
  1,
  32766,
  0,
  -2 * i - 2,
  0,
  0,
  1,
  0,
  i + 1,
  1,
  0,
  0,
  0,
  1400000,
  0,
  1,
]);
const LINES = [
  'nt\tmaxslice\tmaxecho\tmaxview',
  '60\t2\t0\t64',
  'Core ia_rf ia_th',
  ...ROWS.map((row) => row.join('\t')),
];
const CLEAN = `${LINES.join('\n')}\n`;

const withLine = (line: number, text: string, lines = LINES) => lines.with(line - 1, text);
const errorsOf = (lines: string[]) => refusal(() => readLoop(Buffer.from(lines.join('\n'))));

function read(contents: string | Uint8Array) {
  const warnings = [];
  return { loop: readLoop(Buffer.from(contents), 'scanloop.txt', warnings), warnings };
}

it('reads the header and the rows', () => {
  const values = Int32Array.from(ROWS.flat());
  expect(read(CLEAN)).toEqual({
    loop: { rows: 60, columns: 16, values, maxSlice: 2, maxEcho: 0, maxView: 64 },
    warnings: [],
  });
});

describe('as people save it', () => {
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  it.each([
    ['CRLF', CLEAN.replaceAll('\n', '\r\n'), []],
    ['a byte-order mark', `\ufeff${CLEAN}`, []],
    ['a Latin-1 title', Buffer.from(CLEAN.replace('Core', 'µs'), 'latin1'), []],
    ['spaces', CLEAN.replaceAll('\t', '  '), []],
    ['trailing tabs', CLEAN.replaceAll('\n', '\t\t\n'), []],
    ['blank lines', `${LINES[0]}\n${LINES.slice(1).join('\n \n')}\n\n`, []],
    ['no final newline', CLEAN.trim(), []],
    ['a Ctrl-Z at the end', `${CLEAN}\x1a`, []],
    ['plus signs', CLEAN.replaceAll('32766', '+32766'), []],
    [
      'numbers for titles',
      withLine(1, '2018 11 21 4', withLine(3, ROWS[0].map((_, i) => i + 1).join(' '))).join('\n'),
      [],
    ],
    ['CR', CLEAN.replaceAll('\n', '\r'), [1]],
    ['UTF-16', utf16(`\ufeff${CLEAN}`), [1]],
    ['UTF-16, big-endian', utf16(`\ufeff${CLEAN}`).swap16(), [1]],
    ['UTF-16 without a mark', utf16(CLEAN), [1]],
    ['commas', CLEAN.replaceAll('\t', ','), [2]],
    ['an extra title above', `My scan\n${CLEAN}`, [2]],
    ['an extra title below', CLEAN.replace('Core', 'more\nCore'), [4]],
    ['no column titles', LINES.toSpliced(2, 1).join('\n'), [3]],
    ['1.4e+06', CLEAN.replaceAll('1400000', '1.4e+06'), [4]],
    ['U+2212', CLEAN.replaceAll('-', '\u2212'), [4]],
  ])('%s', (_, contents, misreadAt) => {
    const { loop, warnings } = read(contents);
    expect(loop).toMatchObject(read(CLEAN).loop);
    expect(placed(warnings)).toEqual(misreadAt.map((line) => `scanloop.txt:${line} warning loader-misread`));
  });

  it('is one warning with a count and the first lines', () => {
    const [warning] = read(CLEAN.replaceAll('-', '\u2212')).warnings;
    expect(formatDiagnostic(warning)).toContain('60 times: lines 4, 5, 6, 7, 8, …');
  });

  it("keeps each row's line", () => {
    const { loop } = read(LINES.toSpliced(50, 0, '', '').join('\r\n'));
    expect([1, 47, 48, 60].map((row) => lineOfRow(loop, row))).toEqual([4, 50, 53, 65]);
  });

  it.each([1, 2, 7, 100])('is the same in chunks of %i bytes', (size) => {
    for (const lineEnd of ['\r\n', '\r', '\r\r\n']) {
      const bytes = Buffer.from(CLEAN.replaceAll('\n', lineEnd).replaceAll('-', '\u2212'));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      expect(readLoopChunks(chunks, bytes.length, 'scanloop.txt', [])).toEqual(read(CLEAN).loop);
    }
  });
});

it('keeps values that are out of range, however large', () => {
  const { loop } = read(withLine(60, LINES[59].replace('1400000', '-5000000000')).join('\n'));
  expect([loop.values[13], loop.values[56 * 16 + 13], loop.values[59 * 16 + 3]]).toEqual([
    1400000, -5e9, -120,
  ]);
});

describe.each([4, 55])('a fault on line %i', (line) => {
  const row = LINES[line - 1];
  it.each([
    [row.replace('32766', 'full'), 'column 2 holds "full"'],
    [row.replace('32766', '12-5'), 'not a number'],
    [row.replace('32766', '32,766'), '"32,766"'],
    [row.replace('32766', '0.5'), 'not a whole number'],
    [row.replace('32766', '1e300'), 'too large'],
    [row.replace('32766\t', ''), '15 columns'],
    [`${row}\t0`, '17 columns'],
  ])('is named: %#', (text, message) => {
    expect(errorsOf(withLine(line, text))).toMatchObject([
      { rule: 'file-syntax', line, count: 1, message: expect.stringContaining(message) },
    ]);
  });
});

it('reports every kind of fault at once', () => {
  const lines = withLine(9, LINES[8].replace('0', 'O'), withLine(50, '1 2', withLine(52, '3 4 5')));
  expect(errorsOf(lines).map(({ line, count }) => [line, count])).toEqual([
    [9, 1],
    [50, 2],
  ]);
});

describe('the row count', () => {
  it('is an error above the rows present', () => {
    expect(placed(errorsOf(LINES.slice(0, -1)))).toEqual(['scanloop.txt:2 error row-count']);
    expect(errorsOf(withLine(2, '19000000 2 0 64'))[0].message).toContain(
      '19,000,000 rows, and the file holds 60',
    );
  });

  it('is a warning below them, and the rest are not read', () => {
    const { loop, warnings } = read([...withLine(2, '50 2 0 64'), 'the end'].join('\n'));
    expect([loop.rows, loop.values.length]).toEqual([50, 800]);
    expect(placed(warnings)).toEqual(['scanloop.txt:2 warning row-count']);
  });

  it('has a limit, and so has a line', () => {
    expect(placed(errorsOf(withLine(2, '2000000000 2 0 64')))).toEqual(['scanloop.txt:2 error too-large']);
    expect(placed(errorsOf(withLine(50, 'x'.repeat(600_000))))).toEqual(['scanloop.txt:50 error too-large']);
  });
});

it('gives one error for a file that is cut anywhere', () => {
  for (let length = 0; length < CLEAN.length - 2; length += length < 300 ? 1 : 7) {
    expect(errorsOf([CLEAN.slice(0, length)])).toMatchObject([
      { severity: 'error', line: expect.any(Number) },
    ]);
  }
});

it.each(['60 2 0', '60 two 0 64', '0 2 0 64', '60 -2 0 64', '60 2 0 64.5', '60 2 0 64 1000 7'])(
  'refuses the header "%s"',
  (header) => {
    expect(placed(errorsOf(withLine(2, header)))).toEqual(['scanloop.txt:2 error file-syntax']);
  },
);

it("refuses rows that do not fit the header's version", () => {
  expect(errorsOf(withLine(2, '60 2 0 64 1000 4'))).toMatchObject([
    { count: 60, message: expect.stringContaining('version 4 has 26') },
  ]);
});

it.each([
  [2, undefined, '1\t1\t0\t1'],
  [2, 900, '1\t1\t0\t1\t900'],
  [4, 900, '1\t1\t0\t1\t900\t4'],
])('writes the header of version %i with duration %s', (version, durationUs, header) => {
  const loop = { ...loopOf([{}], version), durationUs };
  expect(Buffer.from(writeLoop(loop)).toString().split('\n')[1]).toBe(header);
  expect(readLoop(writeLoop(loop))).toEqual(loop);
});

it('refuses to write a fraction', () => {
  expect(() => writeLoop({ ...loopOf([{}]), values: new Float64Array(16).fill(0.5) })).toThrow('row 1');
});
