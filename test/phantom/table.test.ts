import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { spinsFrom } from 'toppe-sim';
import { readSpinTable } from '../../src/phantom/table/read.js';

const HEADER = 'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz';
const CLEAN = `${HEADER}\n1.5,-2,0.25,0.8,1300,90,-12.5\n0,3,-4,1,Inf,45.5,0\n-7.125,0,0,0.5,800,60,430\n`;
const EXPECTED = spinsFrom(
  [
    { xMm: 1.5, yMm: -2, zMm: 0.25, pd: 0.8, t1Ms: 1300, t2Ms: 90, dfHz: -12.5 },
    { yMm: 3, zMm: -4, t2Ms: 45.5 },
    { xMm: -7.125, pd: 0.5, t1Ms: 800, t2Ms: 60, dfHz: 430 },
  ],
  's.csv',
);

const read = (contents: string | Buffer) => readSpinTable(Buffer.from(contents), 's.csv');
const eachLine = (change) => CLEAN.trim().split('\n').map(change).join('\n');
const european = CLEAN.replaceAll(',', ';').replaceAll('.', ',');

describe('a spin table', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      'with CRLF': CLEAN.replaceAll('\n', '\r\n'),
      'with CR': CLEAN.replaceAll('\n', '\r'),
      'with a byte-order mark': `\ufeff${CLEAN}`,
      'in UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
      'under a Latin-1 title': Buffer.from(`Fantôme, 3 T\n\n${CLEAN}`, 'latin1'),
      'without a final newline': CLEAN.trim(),
      'with blank and empty rows': CLEAN.replaceAll('\n', '\n\n,,,,,,\n'),
      'with tabs': CLEAN.replaceAll(',', '\t'),
      'with trailing tabs': CLEAN.replaceAll(',', '\t').replaceAll('\n', '\t\n'),
      'in aligned columns': CLEAN.replaceAll(',', '   '),
      'with spaces after commas': CLEAN.replaceAll(',', ', '),
      'with semicolons and decimal commas': european,
      "with Excel's sep line": `sep=;\n${european}`,
      'with tabs and decimal commas': european.replaceAll(';', '\t'),
      'with quoted decimal commas': european.replace(/[^;\n]+/g, '"$&"').replaceAll(';', ','),
      'in capitals': CLEAN.toUpperCase(),
      'with units in brackets': CLEAN.replace(/_(\w+)/g, ' ($1)'),
      'with the minus sign U+2212': CLEAN.replaceAll('-', '−'),
      'with exponents': CLEAN.replace('1300', '1.3e+03').replace('0.5', '5E-1'),
      'in another order': eachLine((line) => line.split(',').reverse().join()),
      'with comments': `${CLEAN}#1,2,3,1,900,80,0\n% the end\n`,
      'from numpy.savetxt': `# ${CLEAN}`,
      'with the index of pandas': eachLine((line, i) => `${i === 0 ? '' : i},${line}`),
    }),
  )('reads %s', (_, contents) => {
    expect(read(contents)).toEqual({ ...EXPECTED, diagnostics: [] });
  });

  test('reads b1, and warns of a column that it does not use', () => {
    const { b1, diagnostics } = read(`B1,tissue,${HEADER}\n0.9,"grey, deep",0,0,0,1,900,80,0\n`);
    expect([...b1]).toEqual([0.9]);
    expect(diagnostics).toMatchObject([
      { severity: 'warning', line: 1, message: expect.stringContaining('"tissue"') },
    ]);
  });

  test('reads every number to the last bit', () => {
    const value = fc.oneof(
      fc.double({ min: -1e30, max: 1e30, noNaN: true }),
      fc.tuple(fc.integer(), fc.integer({ min: 1, max: 1e9 })).map(([a, b]) => a / b),
    );
    const formats = [String, (x) => x.toExponential(18), (x) => x.toPrecision(8), (x) => x.toFixed(20)];
    const texts = fc.sample(value, { seed: 1, numRuns: 20_000 }).map((x, i) => formats[i % 4](x));
    const { xMm } = read(`${HEADER}\n${texts.map((x) => `${x},0.5,0,1,1,1,0\n`).join('')}`);
    expect([...xMm]).toEqual(texts.map(Number));
  });

  test.each([
    ['', /no header/],
    ['1,2,3,1,900,80,0\n', /s.csv:1: error: the table has no header/],
    [`${HEADER}\n`, /no spins/],
    ['x_mm,y_mm,z_mm,pd,t1_s,t2_ms,df_hz\n', /s.csv:1: error: the header lacks t1_ms/],
    [`${HEADER},PD\n`, /pd twice/],
    [`${CLEAN}1,2,3,1,900`, /s.csv:5: .*7 columns, and this row 5/],
    [`${CLEAN}1,5,2,3,1,900,80,0\n`, /s.csv:5: .*decimal commas/s],
    [`${CLEAN}1,2,3,1,900,-80,0\n`, /s.csv:5: error: t2_ms is -80; it must be above 0/],
    [`${CLEAN}1,2,3,1,0,80,0\n`, /s.csv:5: error: t1_ms is 0/],
    [`${CLEAN}1,2,3,-1,900,80,0\n`, /pd is -1/],
    [`${CLEAN}Inf,2,3,1,900,80,0\n`, /x_mm is Infinity/],
    [`${CLEAN}1,NaN,3,1,900,80,0\n`, /y_mm is "NaN", which is not a number/],
    [`${CLEAN}#N/A,2,3,1,900,80,0\n`, /s.csv:5: error: x_mm is "#N\/A"/],
    [`${CLEAN}1,,3,1,900,80,0\n`, /y_mm is empty/],
    [`${CLEAN}1,2,3,1,"1,300.5",80,0\n`, /thousands separator/],
    [`${european}1;2;3;1;1.300;80;0\n`, /s.csv:5: .*"1.300", but line 2 has "1,5"/],
    [`${HEADER}\n1,2,3,1,"1,300",80,0\n`, /s.csv:2: .*decimals or thousands/],
    [`${HEADER}\n${'1,'.repeat(40_000)}\n`, /too long/],
  ])('refuses fault %#', (contents, message) => {
    expect(() => read(contents)).toThrow(message);
  });
});
