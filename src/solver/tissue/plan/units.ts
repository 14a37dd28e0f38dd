// Cuts tissues into units, and shares them among threads. The units never depend on the number of threads or shards.
import { balanced, best } from '../../../math/lists.js';
import { COMPLEX_BYTES, NODE_BYTES, Q_BYTES, REGROUP_BYTES } from '../../simd/layout.js';
import { vectorsFor } from '../../simd/lanes.js';
import { GRAPH_BYTES, STATE_GROWTH } from '../../thresholds.js';
import { positionVectorsOf } from '../sampling/sheets.js';
import { planesReached, positionsReached } from '../sampling/stack.js';
import type { IndexRange } from '../sampling/volume.js';
import { nominalNs, type CutAxis, type WorkCounts, type WorkShares } from '../work.js';
import type { TissuePlan, TissueUnit } from './tissue-plan.js';

/** What a tissue is expected to take, if uncut. */
export interface ExpectedWork {
  work: Partial<WorkCounts>;
  states: number;
}

const lengthOf = ([first, last]: IndexRange): number => last - first + 1;

export const nodesIn = ({ nodes }: TissuePlan, [first, last]: IndexRange = [0, Infinity]): number =>
  nodes.cells.slice(first, last + 1).reduce((sum, { count }) => sum + count, 0);

export const classesIn = (plan: TissuePlan): number => nodesIn(plan) * (plan.stack.positions || 1);

/** At worst each state has a node of three rows to itself, before a pulse and after it. */
export const statesFitting = (classes: number): number =>
  Math.floor(
    GRAPH_BYTES / (6 * vectorsFor(classes) * COMPLEX_BYTES + NODE_BYTES + REGROUP_BYTES + 2 * Q_BYTES),
  );

const fitting = (unit: TissueUnit): number =>
  statesFitting(nodesIn(unit.plan, unit.cells) * (4 * positionVectorsOf(unit) || 1));

/** The size of a plan along each cut but the windows. */
export const sizesOf = (plan: TissuePlan): Record<'positions' | 'cells' | 'planes', number> => ({
  positions: plan.stack.positions || 1,
  cells: nodesIn(plan),
  planes: lengthOf(plan.stack.planes),
});

export function sharesOf(unit: TissueUnit, windows: number): WorkShares {
  const { positions, cells, planes } = sizesOf(unit.plan);
  return {
    positions: lengthOf(unit.positions) / positions,
    cells: nodesIn(unit.plan, unit.cells) / cells,
    planes: lengthOf(unit.planes) / planes,
    windows: lengthOf(unit.windows) / (windows || 1),
  };
}

const overlap = (a: IndexRange, b: IndexRange): IndexRange => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];

/** Gives the unit itself where it cannot be cut that way. */
function halved(unit: TissueUnit, axis: CutAxis): TissueUnit[] {
  const [first, last] = unit[axis];
  if (last - first < (axis === 'positions' ? 4 : 1)) return [unit];
  const middle = (first + last) >> 1;
  const { stack } = unit.plan;
  const halves: IndexRange[] = [
    [first, middle],
    [middle + 1, last],
  ];
  return halves
    .map((half): TissueUnit => {
      const part = { ...unit, [axis]: half };
      if (stack.positions === 0) return part;
      const positions = overlap(part.positions, positionsReached(stack, part.planes));
      return { ...part, positions, planes: overlap(part.planes, planesReached(stack, positions)) };
    })
    .filter(
      ({ positions, planes }) => lengthOf(planes) > 0 && (stack.positions === 0 || lengthOf(positions) > 0),
    );
}

function madeToFit(unit: TissueUnit, states: number): TissueUnit[] {
  if (fitting(unit) >= states) return [unit];
  const [byPositions, byCells] = [halved(unit, 'positions'), halved(unit, 'cells')];
  const parts =
    byPositions[0] !== unit && (lengthOf(unit.planes) > 1 || byCells[0] === unit) ? byPositions : byCells;
  return parts[0] === unit ? parts : parts.flatMap((part) => madeToFit(part, states));
}

export interface CostedUnit {
  unit: TissueUnit;
  ns: number;
}

/** About how long the units take on two threads, with some regard for eight. */
function durationOf(units: CostedUnit[]): number {
  const on = (threads: number): number =>
    Math.max(...byThread(units, threads).map((own) => own.reduce((sum, { ns }) => sum + ns, 0)));
  return on(2) + 0.3 * on(8);
}

/** Halves the costliest units for as long as that shortens the run by more than it repeats. */
export function unitsOf(
  plans: TissuePlan[],
  expect: (plan: TissuePlan) => ExpectedWork,
  windows: number,
): CostedUnit[] {
  const expected = new Map(plans.map((plan) => [plan, expect(plan)]));
  const costed = (unit: TissueUnit): CostedUnit => ({
    unit,
    ns: nominalNs(expected.get(unit.plan)!.work, sharesOf(unit, windows)),
  });
  let units = plans.flatMap((plan) => {
    const { stack, nodes, graph } = plan;
    const whole: TissueUnit = {
      plan,
      positions: [0, Math.max(stack.positions - 1, 0)],
      cells: [0, nodes.cells.length - 1],
      planes: stack.planes,
      windows: [0, windows - 1],
      mostStates: graph.mostStates,
    };
    return madeToFit(whole, Math.min(graph.mostStates, STATE_GROWTH * expected.get(plan)!.states)).map(
      costed,
    );
  });
  while (units.length > 0) {
    const [current, costliest] = [units, units.reduce((most, { ns }) => Math.max(most, ns), 0)];
    const trials = (['positions', 'planes', 'windows', 'cells'] as const).flatMap((axis) =>
      [0.99, 0.7].map((share) =>
        current.flatMap((one) => (one.ns >= share * costliest ? halved(one.unit, axis).map(costed) : [one])),
      ),
    );
    const next = best(trials, (trial) => -durationOf(trial))!;
    if (!(durationOf(next) < 0.97 * durationOf(units))) break;
    units = next;
  }
  return units.map(({ unit, ns }) => ({
    unit: { ...unit, mostStates: Math.min(unit.mostStates, fitting(unit)) },
    ns,
  }));
}

export const byThread = (units: CostedUnit[], threads: number): CostedUnit[][] =>
  balanced(
    units.toSorted((a, b) => b.ns - a.ns),
    threads,
    ({ ns }) => ns,
  );
