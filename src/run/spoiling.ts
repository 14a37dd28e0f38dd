// A spoiler of K cycles/mm leaves the nth pathway at nK, and spins that lie d apart refocus it where nKd is whole.
import type { Summary } from '../checks/index.js';
import { median, rangeOf } from '../math/lists.js';
import { apply, AXES, IDENTITY } from '../math/vector.js';
import type { Spins } from '../phantom/model.js';
import { spacingsOf } from '../phantom/samples/regular-grid.js';
import type { Diagnostic } from '../scan/diagnostic.js';

/** Fewer spins are probes, not an object. */
const FEWEST_SPINS = 64;
/** Less is what a balanced scan leaves. */
const LEAST_CYCLES_PER_MM = 0.05;
/** With this many spins in a cycle, the pathway that comes back has met too many pulses to matter. */
const ENOUGH_IN_A_CYCLE = 16;
const LEAST_LEFT = 0.02;

/** Warns where a regular grid of spins would bring back what the scan's spoiler takes away. */
export function spoilerWarnings(
  spins: Spins,
  summarise: () => Summary,
  prescription = IDENTITY,
): Diagnostic[] {
  if (spins.pd.length < FEWEST_SPINS) return [];
  const spacings = spacingsOf(spins);
  if (!spacings.some((spacing) => spacing && spacing.count > 1)) return [];
  const { spoilerCyclesPerMm, trUs } = summarise();
  if (!spoilerCyclesPerMm || !trUs) return [];

  const [x, y, z] = spoilerCyclesPerMm.map(({ min, max }) => (-min > max ? min : max));
  const cyclesPerMm = apply(prescription, [x, y, z]).map(Math.abs);
  const spoiled = AXES.filter((axis) => cyclesPerMm[axis] > LEAST_CYCLES_PER_MM);
  if (spoiled.length === 0) return [];
  const returnsAfter = spoiled.map((axis) => {
    const [least, most] = rangeOf([spins.xMm, spins.yMm, spins.zMm][axis]);
    if ((most - least) * cyclesPerMm[axis] < 0.5) return 1;
    return Math.max(1 / ((spacings[axis]?.stepMm ?? 0) * cyclesPerMm[axis]), 1);
  });
  const trs = Math.max(...returnsAfter);
  const someT2Ms = spins.t2Ms.filter((_, i) => i % Math.ceil(spins.t2Ms.length / 1000) === 0);
  if (trs >= 0.99 * ENOUGH_IN_A_CYCLE || Math.exp((-trs * trUs.min) / 1000 / median(someT2Ms)) < LEAST_LEFT)
    return [];

  const axis = spoiled.reduce((a, b) => (cyclesPerMm[b] > cyclesPerMm[a] ? b : a));
  const stepMm = spacings[axis]?.stepMm;
  const lie = stepMm ? `lie ${Number(stepMm.toPrecision(3))} mm apart` : 'have no depth';
  const cycleMm = Number((1 / cyclesPerMm[axis]).toPrecision(3));
  return [
    {
      rule: 'phantom-unspoiled',
      severity: 'warning',
      message: `a grid of point spins does not spoil, so expect ghosts and a wrong contrast: the spoiler turns once in ${cycleMm} mm along ${'xyz'[axis]}, where the spins ${lie}`,
      remedy: `add --as-tissue, or put ${ENOUGH_IN_A_CYCLE} spins or more in each turn`,
      file: spins.sources?.[0],
      count: 1,
    },
  ];
}
