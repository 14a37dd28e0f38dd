// Gives each state its trajectory. States that differ by less than the readout's error share one. Rounded gradients, tails and motion
// scatter states further than that, so a weak state may also take a near one, where that errs by no more than dropping a state does.
import { remembered } from '../../../math/memo.js';
import { NEAR_TRAJECTORY_FLOORS, REMEMBERED_TRAJECTORIES, WIDEST_TRAJECTORY_RAD } from '../../thresholds.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import type { WindowPart } from './attenuation.js';
import type { Emitter } from './emitters.js';
import type { ReadoutWindow } from './paths.js';
import type { PlaneTrajectory } from './trajectories.js';

/** Trajectories that differ only in their k: all of them by their rounded k, and the latest. */
interface Parallels {
  byK: Map<string, PlaneTrajectory>;
  latest: PlaneTrajectory[];
}

export class TrajectoryIndex {
  readonly all: PlaneTrajectory[] = [];
  /** By the paths within the plane, the part of the window, and the rounded time of dephasing. */
  private readonly known = new Map<string, Map<number, Map<number, Parallels>>>();
  /** The phase at the tissue's edge that one cycle a site makes, along each axis. */
  private readonly radPerK: number[];
  private readonly stepUs: number;

  constructor(private readonly plan: TissuePlan) {
    const { reach, resolution, graph } = plan;
    this.radPerK = reach.map((sites) => 2 * Math.PI * sites);
    this.stepUs = 2 ** Math.floor(Math.log2(resolution.readoutError / (graph.radPerUnit[3] || 1)));
  }

  /** Values of k along an axis that round alike count as one. */
  rounded(k: readonly number[], axis: number): number {
    return Math.round((2 * k[axis] * this.radPerK[axis]) / this.plan.resolution.readoutError);
  }

  /** The phase, at the tissue's edge, by which a state of some size may be off. */
  slackRadOf(size: number): number {
    return Math.min((NEAR_TRAJECTORY_FLOORS * this.plan.graph.floor) / size, WIDEST_TRAJECTORY_RAD);
  }

  /** Gives the trajectories of one window's states. Each has the k of the first state that took it. */
  finderFor({ paths, shape }: ReadoutWindow): (emitter: Emitter, part: WindowPart) => PlaneTrajectory {
    const key = `${paths[0].address} ${paths[1].address}`;
    const onPaths = remembered(this.known, key, () => new Map<number, Map<number, Parallels>>());
    const [perU, perV] = this.radPerK;
    const { samples, dwellUs } = shape;
    return ({ k, dephasedUs, size }, { first, end }) => {
      const inPart = remembered(onPaths, first * samples + end, () => new Map<number, Parallels>());
      const time = Math.round(dephasedUs / this.stepUs);
      const { byK, latest } = remembered(inPart, time, (): Parallels => ({ byK: new Map(), latest: [] }));
      const mostRad = this.slackRadOf(size);
      // The oldest that will do, so that the states of a window gather on few trajectories.
      for (const near of latest)
        if (((k[0] - near.uK) * perU) ** 2 + ((k[1] - near.vK) * perV) ** 2 <= mostRad ** 2) return near;
      const own = remembered(byK, `${this.rounded(k, 0)} ${this.rounded(k, 1)}`, () => {
        const id = this.all.length;
        // prettier-ignore
        return (this.all[id] = {
          id, paths, uK: k[0], vK: k[1], dephasedUs, dwellUs, first, end,
          signalFirst: end, signalEnd: first, echoes: [], firstVector: Infinity, endVector: 0,
        });
      });
      if (!latest.includes(own) && latest.push(own) > REMEMBERED_TRAJECTORIES) latest.shift();
      return own;
    };
  }
}
