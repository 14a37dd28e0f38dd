// Foretells what a tissue will take, so that it is cut into units that fit in memory and keep the threads equally busy.
import { CELL_NODES } from '../../thresholds.js';
import type { UnitFindings } from '../unit.js';
import { countsOf, shareOfKind, type WorkCounts } from '../work.js';
import { pulsesWithin, type ScanDemands } from './demands.js';
import { sitesWithin } from './sampler.js';
import type { TissuePlan, TissueUnit } from './tissue-plan.js';
import { classesIn, nodesIn, sharesOf, sizesOf, type ExpectedWork } from './units.js';

export type PlayedUnit = UnitFindings & { unit: TissueUnit };

/** What a tissue took when it was last played, on so many samples. */
interface LastPlay {
  work: WorkCounts;
  states: number;
  /** The room for states, where they filled it. */
  filled?: number;
  sizes: ReturnType<typeof sizesOf>;
  samples: number;
}

type PlanName = Pick<TissuePlan, 'tissue' | 'zone'>;

const keyOf = ({ tissue, zone }: PlanName): string => `${tissue} ${zone}`;

export class Forecast {
  private readonly past = new Map<string, LastPlay>();

  constructor(private readonly demands: ScanDemands) {}

  lastOf(name: PlanName): LastPlay | undefined {
    return this.past.get(keyOf(name));
  }

  /** The last play's work, grown to the size of this one. */
  of(plan: TissuePlan, samples: number): ExpectedWork {
    const last = this.lastOf(plan);
    if (!last) return this.guess(plan, samples);
    const { positions, cells, planes } = sizesOf(plan);
    const growth = {
      positions: positions / last.sizes.positions,
      cells: cells / last.sizes.cells,
      planes: planes / last.sizes.planes,
      samples: samples / (last.samples || 1),
    };
    const more = last.filled ? plan.graph.mostStates / last.filled : 1;
    const work = countsOf((kind) => more * last.work[kind] * shareOfKind(kind, growth));
    return { work, states: last.states };
  }

  learn(plan: TissuePlan, played: PlayedUnit[], samples: number): void {
    const shares = played.map(({ unit }) => sharesOf(unit, this.demands.windows));
    const work = countsOf(
      (kind) =>
        played.reduce((sum, one) => sum + one.work[kind], 0) /
        shares.reduce((sum, share) => sum + shareOfKind(kind, share), 1e-9),
    );
    const states = played.reduce((most, one) => Math.max(most, one.states), 0);
    const filled = played.some(({ overflowed }) => overflowed) ? plan.graph.mostStates : undefined;
    this.past.set(keyOf(plan), { work, states, filled, sizes: sizesOf(plan), samples });
  }

  /** From now on each tissue is expected to have all the states that its plan allows. */
  expectMostStates(): void {
    for (const last of this.past.values()) last.states = Infinity;
  }

  private guess(plan: TissuePlan, samples: number): ExpectedWork {
    const { demands } = this;
    const [classes, sites] = [classesIn(plan), sitesWithin(plan.volume.bounds)];
    const states = Math.min(3 * pulsesWithin(demands, plan.graph.r2PerUs), plan.graph.mostStates);
    const vectors = ((plan.stack.planes[1] - plan.stack.planes[0] + 1) * Math.sqrt(nodesIn(plan))) / 4;
    const work = {
      state: demands.played * states,
      classState: demands.played * states * classes,
      classRfSample: (demands.distinctRfUs / 4) * classes,
      site: sites,
      siteNode: sites * Math.min(nodesIn(plan), CELL_NODES),
      tableCell: sites * Math.sqrt(nodesIn(plan)),
      vectorSample: 10 * samples * vectors,
    };
    return { work, states };
  }
}
