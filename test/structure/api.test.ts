import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { apiFacts, brokenFacts, flagFacts } from './api.js';

test('all that was released is still in the public API, with its types and flags', async () => {
  const released = readFileSync(new URL('released-api.txt', import.meta.url), 'utf8')
    .trim()
    .split(/\r?\n/);
  expect(released).toContain('Settings.timing: "ideal"');
  const root = fileURLToPath(new URL('../..', import.meta.url));
  expect(brokenFacts(released, [...apiFacts(root), ...(await flagFacts(root))])).toEqual([]);
});

test('a removal or a new demand breaks a fact, and an addition does not', () => {
  const released = ['f(0): string', 'f() needs 0', 'Options needs a,b'];
  expect(brokenFacts(released, ['f(0): string', 'f(0): number', 'f() needs', 'Options needs b'])).toEqual([]);
  expect(brokenFacts(released, ['f(0): number', 'f() needs 0,1', 'Options needs a,c'])).toEqual(released);
});
