// Files the states that emit during a window as echoes, under the trajectories that they take.
import { remembered } from '../../../math/memo.js';
import { sinc } from '../../../math/scalars.js';
import type { WasmInstance } from '../../simd/instance.js';
import { BASIS_FINER } from '../../thresholds.js';
import type { Classes } from '../epg/classes.js';
import type { PhaseGraph } from '../epg/graph.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import type { WorkCounts } from '../work.js';
import { partFinder } from './attenuation.js';
import type { Basis } from './basis.js';
import { emittersIn, type Emitter } from './emitters.js';
import type { SignificantSamples, SpectralEnvelope } from './envelope.js';
import { stackNodesOf, type KPath, type ReadoutWindow, type StackNodes } from './paths.js';
import type { Projection } from './projection.js';
import type { PlaneTrajectory } from './trajectories.js';
import { TrajectoryIndex } from './trajectory-index.js';

/** States that take one trajectory, and so emit as one. */
interface EchoSource extends SignificantSamples {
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

/** More than a collector holds before its echoes are turned into signal. */
const MOST_TRAJECTORIES = 2 ** 24;

export class EchoCollector {
  readonly trajectories: TrajectoryIndex;
  echoes = 0;
  /** Whether k along the stack is applied to the classes. If not, each plane takes it as a phase. */
  private readonly integrates: boolean;
  /** By the path along the stack, and the part of the window. */
  private readonly stackNodes = new Map<KPath, Map<number, StackNodes>>();

  constructor(
    private readonly parts: EchoParts,
    readonly basis: Basis,
  ) {
    const { stack } = parts.plan;
    this.integrates = stack.positions > 0 || stack.slab;
    this.trajectories = new TrajectoryIndex(parts.plan);
  }

  /** Gives the size of the window's strongest state. With `keep` false the echoes shape the basis, but are not filed. */
  collect(window: ReadoutWindow, keep: boolean): number {
    const { wasm, plan, graph, classes, projection, work } = this.parts;
    const { resolution, stack } = plan;
    const emitters = emittersIn(window, graph, plan);
    work.emitter += emitters.length;
    const strongest = emitters.reduce((most, { size }) => Math.max(most, size), 0);
    let neglected = Math.min(plan.graph.floor, graph.threshold) / BASIS_FINER;
    const nodesOfParts = remembered(this.stackNodes, window.paths[2], () => new Map<number, StackNodes>());

    for (const source of this.sourcesOf(emitters, window, resolution.notableEcho * strongest)) {
      const { trajectory, states, first, end, envelope } = source;
      const part = trajectory.first * window.shape.samples + trajectory.end;
      const { nodes, band, perStep } = remembered(nodesOfParts, part, () =>
        this.integrates
          ? stackNodesOf(wasm, window.paths[2], trajectory, stack, resolution.readoutError)
          : { nodes: [0], band: stack.band, perStep: 0 },
      );
      for (const node of nodes) {
        wasm.kernels.clear(projection.row, classes.vectorCount);
        if (this.addStates(source, window, node) === 0) continue;
        neglected = Math.max(neglected, resolution.readoutError * projection.run());
        const { address, firstVector, endVector } = this.basis.expand(
          projection.projected,
          neglected,
          neglected / envelope,
        );
        work.projection += projection.products;
        work.expansion += this.basis.products;
        work.echo += 1;
        if (endVector === 0) continue;
        this.echoes++;
        trajectory.signalFirst = Math.min(trajectory.signalFirst, Math.max(first, trajectory.first));
        trajectory.signalEnd = Math.max(trajectory.signalEnd, Math.min(end, trajectory.end));
        if (!keep) continue;
        const stackK = this.integrates ? -node : states[0].emitter.k[2];
        const slackRad = this.trajectories.slackRadOf(Math.sqrt(source.power));
        trajectory.echoes.push({ address, firstVector, endVector, window, stackK, band, perStep, slackRad });
        trajectory.firstVector = Math.min(trajectory.firstVector, firstVector);
        trajectory.endVector = Math.max(trajectory.endVector, endVector);
      }
    }
    return strongest;
  }

  /** Sums a source's states where the window has moved k along the stack by `moved`, and gives their number. */
  private addStates({ trajectory, states }: EchoSource, window: ReadoutWindow, moved: number): number {
    const { plan, classes, projection, firstPosition, work } = this.parts;
    const { material, stack, siteGrid } = plan;
    const halfUs = ((trajectory.end - 1 - trajectory.first) * trajectory.dwellUs) / 2;
    const startUs = window.gap.us + trajectory.first * trajectory.dwellUs;
    // The trajectory decays at the mean rate from its start; a class departs from that by its own rate up to the middle.
    const us = material.r2PerUs.map ? startUs + halfUs : startUs;
    const regained = Math.exp(Math.min(material.r2PerUs.mean * (us - startUs), 25));
    const height = siteGrid[2].origin + stack.first + firstPosition * stack.step;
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

  /** The strongest first. States of at least the size `notable` count wherever they are. */
  private sourcesOf(emitters: Emitter[], window: ReadoutWindow, notable: number): EchoSource[] {
    const { graph, plan, envelope } = this.parts;
    const partsOf = partFinder(window, graph.gapTo(window.gap), plan);
    const trajectoryOf = this.trajectories.finderFor(window);
    const sources = new Map<number, EchoSource>();
    for (const emitter of emitters.sort((a, b) => b.size - a.size)) {
      const { size, k, dephasedUs } = emitter;
      const sizeOverFloor = size >= notable ? Infinity : size / plan.graph.floor;
      const significant = envelope.significantSamples(window, k, dephasedUs, sizeOverFloor);
      if (!significant) continue;
      const { first, end } = significant;
      const height = this.integrates ? 0 : this.trajectories.rounded(k, 2);
      for (const part of partsOf(emitter)) {
        if (part.end <= first || part.first >= end) continue;
        const trajectory = trajectoryOf(emitter, part);
        const source = remembered(sources, height * MOST_TRAJECTORIES + trajectory.id, (): EchoSource => ({
          first,
          end,
          envelope: 0,
          trajectory,
          power: 0,
          states: [],
        }));
        source.first = Math.min(source.first, first);
        source.end = Math.max(source.end, end);
        source.envelope = Math.max(source.envelope, size >= notable ? 1 : significant.envelope);
        source.power += size ** 2;
        source.states.push({ emitter, b: part.b });
      }
    }
    return [...sources.values()].sort((a, b) => b.power - a.power);
  }
}
