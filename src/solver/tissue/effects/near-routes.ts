// Tails and motion scatter the states that a perfect scanner would stack on one q, and each would take a route of its own.
// A weak state may instead take a near one, where that errs by no more than dropping a state does.
import { remembered } from '../../../math/memo.js';
import { NEAR_ROUTE_FLOORS, WIDEST_ROUTE_RAD } from '../../thresholds.js';
import type { TissueSetting } from '../plan/setting.js';
import type { Route } from '../signal/pathways.js';

/** The search is bounded: it looks among the latest so many routes. */
const REMEMBERED = 64;

export class NearRoutes {
  private readonly known = new Map<string, Route[]>();
  /** The phase at the tissue's edge that one cycle a site makes, along u and v. */
  private readonly radPerK: number[];
  private readonly allowed: number;

  constructor({ reach, graph }: TissueSetting) {
    this.radPerK = reach.map((sites) => 2 * Math.PI * sites);
    this.allowed = NEAR_ROUTE_FLOORS * graph.floor;
  }

  /** The route for a state of this size at k. Routes of one `kind` differ only in their k. */
  find(kind: string, k: readonly number[], size: number, own: () => Route): Route {
    const routes = remembered(this.known, kind, () => []);
    const [perU, perV] = this.radPerK;
    const mostRad = Math.min(this.allowed / size, WIDEST_ROUTE_RAD);
    // The oldest that will do, so that the states of a window gather on few routes.
    const near = routes.find(
      ({ uK, vK }) => ((k[0] - uK) * perU) ** 2 + ((k[1] - vK) * perV) ** 2 <= mostRad ** 2,
    );
    if (near) return near;
    const route = own();
    if (!routes.includes(route) && routes.push(route) > REMEMBERED) routes.shift();
    return route;
  }
}
