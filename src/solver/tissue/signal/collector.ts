// Finds the states that emit during a window, and files them as echoes under the trajectories that they take.
import { remembered } from '../../../math/memo.js';
import { sinc } from '../../../math/scalars.js';
import { dot, norm, vectorOf, type Vector3 } from '../../../math/vector.js';
import type { WasmInstance } from '../../simd/instance.js';
import type { Classes } from '../epg/classes.js';
import type { PhaseGraph } from '../epg/graph.js';
import { dephasesUnevenly } from '../plan/material.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import { NearTrajectories } from './near-trajectories.js';
import type { WorkCounts } from '../work.js';
import { partsOf, type WindowPart } from './attenuation.js';
import type { Basis } from './basis.js';
import type { Audible, SampleSpan, SpectralEnvelope } from './envelope.js';
import { stackNodesOf, type ReadoutWindow } from './paths.js';
import { bandOf, type PlaneTrajectory } from './trajectories.js';
import type { Projection } from './projection.js';

/** A state at a window's first sample. Its k is in cycles a site. */
interface Emitter {
  row: number;
  size: number;
  gain: number;
  q: Vector3;
  k: Vector3;
  dephasedUs: number;
}

/** States that take one trajectory, and so emit as one. */
interface EchoSource extends Audible {
  trajectory: PlaneTrajectory;
  power: number;
  states: { emitter: Emitter; b: number }[];
}

export interface EchoParts {
  wasm: WasmInstance;
  plan: TissuePlan;
  graph: PhaseGraph;
  classes: Classes;
  projection: Projection;
  envelope: SpectralEnvelope;
  /** The unit's first position. */
  firstPosition: number;
  work: WorkCounts;
}

const joined = (a: SampleSpan, b: SampleSpan): SampleSpan => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];

export class EchoCollector {
  readonly trajectories = new Map<string, PlaneTrajectory>();
  echoes = 0;
  /** k and the time of dephasing are rounded to these steps, so that echoes can share a trajectory. */
  private readonly steps: number[];
  private readonly stepUs: number;
  /** Whether k along the stack is applied to the classes. If not, each plane takes it as a phase. */
  private readonly integrates: boolean;
  private readonly nearTrajectories: NearTrajectories;

  constructor(
    private readonly parts: EchoParts,
    readonly basis: Basis,
  ) {
    const { reach, resolution, stack, graph } = parts.plan;
    this.steps = reach.map((sites) => resolution.readoutError / (4 * Math.PI * sites));
    this.stepUs = 2 ** Math.floor(Math.log2(resolution.readoutError / (graph.radPerUnit[3] || 1)));
    this.integrates = stack.positions > 0 || stack.slab;
    this.nearTrajectories = new NearTrajectories(parts.plan);
  }

  /** Gives the size of the window's strongest state. With `keep` false the echoes shape the basis, but are not filed. */
  collect(window: ReadoutWindow, keep: boolean): number {
    const { wasm, plan, graph, classes, projection, work } = this.parts;
    const { resolution, stack } = plan;
    const emitters = this.emittersIn(window);
    const strongest = emitters.reduce((most, { size }) => Math.max(most, size), 0);
    let neglected = Math.min(plan.graph.floor, graph.threshold) / 10;

    for (const source of this.sourcesOf(emitters, window, resolution.notableEcho * strongest)) {
      const { trajectory, states, span, envelope } = source;
      const { nodes, band, perStep } = this.integrates
        ? stackNodesOf(wasm, window.paths[2], trajectory, stack, resolution.readoutError)
        : { nodes: [0], band: stack.band, perStep: 0 };
      for (const node of nodes) {
        wasm.kernels.clear(projection.row, classes.quadCount);
        if (this.addStates(source, window, node) === 0) continue;
        neglected = Math.max(neglected, resolution.readoutError * projection.run());
        const amplitudes = this.basis.expand(projection.projected, neglected, neglected / envelope);
        work.projection += projection.products;
        work.expansion += this.basis.products;
        work.echo += 1;
        if (amplitudes.endQuad === 0) continue;
        this.echoes++;
        trajectory.heardFirst = Math.min(trajectory.heardFirst, Math.max(span[0], trajectory.first));
        trajectory.heardEnd = Math.max(trajectory.heardEnd, Math.min(span[1], trajectory.end));
        const stackK = this.integrates ? -node : states[0].emitter.k[2];
        if (keep)
          trajectory.echoes.push({
            address: amplitudes.address,
            firstQuad: amplitudes.firstQuad,
            endQuad: amplitudes.endQuad,
            window,
            stackK,
            band,
            perStep,
          });
      }
    }
    return strongest;
  }

  /** Sums a source's states where the window has moved k along the stack by `moved`, and gives their number. */
  private addStates({ trajectory, states }: EchoSource, window: ReadoutWindow, moved: number): number {
    const { plan, classes, projection, firstPosition, work } = this.parts;
    const { material, stack, frame } = plan;
    const halfUs = ((trajectory.end - 1 - trajectory.first) * trajectory.dwellUs) / 2;
    const startUs = window.gap.us + trajectory.first * trajectory.dwellUs;
    // The trajectory decays at the mean rate from its start; a class departs from that by its own rate up to the middle.
    const us = material.r2PerUs.map ? startUs + halfUs : startUs;
    const regained = Math.exp(Math.min(material.r2PerUs.mean * (us - startUs), 25));
    const height = frame[2].origin + stack.first + firstPosition * stack.step;
    let added = 0;
    for (const { emitter, b } of states) {
      const k = this.integrates ? emitter.k[2] + moved : 0;
      if (Math.abs(k) > stack.band) continue;
      classes.addEcho(projection.row, {
        row: emitter.row,
        gain: emitter.gain * regained * (stack.slab ? sinc(k * stack.step) : 1),
        us,
        b,
        turns: -material.dfHz.mean * startUs * 1e-6 - k * height,
        turnsPerPosition: stack.positions > 0 ? -k * stack.step : 0,
      });
      added++;
    }
    work.emitter += added;
    work.emittingClass += added * classes.count;
    return added;
  }

  private emittersIn(window: ReadoutWindow): Emitter[] {
    const { graph, plan, work } = this.parts;
    const { frame, stack, material } = plan;
    const gap = graph.gapTo(window.gap);
    const moved = frame.map(({ stepMm }) => dot(gap.k, stepMm));
    const box = window.paths.map(({ least, most }, i) => {
      const band = i === 2 ? stack.band : bandOf(frame[i]);
      return { along: frame[i].stepMm, least: -band - most - moved[i], most: band - least - moved[i] };
    });
    const lengthUs = window.shape.samples * window.shape.dwellUs;
    const states = graph.statesWithin(box);
    work.emitter += states.length;
    return states.map(({ row, size, k: q, us: before }) => {
      const us = before + gap.us;
      const k = vectorOf((i) => dot(q, frame[i].stepMm) + moved[i]);
      const nearestUs = Math.min(Math.max(us, -lengthUs), 0);
      const faded = Math.exp(-material.r2PrimePerUs.least * Math.abs(us - nearestUs));
      if (dephasesUnevenly(material)) return { row, size: size * faded, gain: 1, q, k, dephasedUs: us };
      // Without maps, T2′ is the same curve for all echoes that do not refocus within the window, but for a factor.
      return {
        row,
        size: size * faded,
        gain: faded,
        q,
        k,
        dephasedUs: material.r2PrimePerUs.mean && nearestUs,
      };
    });
  }

  /** The strongest first. States of at least the size `notable` count wherever they are. */
  private sourcesOf(emitters: Emitter[], window: ReadoutWindow, notable: number): EchoSource[] {
    const { graph, plan, envelope } = this.parts;
    const gap = graph.gapTo(window.gap);
    const sources: EchoSource[] = [];
    const onTrajectory = new Map<PlaneTrajectory, Map<number, EchoSource>>();
    emitters.sort((a, b) => b.size - a.size);
    for (const emitter of emitters) {
      const { size, q, k, dephasedUs } = emitter;
      const heard = envelope.audible(
        window,
        k,
        dephasedUs,
        size >= notable ? Infinity : size / plan.graph.floor,
      );
      if (!heard) continue;
      const arrival = { q, gap, farthest: () => this.farthest(window, k) };
      const height = this.integrates ? 0 : Math.round(k[2] / this.steps[2]);
      for (const part of partsOf(window, arrival, plan.material, plan.resolution.readoutError)) {
        if (part.end <= heard.span[0] || part.first >= heard.span[1]) continue;
        const trajectory = this.trajectoryFor(window, emitter, part);
        const source = remembered(
          remembered(onTrajectory, trajectory, () => new Map<number, EchoSource>()),
          height,
          () => sources[sources.push({ ...heard, trajectory, power: 0, states: [] }) - 1],
        );
        source.span = joined(source.span, heard.span);
        source.envelope = Math.max(source.envelope, size >= notable ? 1 : heard.envelope);
        source.power += size ** 2;
        source.states.push({ emitter, b: part.b });
      }
    }
    return sources.sort((a, b) => b.power - a.power);
  }

  private farthest({ paths }: ReadoutWindow, k: Vector3): number {
    const along = (i: number): number =>
      Math.max(Math.abs(k[i] + paths[i].least), Math.abs(k[i] + paths[i].most));
    return norm(vectorOf((i) => along(i) / norm(this.parts.plan.frame[i].stepMm)));
  }

  private trajectoryFor(
    { paths, shape }: ReadoutWindow,
    { k, dephasedUs, size }: Emitter,
    { first, end }: WindowPart,
  ): PlaneTrajectory {
    const { steps, stepUs } = this;
    const [u, v, time] = [
      Math.round(k[0] / steps[0]),
      Math.round(k[1] / steps[1]),
      Math.round(dephasedUs / stepUs),
    ];
    const kind = `${paths[0].address} ${paths[1].address} ${time} ${first} ${end}`;
    // The first echo on a trajectory is exact. Most trajectories have no other.
    const own = (): PlaneTrajectory =>
      remembered(this.trajectories, `${kind} ${u} ${v}`, () => ({
        paths,
        uK: k[0],
        vK: k[1],
        dephasedUs,
        dwellUs: shape.dwellUs,
        first,
        end,
        heardFirst: end,
        heardEnd: first,
        echoes: [],
      }));
    return this.nearTrajectories.find(kind, k, size, own);
  }
}
