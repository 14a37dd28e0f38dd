import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import type { InputError } from '../../src/index.js';
import { areaOf } from '../../src/pulseq/polyline.js';
import { readSeq } from '../../src/pulseq/read/read-seq.js';
import type { Gradient } from '../../src/pulseq/sequence.js';
import { header, parse, writeSeq } from './seq-writer.js';
import { gre } from './sequences.js';

const file = (minor: number, ...sections: string[]) =>
  [header(minor), ...sections].join('\n').replaceAll('; ', '\n') + '\n';
const shape = (id: number, samples: number, values: string) =>
  `shape_id ${id}; num_samples ${samples}; ${values.replaceAll(' ', '\n')}; `;
const corners = ({ shape: { timesNs, values }, amplitudeHzPerM }: Gradient) =>
  Array.from(timesNs, (ns, i) => [ns / 1000, Math.round(values[i] * amplitudeHzPerM)]);

const PULSE = `[SHAPES]; ${shape(1, 120, '1 0 0 97 -1 0 0 17')}${shape(2, 120, '0.25 0 0 117')}`;
const TRAP = '[TRAP]; 1 1000 10 50 20 30';

test.each([
  [
    2,
    '[BLOCKS]; 1 0 1 0 0 0 0; 2 1 0 1 0 0 1; [RF]; 1 2500 1 2 40 7 0.5; [ADC]; 1 8 5000 3 9 0.1; [DELAYS]; 1 200',
  ],
  [
    3,
    '[BLOCKS]; 1 0 1 0 0 0 0 0; 2 1 0 1 0 0 1 0; [RF]; 1 2500 1 2 40 7 0.5; [ADC]; 1 8 5000 3 9 0.1; [DELAYS]; 1 200',
  ],
  [4, '[BLOCKS]; 1 16 1 0 0 0 0 0; 2 20 0 1 0 0 1 0; [RF]; 1 2500 1 2 0 40 7 0.5; [ADC]; 1 8 5000 3 9 0.1'],
  [
    5,
    '[BLOCKS]; 1 16 1 0 0 0 0 0; 2 20 0 1 0 0 1 0; [RF]; 1 2500 1 2 0 50 40 0 0 7 0.5 e; [ADC]; 1 8 5000 3 0 0 9 0.1 0',
  ],
])('version 1.%i has its own columns', (minor, text) => {
  const { blocks, durationNs, diagnostics } = parse(file(minor, text, TRAP, PULSE));
  const [{ rf }, { adc, gradients, startNs }] = blocks;
  expect([startNs, durationNs, diagnostics]).toEqual([160_000, 360_000, []]);
  expect(rf).toMatchObject({ amplitudeHz: 2500, frequencyHz: 7, phaseRad: 0.5, centreNs: 90_000 });
  expect(rf!.shape).toMatchObject({ startNs: 40_000, endNs: 140_000 });
  expect(areaOf(rf!.shape.im, 0, Infinity)).toBeCloseTo(100_000);
  expect(adc).toMatchObject({ samples: 8, dwellNs: 5000, delayNs: 3000, frequencyHz: 9, phaseRad: 0.1 });
  expect(corners(gradients[0]!)).toEqual([
    [30, 0],
    [40, 1000],
    [90, 1000],
    [110, 0],
  ]);
});

test("offsets in ppm follow the scanner's field", () => {
  const text = file(
    5,
    '[BLOCKS]; 1 16 1 0 0 0 0 0; 2 9 0 0 0 0 1 0; [RF]; 1 1 1 2 0 0 0 -3 0.01 7 0.5 s; [ADC]; 1 8 5000 0 2 0.02 0 0 0',
    PULSE,
  );
  const [{ rf }, { adc }] = parse(text, 7).blocks;
  const mhz = 7 * 42.576;
  expect([rf!.frequencyHz, rf!.phaseRad, adc!.frequencyHz, adc!.phaseRad]).toEqual(
    [7 - 3 * mhz, 0.5 + 0.01 * mhz, 2 * mhz, 0.02 * mhz].map((value) => expect.closeTo(value, 9)),
  );
});

describe('arbitrary gradients', () => {
  const gradientsOf = (minor: number, blocks: string, events: string, ...shapes: string[]) =>
    parse(file(minor, `[BLOCKS]; ${blocks}; [GRADIENTS]; ${events}; [SHAPES]`, ...shapes)).blocks.map(
      ({ gradients }) => corners(gradients[0]!),
    );
  const ONE = '1 9 0 1 0 0 0 0';

  test('lie on the centres of the raster, between their first and last values', () => {
    expect(gradientsOf(5, ONE, '1 100 10 -20 1 0 20', shape(1, 2, '0.5 1'))).toEqual([
      [
        [20, 10],
        [25, 50],
        [35, 100],
        [40, -20],
      ],
    ]);
  });

  test('lie twice as close when oversampled', () => {
    expect(gradientsOf(5, ONE, '1 100 0 0 1 -1 0', shape(1, 3, '0.5 1 0.2'))).toEqual([
      [
        [0, 0],
        [5, 50],
        [10, 100],
        [15, 20],
        [20, 0],
      ],
    ]);
  });

  test('follow a time shape', () => {
    expect(gradientsOf(4, ONE, '1 100 1 2 10', shape(1, 3, '0 1 1'), shape(2, 3, '0 3 7'))).toEqual([
      [
        [10, 0],
        [40, 100],
        [80, 100],
      ],
    ]);
  });

  test('are always compressed before 1.4, even at their full length', () => {
    const [got] = gradientsOf(3, '1 0 0 1 0 0 0 0', '1 100 1 0', shape(1, 3, '0.25 0.75 -0.5'));
    expect(got.map(([, value]) => value)).toEqual([0, 25, 100, 50, 0]);
  });

  test('may hold two equal steps that are no run', () => {
    const [got] = gradientsOf(2, '1 0 0 1 0 0 0', '1 100 1 0', shape(1, 6, '0.25 0.25 -0.5 0 0 1'));
    expect(got.slice(1, -1).map(([, value]) => value)).toEqual([25, 50, 0, 0, 0, 0]);
  });

  test('before 1.5, start at zero and meet the next block at one value', () => {
    const [up, down] = gradientsOf(
      4,
      '1 3 0 1 0 0 0 0; 2 3 0 2 0 0 0 0',
      '1 600 1 0 0; 2 600 2 0 0',
      shape(1, 3, '0.1 0.3 0.5'),
      shape(2, 3, '0.5 0.3 0.1'),
    );
    expect([up[0], up[4], down[0], down[4]]).toEqual([
      [0, 0],
      [30, 360],
      [0, 360],
      [30, 0],
    ]);
  });

  test('before 1.5, meet a time shape at its own first value', () => {
    const [up] = gradientsOf(
      4,
      '1 2 0 1 0 0 0 0; 2 3 0 2 0 0 0 0',
      '1 100 1 0 0; 2 77 2 3 0',
      shape(1, 2, '0.2 0.6'),
      shape(2, 2, '1 0'),
      shape(3, 2, '0 3'),
    );
    expect(up.at(-1)).toEqual([20, 77]);
  });

  test('before 1.5, keep their area where they jump', () => {
    const [got] = gradientsOf(2, '1 0 0 1 0 0 0', '1 100 1 0', shape(1, 9, '1 0 0 6'));
    expect([got[0], got.at(-1)]).toEqual([
      [0, 100],
      [90, 100],
    ]);
  });
});

describe('extensions', () => {
  const withExtension = (name: string, entry: string, definitions = '') =>
    parse(writeSeq([{ duration: 700, ext: [[name, entry]] }], definitions));

  test('a soft delay plays at its default', () => {
    expect(withExtension('DELAYS', '0 -100 2 TE')).toMatchObject({
      durationNs: 700_000,
      diagnostics: [{ rule: 'seq-soft-delay', severity: 'note' }],
    });
  });

  test('an RF shim is ignored, with a warning', () => {
    expect(
      withExtension('RF_SHIMS', '2 1 0 1 1.57', 'RequiredExtensions RF_SHIMS').diagnostics,
    ).toMatchObject([{ rule: 'seq-rf-shim', severity: 'warning' }]);
  });

  test('an unknown one is ignored with a warning, unless it is required', () => {
    expect(withExtension('WOBBLE', '1 2 x').diagnostics[0].message).toContain('"WOBBLE" is ignored');
    expect(() => withExtension('WOBBLE', '1', 'RequiredExtensions ROTATIONS WOBBLE')).toThrow(
      'test.seq:11: error: the file requires the unknown extension "WOBBLE" [seq-extension]',
    );
  });
});

describe('a signed file', () => {
  const body = `# Créé à Genève\n${writeSeq(gre(10, 10, 2))}`;
  const sign = (text: string, type = 'md5') =>
    `${text}\n[SIGNATURE]\nType ${type}\nHash ${createHash(type).update(text).digest('hex')}\n`;
  const text = sign(body);
  const read = (bytes: Buffer) => readSeq(bytes, 'test.seq', 3);

  test.each(
    Object.entries({
      CRLF: Buffer.from(text.replaceAll('\n', '\r\n')),
      CR: Buffer.from(text.replaceAll('\n', '\r')),
      'a byte-order mark': Buffer.from(`\uFEFF${text}`),
      'UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
      'Latin-1': Buffer.from(text, 'latin1'),
      'no final newline': Buffer.from(text.trimEnd()),
      'CRLF when it was signed': Buffer.from(sign(body.replaceAll('\n', '\r\n'))),
      'SHA-256': Buffer.from(sign(body, 'sha256')),
      'tabs, trailing spaces and typeset minus signs': Buffer.from(
        body.replaceAll(' ', '\t').replaceAll('\n', ' \n').replaceAll('-', '\u2212'),
      ),
    }),
  )('reads the same, and without a word, with %s', (_, bytes) => {
    expect(read(bytes)).toEqual({ ...parse(text), diagnostics: [] });
  });

  test('warns when a value has changed', () => {
    const line = text.split('\n').length - 1;
    expect(parse(text.replace('800000 150', '800001 150')).diagnostics).toMatchObject([
      { rule: 'seq-signature', severity: 'warning', line },
    ]);
  });
});

describe('a fault is named with its line and a remedy:', () => {
  const BLOCK = '[BLOCKS]; 1 99 0 0 0 0 0';
  test.each<[string, string, number, RegExp]>([
    ['no Pulseq file', 'hello', 1, /no \[VERSION\]/],
    ['a later version', file(6), 1, /Pulseq 1\.6/],
    ['no raster', file(4).replace(/Block.*/, ''), 6, /BlockDurationRaster is not defined/],
    ['no blocks', file(5), 1, /no blocks/],
    ['an unknown section', file(5, '[GRADS]'), 12, /no section \[GRADS\]/],
    ['a short line', file(5, BLOCK), 13, /has 8 values .* has 7/],
    ['a missing event', file(5, '[BLOCKS]; 1 9 4 0 0 0 0 0'), 13, /no RF event 4/],
    ['an id used twice', file(5, TRAP, '1 5 10 10 10 0'), 14, /id 1 is defined twice/],
    ['a decimal comma', file(5, '[TRAP]; 1 1,5 10 10 10 0'), 13, /"1,5".*decimal point/s],
    ['NaN', file(5, '[TRAP]; 1 NaN 10 10 10 0'), 13, /no number/],
    ['a negative time', file(5, '[TRAP]; 1 1 10 -10 10 0'), 13, /flat time is -10/],
    [
      'events that outlast their block',
      file(5, '[BLOCKS]; 1 9 0 1 0 0 0 0', TRAP),
      13,
      /lasts 90 µs.*take 110/,
    ],
    ['a truncated shape', file(5, '[SHAPES]', shape(1, 100, '1 0')), 13, /do not unpack/],
    ['a run past its shape', file(5, '[SHAPES]', shape(1, 100, '1 1 1e14')), 13, /do not unpack/],
    [
      'a shape past the limit',
      file(5, '[SHAPES]', shape(1, 1e12, '0 0 999999999998')),
      14,
      /more than 50,000,000/,
    ],
    [
      'many copies of a long shape',
      file(4, '[RF]; 1 1 1 0 0 0 0 0; [SHAPES]', shape(1, 26e6, '1 0 0 25999997')),
      13,
      /more than 50,000,000/,
    ],
    [
      'shapes of unequal length',
      file(4, '[RF]; 1 1 1 2 0 0 0 0; [SHAPES]', shape(1, 1, '1'), shape(2, 2, '0 1')),
      13,
      /phase shape has 2 samples/,
    ],
    [
      'time that runs backwards',
      file(4, '[GRADIENTS]; 1 1 1 1 0; [SHAPES]', shape(1, 2, '1 0')),
      13,
      /backwards/,
    ],
    [
      'a cycle of extensions',
      file(5, `${BLOCK} 1; [EXTENSIONS]; 1 1 1 2; 2 1 1 1; extension LABELINC 1; 1 1 LIN`),
      15,
      /back to itself/,
    ],
    [
      'an undeclared extension',
      file(5, `${BLOCK} 1; [EXTENSIONS]; 1 4 1 0`),
      15,
      /no extension of the type 4/,
    ],
    ['a quaternion of length 0', file(5, `${BLOCK} 0; extension ROTATIONS 1; 1 0 0 0 0`), 15, /quaternion/],
    ['more than a day', file(5, '[BLOCKS]; 1 1e11 0 0 0 0 0 0'), 13, /µs in the sequence/],
  ])('%s', (_, text, line, message) => {
    expect.assertions(2);
    try {
      parse(text);
    } catch (error) {
      expect((error as InputError).message).toMatch(message);
      expect((error as InputError).diagnostics).toMatchObject([
        { file: 'test.seq', line, remedy: expect.any(String) },
      ]);
    }
  });
});
