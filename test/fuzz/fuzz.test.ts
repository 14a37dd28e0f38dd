import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { Fuzzer, TARGETS } from './harness.js';
import { fuzzCase } from './mutate.js';

const fuzzer = new Fuzzer();
afterAll(() => fuzzer.close());

it.each([...TARGETS])('%s gives a result or a diagnostic for any bytes', async (_, path) => {
  const { read, refused, failures } = await fuzzer.run(path, 150, 1);
  expect(failures.map(({ index, why }) => `case ${index}: ${why}`)).toEqual([]);
  expect(read + refused).toBe(150);
  expect(refused).toBeGreaterThan(0);
});

describe('the harness', () => {
  it('makes the same cases from the same seed', () => {
    const cases = (seed) => Array.from({ length: 20 }, (_, i) => fuzzCase([new Uint8Array(99)], seed, i));
    expect(cases(1)).toEqual(cases(1));
    expect(cases(1)).not.toEqual(cases(2));
  });

  it('reports an exception, a hang and a process that dies', async () => {
    const impatient = new Fuzzer(1000);
    const path = fileURLToPath(new URL('faulty-target.ts', import.meta.url));
    const { failures } = await impatient.run(path, 50, 1).finally(() => impatient.close());
    const reasons = failures.map(({ why }) => why).join('\n');
    expect(reasons).toContain('RangeError: planted');
    expect(reasons).toContain('a hang');
    expect(reasons).toContain('ended with 3');
  });
});
