import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PivotedCholesky } from '../src/math/cholesky.js';
import { countUpTo } from '../src/math/lists.js';
import { quaternionOf, rotationBy } from '../src/math/quaternion.js';
import { quaternions } from '../src/testing/scans.js';

const closeTo = (values) => values.map((value) => expect.closeTo(value, 12));

test('a quarter turn about z takes x to y, whatever the length of its quaternion', () => {
  expect(rotationBy([3, 0, 0, 3])).toEqual(closeTo([0, -1, 0, 1, 0, 0, 0, 0, 1]));
});

test('a rotation gives its quaternion back, half turns too', () => {
  fc.assert(
    fc.property(quaternions(), (q) => void expect(quaternionOf(rotationBy(q))).toEqual(closeTo(q))),
    { seed: 1 },
  );
  expect(quaternionOf([-1, 0, 0, 0, 1, 0, 0, 0, -1])).toEqual(closeTo([0, 0, 1, 0]));
});

test('countUpTo counts as a plain search does', () => {
  const small = fc.integer({ min: 0, max: 9 });
  fc.assert(
    fc.property(fc.array(small), small, (values, most) => {
      expect(countUpTo(values.sort(), most)).toBe(values.filter((value) => value <= most).length);
    }),
    { seed: 2 },
  );
});

test('two pivots explain a matrix of rank two', () => {
  const entry = (i, j) => Math.cos(i - j) * (i + 1) * (j + 1);
  const cholesky = new PivotedCholesky(5, entry);
  expect(cholesky.worst()).toEqual([4, 25]);
  for (let rank = 0; rank < 2; rank++) cholesky.add(cholesky.worst()[0]);
  expect(cholesky.worst()[1]).toBeCloseTo(0, 12);
  const [a, b] = cholesky.columns;
  expect(a[0] * a[2] + b[0] * b[2]).toBeCloseTo(entry(0, 2), 12);
});
