// Rounded gradients, tails and motion scatter states that were meant to share one q, and each would take a trajectory of its own.
// A weak state may instead take a near one, where that errs by no more than dropping a state does.
import { remembered } from '../../../math/memo.js';
import { NEAR_TRAJECTORY_FLOORS, WIDEST_TRAJECTORY_RAD } from '../../thresholds.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import type { PlaneTrajectory } from './trajectories.js';

/** The search is bounded: it looks among the latest so many trajectories. */
const REMEMBERED = 64;

export class NearTrajectories {
  private readonly known = new Map<string, PlaneTrajectory[]>();
  /** The phase at the tissue's edge that one cycle a site makes, along u and v. */
  private readonly radPerK: number[];
  private readonly allowed: number;

  constructor({ reach, graph }: TissuePlan) {
    this.radPerK = reach.map((sites) => 2 * Math.PI * sites);
    this.allowed = NEAR_TRAJECTORY_FLOORS * graph.floor;
  }

  /** The trajectory for a state of this size at k. Those of one `kind` differ only in their k. */
  find(kind: string, k: readonly number[], size: number, own: () => PlaneTrajectory): PlaneTrajectory {
    const trajectories = remembered(this.known, kind, () => []);
    const [perU, perV] = this.radPerK;
    const mostRad = Math.min(this.allowed / size, WIDEST_TRAJECTORY_RAD);
    // The oldest that will do, so that the states of a window gather on few trajectories.
    const near = trajectories.find(
      ({ uK, vK }) => ((k[0] - uK) * perU) ** 2 + ((k[1] - vK) * perV) ** 2 <= mostRad ** 2,
    );
    if (near) return near;
    const trajectory = own();
    if (!trajectories.includes(trajectory) && trajectories.push(trajectory) > REMEMBERED)
      trajectories.shift();
    return trajectory;
  }
}
