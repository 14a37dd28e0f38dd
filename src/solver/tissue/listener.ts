// Finds the states that emit during a window, and files them as echoes under the routes that they take.
import { remembered } from '../../math/memo.js';
import { dot, norm, vectorOf, type Vector3 } from '../../math/vector.js';
import type { Gap } from '../../physics/gap.js';
import { COMPLEX_BYTES } from '../simd/layout.js';
import type { Machine } from '../simd/machine.js';
import { partsOf, type Part } from './attenuation.js';
import { Basis } from './basis.js';
import type { Sheet } from './classes.js';
import type { Ensemble } from './ensemble.js';
import type { PhaseGraph } from './graph.js';
import { dephasesUnevenly } from './material.js';
import type { Window } from './paths.js';
import { BAND, openRoute, type Route } from './routes.js';
import type { Setting } from './setting.js';

/** States that take one route at one height, and so emit as one. */
interface Source {
  route: Route;
  stackK: number;
  size: number;
  states: { row: number; gain: number; b: number }[];
}

/** The power that the probe lanes saw in a window, and the power of their error. */
export interface Hearing {
  power: number;
  errorPower: number;
  /** The power of the echoes that were left out because there were too many. */
  lostPower: number;
}

export class Listener {
  readonly routes = new Map<string, Route>();
  readonly basis: Basis;
  echoes = 0;
  /** k is rounded to these steps, so that echoes can share a route. */
  private readonly steps: number[];
  private readonly row: number;

  constructor(
    private readonly machine: Machine,
    private readonly setting: Setting,
    private readonly ensemble: Ensemble,
    sheets: Sheet[],
  ) {
    this.basis = new Basis(machine, sheets);
    this.steps = setting.reach.map((voxels) => setting.accuracy.gridding / (4 * Math.PI * voxels));
    this.row = machine.allocate(ensemble.quadCount * COMPLEX_BYTES);
  }

  /** `gap` runs from the last pulse's centre. With `keep` false the echoes shape the basis, but are not filed. */
  listen(graph: PhaseGraph, window: Window, gap: Gap, floor: number, keep: boolean): Hearing {
    const { machine, ensemble, row } = this;
    const { material, accuracy, mostEchoes } = this.setting;
    const sources = this.findSources(graph, window, gap, floor).sort((a, b) => b.size - a.size);
    const hearing = { power: 0, errorPower: 0, lostPower: 0 };
    let [neglected, heard] = [floor / 10, 0];

    for (const { route, stackK, states } of sources) {
      const halfUs = ((route.end - 1 - route.first) * route.dwellUs) / 2;
      const startUs = window.gap.us + route.first * route.dwellUs;
      // The route decays at the mean rate from its start; a class departs from that by its own rate up to the middle.
      const [us, regained] = material.r2PerUs.map
        ? [startUs + halfUs, Math.exp(material.r2PerUs.mean * halfUs)]
        : [startUs, 1];
      states.forEach(({ row: from, gain, b }, i) =>
        machine.kernels.addDamped(
          row,
          +(i > 0),
          from,
          gain * regained,
          ensemble.quads,
          ensemble.quadCount,
          us,
          b,
        ),
      );
      const share = (route.end - route.first) / window.shape.samples;
      const { power, errorPower } = ensemble.probe(row);
      hearing.power += share * power;
      hearing.errorPower += share * errorPower;
      if ((heard += share) > mostEchoes) {
        hearing.lostPower += share * power;
        continue;
      }
      if (heard <= 1.001) neglected = Math.max(neglected, accuracy.basis * this.rms(row));
      const { address, quadCount } = this.basis.expand(
        row,
        -2 * Math.PI * material.dfHz.mean * startUs * 1e-6,
        neglected,
      );
      this.echoes++;
      if (keep && quadCount > 0) route.echoes.push({ address, quadCount, window, stackK });
    }
    return hearing;
  }

  private rms(row: number): number {
    const { count, quadCount } = this.ensemble;
    return Math.sqrt(this.machine.kernels.powerOf(row, quadCount - 1) / count);
  }

  private findSources(graph: PhaseGraph, window: Window, gap: Gap, floor: number): Source[] {
    const { frame, material, accuracy } = this.setting;
    const moved = frame.map(({ stepMm }) => dot(gap.k, stepMm));
    const box = window.paths.map(({ least, most }, i) => ({
      along: frame[i].stepMm,
      least: -BAND - most - moved[i],
      most: BAND - least - moved[i],
    }));
    const sources: Source[] = [];
    const onRoute = new Map<Route, Source[]>();
    for (const state of graph.statesWithin(box)) {
      const { dephasedUs, gain } = this.dephasing(state.us + gap.us, window);
      const size = state.size * gain;
      if (size < floor && !state.fresh) continue;
      const k = vectorOf((i) => this.rounded(dot(state.k, frame[i].stepMm) + moved[i], i));
      const arrival = { q: state.k, gap, farthest: this.farthest(window, k) };
      for (const part of partsOf(window, arrival, material, accuracy.timeNodes)) {
        const route = this.routeFor(window, k, dephasedUs, part);
        if (route.runs.length === 0) continue;
        const here = remembered(onRoute, route, () => []);
        let source = here.find(({ stackK }) => stackK === k[2]);
        if (!source) {
          source = { route, stackK: k[2], size: 0, states: [] };
          here.push(source);
          sources.push(source);
        }
        source.size = Math.sqrt(source.size ** 2 + size ** 2);
        source.states.push({ row: state.row, gain, b: part.b });
      }
    }
    return sources;
  }

  private rounded(k: number, axis: number): number {
    return Math.round(k / this.steps[axis]) * this.steps[axis] + 0;
  }

  private farthest({ paths }: Window, k: Vector3): number {
    const along = (i: number): number =>
      Math.max(Math.abs(k[i] + paths[i].least), Math.abs(k[i] + paths[i].most));
    return norm(vectorOf((i) => along(i) / norm(this.setting.frame[i].stepMm)));
  }

  /** Without maps, T2′ is the same curve for all echoes that do not refocus within the window, but for a factor. */
  private dephasing(us: number, { shape }: Window): { dephasedUs: number; gain: number } {
    const { material } = this.setting;
    if (dephasesUnevenly(material)) return { dephasedUs: Math.round(us), gain: 1 };
    if (material.r2PrimePerUs.mean === 0) return { dephasedUs: 0, gain: 1 };
    const dephasedUs = Math.min(Math.max(us, -shape.samples * shape.dwellUs), 0);
    return {
      dephasedUs: Math.round(dephasedUs),
      gain: Math.exp(-material.r2PrimePerUs.mean * Math.abs(us - dephasedUs)),
    };
  }

  private routeFor(
    { paths, shape }: Window,
    [uK, vK]: Vector3,
    dephasedUs: number,
    { first, end }: Part,
  ): Route {
    const key = `${paths[0].address} ${paths[1].address} ${Math.round(uK / this.steps[0])} ${Math.round(vK / this.steps[1])} ${dephasedUs} ${first} ${end}`;
    return remembered(this.routes, key, () =>
      openRoute(this.machine, { paths, uK, vK, dephasedUs, dwellUs: shape.dwellUs, first, end }),
    );
  }
}
