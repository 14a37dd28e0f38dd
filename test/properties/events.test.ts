import fc from 'fast-check';
import { check, play } from 'toppe-sim';
import { arbitraryScan, rowsOf, withRows } from 'toppe-sim/testing';
import { expect, it } from 'vitest';
import { b1Gauss, playsModule } from '../../src/interpreter/fields.js';
import { gradientsGaussPerCm } from '../../src/physics/gradients.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { shots } from '../../src/interpreter/startseq.js';
import { ALL_VERSIONS, anyScan, anyTiming, changeRows, eventsOf, runs } from './support.js';

const untriggered = arbitraryScan({ versions: ALL_VERSIONS, triggers: false });
const endOf = (event) => event.timeUs + (event.durationUs ?? 0);
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const durationOf = (scan, timing) => endOf(eventsOf(scan, { timing }, 'startseq').at(-1));

it('events are ordered, lie within their row, and never overlap', () => {
  fc.assert(
    fc.property(anyScan, anyTiming, (scan, timing) => {
      const events = [...play(scan, { timing })];
      const times = events.map(({ timeUs }) => timeUs);
      expect(times).toEqual(times.toSorted((a, b) => a - b));
      expect(times.every(Number.isInteger)).toBe(true);

      for (const types of [['startseq', 'trigger-wait'], ['gradient'], ['rf', 'daq']]) {
        const spans = events.filter(({ type }) => types.includes(type));
        expect(spans.filter((span, i) => i > 0 && span.timeUs < endOf(spans[i - 1]))).toEqual([]);
      }
      const rows = events.filter(({ type }) => type === 'startseq');
      expect(rows.map(({ row }) => row)).toEqual(rowsOf(scan).map((_, index) => index + 1));
      const strays = events.filter((event) => {
        const row = event.type !== 'trigger-wait' && rows[event.row - 1];
        return row && (event.timeUs < row.timeUs || endOf(event) > endOf(row));
      });
      expect(strays).toEqual([]);
    }),
    runs(100),
  );
});

it('the duration is the sum of the rows and of the waits for a trigger', () => {
  fc.assert(
    fc.property(anyScan, anyTiming, (scan, timing) => {
      const spans = ['startseq', 'trigger-wait'].flatMap((type) => eventsOf(scan, { timing }, type));
      expect(check(scan, { timing }).durationUs).toBe(sum(spans.map(({ durationUs }) => durationUs)));
    }),
    runs(40),
  );
});

it('a row lasts as long in the scan as it does alone', () => {
  fc.assert(
    fc.property(arbitraryScan({ versions: [1, 2, 3, 4, 5], triggers: false }), anyTiming, (scan, timing) => {
      const alone = rowsOf(scan).map((row) => durationOf(withRows(scan, [row]), timing));
      expect(durationOf(scan, timing)).toBe(sum(alone));
    }),
    runs(40),
  );
});

const fieldsOf = (scan, timing) =>
  [...shots(predownload(scan, { timing }))]
    .filter(playsModule)
    .map((shot) =>
      [gradientsGaussPerCm(shot), shot.rf && b1Gauss(shot, shot.rf), shot.daq].map((part) =>
        JSON.stringify(part),
      ),
    );

it('textra adds exactly itself, and changes no waveform', () => {
  fc.assert(
    fc.property(
      untriggered,
      anyTiming,
      fc.nat(),
      fc.integer({ min: 1, max: 1e6 }),
      (given, timing, pick, extraUs) => {
        const target = pick % given.loop.rows;
        // The other rules wait at least 12 µs and round to the raster, and version 6 takes textra on delays alone.
        const exact = timing === 'ideal' || (timing === 'guide' && given.version <= 2);
        fc.pre(exact || given.version < 6 || rowsOf(given)[target].module === 0);
        const addedUs = exact ? extraUs : 4 * extraUs;
        const [before, after] = [0, addedUs].map((us) =>
          changeRows(given, ({ textra }, index) =>
            index === target ? { textra: textra + (exact ? 0 : 12) + us } : {},
          ),
        );
        const expected = [...play(before, { timing })].map((event) => {
          if (event.row > target + 1) return { ...event, timeUs: event.timeUs + addedUs };
          if (event.row !== target + 1 || event.type !== 'startseq') return event;
          return { ...event, durationUs: event.durationUs + addedUs, textraUs: event.textraUs + addedUs };
        });
        expect([...play(after, { timing })]).toEqual(expected);
        expect(fieldsOf(after, timing)).toEqual(fieldsOf(before, timing));
      },
    ),
    runs(40),
  );
});

const withDurations = (scan, durationsUs: number[]) => ({
  ...scan,
  modules: scan.modules.map((module, index) => ({ ...module, durationUs: durationsUs[index] })),
});

it('a duration below the minimum changes nothing, and one above it lengthens the row', () => {
  fc.assert(
    fc.property(untriggered, anyTiming, fc.nat(3000), (scan, timing, lessUs) => {
      const minima = eventsOf(scan, { timing }, 'createseq').map(({ minimumUs }) => minimumUs);
      const asking = (durationOf: (minimumUs: number) => number) =>
        withDurations(scan, minima.map(durationOf));
      const least = asking(() => 0);
      for (const lower of [(us) => us, (us) => Math.max(us - lessUs, 1)]) {
        expect([...play(asking(lower), { timing })]).toEqual([...play(least, { timing })]);
      }
      expect(
        durationOf(
          asking((us) => us + 4),
          timing,
        ),
      ).toBeGreaterThan(durationOf(least, timing));
    }),
    runs(40),
  );
});

it('nothing carries over from row to row', () => {
  const settingsOf = (scan, row: number) =>
    [...play(scan)]
      .filter((event) => event.row === row && ['gradient', 'rf', 'daq', 'loaddab'].includes(event.type))
      .map((event) => ({ ...event, row: 0, timeUs: 0 }));
  fc.assert(
    fc.property(anyScan, fc.nat(), (scan, pick) => {
      const index = pick % scan.loop.rows;
      expect(settingsOf(scan, index + 1)).toEqual(settingsOf(withRows(scan, [rowsOf(scan)[index]]), 1));
    }),
    runs(40),
  );
});
