import { describe, expect, it } from 'vitest';
import { check } from 'toppe-sim';
import { hardPulse, lineRow, moduleOf, phaseOf, scanOf, soundScan, zeros } from './planting.js';

const spoiling = (n) => (117 * n * (n + 1)) / 2;
const chopping = (n) => 180 * n;
const none = () => 0;

/** 32 shots. Module 3 is a refocusing pulse, and module 4 a fat saturation. */
function mismatch(rowsOf) {
  const modules = [
    ...soundScan().modules,
    moduleOf('refocus.mod', 'rf', { rf: hardPulse(180, 200) }),
    moduleOf('fat.mod', 'rf', { rf: hardPulse(90, 600) }),
  ];
  const { diagnostics } = check(
    scanOf(
      modules,
      zeros(32).flatMap((_, n) => rowsOf(n)),
    ),
  );
  return diagnostics.find(({ rule }) => rule === 'phase-mismatch');
}

const send = (degrees, module = 1, more = {}) => ({ module, transmitPhase: phaseOf(degrees), ...more });
const take = (n, degrees) => ({ ...lineRow(n), receivePhase: phaseOf(degrees) });
const simple = (sent, received) => mismatch((n) => [send(sent(n)), take(n, received(n))]);

describe('phase-mismatch', () => {
  it.each([
    ['RF spoiling with a fixed receiver', spoiling, none],
    ['a receiver that turns the other way', spoiling, (n) => -spoiling(n)],
    ['a receiver that is a pulse ahead', spoiling, (n) => spoiling(n + 1)],
    ['a receiver with another increment', spoiling, (n) => (50 * n * (n + 1)) / 2],
    ['alternating pulses with a fixed receiver', chopping, none],
  ])('is found in %s', (_, sent, received) => {
    expect(simple(sent, received)).toMatchObject({ severity: 'warning', file: 'scanloop.txt' });
  });

  it('names the rows out of step', () => {
    expect(simple(chopping, none)).toMatchObject({ line: 7, count: 31, lines: [7, 9, 11, 13, 15] });
  });

  it.each([
    ['a constant offset', spoiling, (n) => spoiling(n) + 90],
    ['echo shifting by one', spoiling, (n) => spoiling(n - 1)],
    ['echo shifting by three', spoiling, (n) => spoiling(n - 3)],
    ['a shifted field of view', spoiling, (n) => spoiling(n) + 25 * n],
    ['a fixed transmitter', none, chopping],
    ['one change of phase', (n) => (n < 16 ? 0 : 90), none],
  ])('is not found in %s', (_, sent, received) => expect(simple(sent, received)).toBeUndefined());

  it('looks at the excitation, not at the pulses around it', () => {
    const fat = (degrees) => send(degrees, 4, { frequency: -440 });
    expect(mismatch((n) => [fat(spoiling(n)), send(0), take(n, 0)])).toBeUndefined();
    expect(mismatch((n) => [fat(0), send(spoiling(n)), take(n, 0)])).toBeDefined();
    expect(mismatch((n) => [send(0), send(90 + chopping(n), 3), take(n, 0)])).toBeUndefined();
    expect(mismatch((n) => [send(chopping(n)), send(90, 3), take(n, 0)])).toBeDefined();
    expect(mismatch((n) => [send(90 * n), send(0, 3), take(n, -90 * n)])).toBeUndefined();
  });

  it('lets each slice have its own offset', () => {
    const slice = (n) => send(70 * (n % 4), 1, { frequency: 10 * (n % 4) });
    expect(mismatch((n) => [slice(n), take(n, 0)])).toBeUndefined();
  });

  it('looks at every echo', () => {
    expect(mismatch((n) => [send(chopping(n)), take(n, chopping(n)), take(n, 0)])).toMatchObject({ line: 9 });
  });
});
