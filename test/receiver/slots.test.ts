import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SlotStore } from '../../src/receiver/slots.js';
import { scratch } from '../support/cli.js';

test('the store equals a plain map, however much of it is on disk', () => {
  const folder = scratch();
  const values = fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 4, maxLength: 4 });
  const writes = fc.array(fc.record({ slot: fc.nat(12), adds: fc.boolean(), values }), { size: 'medium' });
  const property = fc.property(writes, fc.constantFrom(0, 40, 1024), (list, memoryBytes) => {
    const store = new SlotStore(4, join(folder, 'spool'), memoryBytes);
    const model = new Map<number, number[]>();
    for (const { slot, adds, values } of list) {
      store[adds ? 'add' : 'store'](slot, Float32Array.from(values));
      const before = adds ? model.get(slot) : undefined;
      model.set(
        slot,
        values.map((value, i) => value + (before?.[i] ?? 0)),
      );
    }
    expect([...store.written()]).toEqual([...model.keys()].sort((a, b) => a - b));
    for (const [slot, expected] of model) expect([...store.read(slot)]).toEqual(expected);
    expect(store.peak()).toBe(Math.max(0, ...[...model.values()].flat().map(Math.abs)));
    expect(readdirSync(folder)).toEqual([]);
    store.close();
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
