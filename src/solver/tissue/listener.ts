// Finds the states that emit during a window, and files them as echoes under the routes that they take.
import type { Vector3 } from '../../interpreter/startseq.js';
import type { Gap } from '../gap.js';
import { COMPLEX_BYTES } from '../layout.js';
import type { Machine } from '../machine.js';
import { complexIndex } from '../quads.js';
import { remembered } from '../timeline.js';
import { dot, norm, vectorOf } from '../vector.js';
import { partsOf, type Part } from './attenuation.js';
import { Basis } from './basis.js';
import type { Sheet } from './classes.js';
import type { Ensemble } from './ensemble.js';
import { MINUS, PLUS, type PhaseGraph } from './graph.js';
import { dephasesUnevenly } from './material.js';
import type { Window } from './paths.js';
import { BAND, openRoute, type Route } from './routes.js';
import type { Setting } from './setting.js';

/** States that take one route at one height, and so emit as one. */
interface Source {
  route: Route;
  stackK: number;
  size: number;
  states: { state: number; gain: number; b: number }[];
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
      states.forEach(({ state, gain, b }, i) =>
        machine.kernels.addDamped(
          row,
          +(i > 0),
          graph.rowOf(state),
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
      const amplitudes = this.basis.expand(
        row,
        -2 * Math.PI * material.dfHz.mean * startUs * 1e-6,
        neglected,
      );
      this.echoes++;
      if (keep && amplitudes.quadCount > 0) route.echoes.push({ ...amplitudes, window, stackK });
    }
    return hearing;
  }

  private rms(row: number): number {
    const { f32 } = this.machine;
    const { count } = this.ensemble;
    let power = 0;
    for (let lane = 0; lane < count; lane++)
      power += f32[complexIndex(row, lane)] ** 2 + f32[complexIndex(row, lane) + 4] ** 2;
    return Math.sqrt(power / count);
  }

  private findSources(graph: PhaseGraph, window: Window, gap: Gap, floor: number): Source[] {
    const { frame, material } = this.setting;
    const { q } = graph;
    const sources = new Map<Route, Source[]>();
    const limits = frame.map(({ stepMm }, i) => {
      const [start, { least, most }] = [dot(gap.k, stepMm), window.paths[i]];
      return { stepMm, least: -BAND - most - start, most: BAND - least - start };
    });
    for (let node = 0; node < graph.nodes; node++) {
      let [plus, minus] = [true, node > 0];
      for (let i = 0; i < 3 && (plus || minus); i++) {
        const { stepMm, least, most } = limits[i];
        const k = q[4 * node] * stepMm[0] + q[4 * node + 1] * stepMm[1] + q[4 * node + 2] * stepMm[2];
        plus &&= k >= least && k <= most;
        minus &&= -k >= least && -k <= most;
      }
      if (!plus && !minus) continue;
      for (const [slot, sign] of [...(plus ? [[PLUS, 1]] : []), ...(minus ? [[MINUS, -1]] : [])]) {
        const state = 3 * node + slot;
        const { dephasedUs, gain } = this.dephasing(sign * q[4 * node + 3] + gap.us, window);
        const size = graph.sizeOf(state) * gain;
        if (size < floor && state !== PLUS) continue;
        const start = vectorOf((i) => sign * q[4 * node + i]);
        const k = vectorOf((i) => this.rounded(dot(start, frame[i].stepMm) + dot(gap.k, frame[i].stepMm), i));
        for (const part of partsOf(
          window,
          { q: start, gap, farthest: this.farthest(window, k) },
          material,
          this.setting.accuracy.timeNodes,
        )) {
          const route = this.routeFor(window, k, dephasedUs, part);
          if (route.runs.length === 0) continue;
          const here = remembered(sources, route, () => []);
          let source = here.find(({ stackK }) => stackK === k[2]);
          if (!source) here.push((source = { route, stackK: k[2], size: 0, states: [] }));
          source.size = Math.hypot(source.size, size);
          source.states.push({ state, gain, b: part.b });
        }
      }
    }
    return [...sources.values()].flat();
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
