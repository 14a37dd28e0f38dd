import fc from 'fast-check';
import { expect, it } from 'vitest';
import { check, describeCheck } from 'toppe-sim';
import { arbitraryScan } from 'toppe-sim/testing';

const wrongValue = fc.oneof(fc.integer({ min: -3, max: 9 }), fc.integer());
const faults = fc.array(fc.tuple(fc.nat(), wrongValue), { maxLength: 12 });
const oddModule = fc.record(
  { hasRf: fc.boolean(), hasDaq: fc.boolean(), durationUs: wrongValue },
  { requiredKeys: [] },
);
const oddWindow = fc.option(fc.tuple(wrongValue, wrongValue));

it('any scan, however wrong, gives a report of plain numbers and words', () => {
  const property = fc.property(
    arbitraryScan(),
    faults,
    oddModule,
    oddWindow,
    (sound, cells, module, window) => {
      const scan = structuredClone(sound);
      const { values } = scan.loop;
      for (const [at, value] of cells) values[at % values.length] = value;
      Object.assign(scan.modules[0], module);
      if (window) scan.modules.at(-1).mod.intParams = window;
      const report = check(scan);
      expect(JSON.stringify(report)).not.toMatch(/null|NaN|undefined|Infinity/);
      expect(JSON.stringify(describeCheck(report))).not.toMatch(/NaN|undefined|Infinity/);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 100 });
});
