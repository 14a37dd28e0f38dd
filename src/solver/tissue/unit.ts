// Plays one unit: its phase graph through the pulses, and its echoes into the windows.
import type { Sensitivity } from '../coils.js';
import type { WasmInstance } from '../simd/instance.js';
import { ECHO_BYTES } from '../thresholds.js';
import { Classes } from './epg/classes.js';
import { PhaseGraph, type GraphMemory } from './epg/graph.js';
import type { CentredPulse } from './epg/pulses.js';
import type { TissueUnit } from './plan/tissue-plan.js';
import { lanesOf, positionVectorsOf, sheetOf, type Sheet } from './sampling/sheets.js';
import type { IndexRange } from './sampling/volume.js';
import { Basis } from './signal/basis.js';
import { EchoCollector } from './signal/collector.js';
import { SpectralEnvelope } from './signal/envelope.js';
import { gridAxis } from './signal/nufft-axis.js';
import type { ReadoutWindow } from './signal/paths.js';
import { Projection } from './signal/projection.js';
import { Synthesis } from './signal/synthesis.js';
import { countsOf, type WorkCounts } from './work.js';

export interface UnitBatch {
  steps: (CentredPulse | ReadoutWindow)[];
  /** How often each of its pulses is played. */
  uses: number[];
  channels: number;
  /** Each channel's coil. Without a ring there are none. */
  ring: Sensitivity[];
  /** The windows that this shard gives. */
  kept: IndexRange;
}

export interface UnitFindings {
  work: WorkCounts;
  /** The most that any pulse kept, and whether more were above the floor. */
  states: number;
  overflowed: boolean;
  excitation: number;
  /** Summed over its windows: the square of the strongest state's size. */
  echoPower: number;
  windows: number;
}

/** What an echo and a trajectory take outside the kernels' memory. */
const BYTES_PER_ECHO = 400;
/** The share of a unit's time that its graph is taken to need, for the progress bar. */
const GRAPH_SHARE = 0.4;

const within = ([first, last]: IndexRange, index: number): boolean => index >= first && index <= last;

export class UnitPlayer {
  readonly findings: UnitFindings = {
    work: countsOf(() => 0),
    states: 0,
    overflowed: false,
    excitation: 0,
    echoPower: 0,
    windows: 0,
  };
  private memory?: GraphMemory;
  private finished = false;

  constructor(
    private readonly wasm: WasmInstance,
    private readonly unit: TissueUnit,
  ) {}

  /** Plays a batch, adds its signal to the windows' sums, and yields the share done. */
  *play(batch: UnitBatch): Generator<number> {
    if (this.finished) return;
    const { wasm, unit, findings } = this;
    const { plan } = unit;
    const { work } = findings;
    const sheets: Sheet[] = [];
    for (let plane = unit.planes[0]; plane <= unit.planes[1]; plane++) {
      const sheet = sheetOf(unit, plane);
      if (sheet) sheets.push(sheet);
      work.site += sheet?.count ?? 0;
      yield 0;
    }
    if (sheets.length === 0) return;
    const grids = [0, 1].map((i) =>
      gridAxis(plan.volume.bounds[i], plan.siteGrid[i].flat, plan.resolution.readoutError),
    );
    const classes = new Classes(wasm, lanesOf(unit), positionVectorsOf(unit) || 1);
    classes.expect(batch.uses);
    const graph = new PhaseGraph(wasm, classes, { ...plan.graph, mostStates: unit.mostStates }, this.memory);
    const projection = new Projection(wasm, unit, classes, sheets);
    const envelope = new SpectralEnvelope(plan, sheets);
    const parts = {
      wasm,
      plan,
      graph,
      classes,
      projection,
      envelope,
      firstPosition: unit.positions[0],
      work,
    };

    const start = wasm.top;
    let collector: EchoCollector | undefined;
    let synthesised = 0;
    for (const [index, step] of batch.steps.entries()) {
      collector ??= new EchoCollector(parts, new Basis(wasm, sheets, projection.lanes));
      if (step.type === 'pulse') {
        graph.play(step);
        findings.states = Math.max(findings.states, graph.kept);
        work.state += 3 * graph.nodes;
        work.classState += 3 * graph.nodes * classes.count;
        work.classPulse += classes.count;
      } else if (within(unit.windows, step.index)) {
        findings.echoPower += collector.collect(step, within(batch.kept, step.index)) ** 2;
        findings.windows++;
        this.finished = step.index === unit.windows[1];
      }
      const played = this.finished ? 1 : (index + 1) / batch.steps.length;
      yield GRAPH_SHARE * played + (1 - GRAPH_SHARE) * synthesised;
      const held = wasm.top - start + (collector.echoes + collector.trajectories.all.length) * BYTES_PER_ECHO;
      if (played < 1 && held < ECHO_BYTES) continue;

      if (collector.echoes > 0) {
        for (const share of new Synthesis(wasm, plan, grids, collector, work).run(batch.channels, batch.ring))
          yield GRAPH_SHARE * played + (1 - GRAPH_SHARE) * (synthesised + share * (played - synthesised));
      }
      [synthesised, wasm.top, collector] = [played, start, undefined];
      if (this.finished) break;
    }
    this.memory = this.finished ? undefined : graph.save();
    work.classRfSample += classes.mapper.integrated;
    findings.overflowed ||= graph.overflowed;
    findings.excitation = Math.max(findings.excitation, classes.mapper.excitation);
  }
}
