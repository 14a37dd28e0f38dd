import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch, toppeSim } from '../support/cli.js';
import { corpusJson, corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

describe.each([
  ['fast', 1e-3],
  ['reference', 1e-4],
])('the %s solver', (solver, bound) => {
  test.each(corpusJson('imperfect', 'cases.json'))('$name', ({ name, args, acquisition, re, im }) => {
    const raw = join(scratch(), 'raw.npy');
    const flags = ['--solver', solver, '--raw', raw, '--no-pfile'];
    const { status, stderr } = toppeSim(['run', ...args, ...flags], corpusPath('imperfect'));
    expect(status, stderr).toBe(0);
    const bytes = readFileSync(raw);
    const start = 10 + bytes.readUInt16LE(8) + 8 * re.length * acquisition;
    const got = Array.from({ length: 2 * re.length }, (_, i) => bytes.readFloatLE(start + 4 * i));
    const error = relativeError(
      got,
      re.flatMap((value, j) => [value, im[j]]),
    );
    console.info(`${name}, ${solver}: ${error.toExponential(1)}`);
    expect(error).toBeLessThan(bound);
  });
});
