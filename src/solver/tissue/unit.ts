// A unit is some planes of one tissue, with a phase graph of their own. Units are the pieces of work that threads and shards share.
import { joinGaps, NO_GAP, straightGap } from '../../physics/gap.js';
import { COMPLEX_BYTES } from '../simd/layout.js';
import type { Machine } from '../simd/machine.js';
import { classify, type Classes } from './classes.js';
import { Ensemble, type CentredPulse } from './ensemble.js';
import { PhaseGraph, type GraphMemory } from './graph.js';
import { gridAxis } from './gridding.js';
import { Listener, type Hearing } from './listener.js';
import type { Window } from './paths.js';
import type { Setting } from './setting.js';
import { fineBounds, siteMaker } from './sites.js';
import { Synthesis } from './synthesis.js';

export interface Unit {
  setting: Setting;
  planes: number[];
  /** The time that its graph may take for each pulse, at the nominal speeds below. */
  budgetNs: number;
  /** The windows that it emits, as [first, end). A shard may have only some. */
  windows: [number, number];
}

export interface UnitBatch {
  steps: (CentredPulse | Window)[];
  /** How often each of its pulses is played. */
  uses: number[];
  channels: number;
  ring: boolean;
}

/** What a unit found, with each power weighted by its amount of tissue squared. */
export interface Findings extends Hearing {
  overflowed: boolean;
  excitation: number;
}

const NS_PER_STATE = { bookkeeping: 25, class: 0.6 };
const STATES = { least: 96, most: 262144 };
const GRAPH_BYTES = 400e6;
/** Echoes are turned into signal when they hold this much. */
const ECHO_BYTES = 128e6;
const BYTES_PER_ECHO = 400;
/** Every so many windows the floor is lowered if the probes stray too far, down to this part of where it began. */
const REVIEW_WINDOWS = 16;
const LOWEST_FLOOR = 1 / 64;
/** A merge over a small angle may err by this many floors. Rounding leaves rotated readouts slightly unbalanced, and so splits every state into many. */
const MERGE_FLOORS = 4;
/** The share of a unit's time that its graph is taken to need, for the progress bar. */
const GRAPH_SHARE = 0.4;

const SILENCE: Hearing = { power: 0, errorPower: 0, lostPower: 0 };

const addHearing = (a: Hearing, b: Hearing, weight = 1): Hearing => ({
  power: a.power + weight * b.power,
  errorPower: a.errorPower + weight * b.errorPower,
  lostPower: a.lostPower + weight * b.lostPower,
});

export class UnitPlayer {
  findings: Findings = { ...SILENCE, overflowed: false, excitation: 0 };
  private memory?: GraphMemory;
  /** From the last pulse's centre to its end. */
  private after = NO_GAP;
  private floor: number;
  private recent = SILENCE;

  constructor(
    private readonly machine: Machine,
    private readonly unit: Unit,
  ) {
    this.floor = unit.setting.floor;
  }

  /** Plays a batch, adds its signal to the windows' sums, and yields the share done. With `last`, nothing is kept for another. */
  *play(batch: UnitBatch, last: boolean): Generator<number> {
    const { machine, unit } = this;
    const { setting, windows } = unit;
    const { material, frame, slabs, lattice } = setting;
    const planes = unit.planes.map(siteMaker(material, frame, slabs)).filter(({ count }) => count > 0);
    if (planes.length === 0) return;
    const classes = classify(planes, lattice, material);
    const amount = setting.weight * classes.amounts.reduce((sum, part) => sum + part);
    const grids = frame
      .slice(0, 2)
      .map((axis) => gridAxis(fineBounds(material, axis), axis.flat, setting.accuracy.gridding));
    const ensemble = new Ensemble(machine, setting, classes, batch.uses);
    const graph = this.openGraph(ensemble, classes);

    const start = machine.top;
    let listener = new Listener(machine, setting, ensemble, classes.sheets);
    let synthesised = 0;
    for (const [index, step] of batch.steps.entries()) {
      if (step.type === 'pulse') {
        this.pulse(graph, ensemble, step);
      } else {
        const mine = step.index >= windows[0] && step.index < windows[1];
        this.review(
          listener.listen(graph, step, joinGaps(this.after, step.gap), this.floor, mine),
          step.index,
          amount,
        );
      }
      const played = (index + 1) / batch.steps.length;
      yield GRAPH_SHARE * played + (1 - GRAPH_SHARE) * synthesised;
      if (played < 1 && machine.top - start + listener.echoes * BYTES_PER_ECHO < ECHO_BYTES) continue;

      for (const share of new Synthesis(machine, setting, grids, listener).run(batch.channels, batch.ring)) {
        yield GRAPH_SHARE * played + (1 - GRAPH_SHARE) * (synthesised + share * (played - synthesised));
      }
      synthesised = played;
      machine.top = start;
      listener = new Listener(machine, setting, ensemble, classes.sheets);
    }
    this.memory = last ? undefined : graph.save();
    this.findings.overflowed ||= graph.overflowed;
    this.findings.excitation = Math.max(this.findings.excitation, ensemble.excitation);
  }

  private openGraph({ quads, quadCount }: Ensemble, { values }: Classes): PhaseGraph {
    const { material, radPerUnit, resolvedMm, wayBack, accuracy, floor } = this.unit.setting;
    const affordable = this.unit.budgetNs / (NS_PER_STATE.bookkeeping + NS_PER_STATE.class * values.length);
    // At worst each state has a node of three rows to itself, before the pulse and after it.
    const fitting = GRAPH_BYTES / (6 * quadCount * COMPLEX_BYTES);
    const mostStates = Math.ceil(Math.min(Math.max(affordable, STATES.least), fitting, STATES.most));
    const rates = {
      r1PerUs: material.r1PerUs.least,
      r2PerUs: material.r2PerUs.least,
      adcMm2PerUs: material.adcMm2PerUs.least,
    };
    const setup = {
      quads,
      quadCount,
      radPerUnit,
      resolvedMm,
      wayBack,
      mergeRad: accuracy.mergeRad,
      mergeError: MERGE_FLOORS * floor,
      mostStates,
      ...rates,
      adcVaries: Boolean(material.adcMm2PerUs.map),
    };
    return new PhaseGraph(this.machine, setup, this.memory);
  }

  private pulse(graph: PhaseGraph, ensemble: Ensemble, step: CentredPulse): void {
    ensemble.prepare(step);
    graph.pulse(
      joinGaps(joinGaps(this.after, step.gap), straightGap(step.before)),
      step.gap.us,
      ensemble.mixers,
      this.floor,
    );
    this.after = straightGap(step.after);
  }

  private review(hearing: Hearing, window: number, amount: number): void {
    const { accuracy, floor } = this.unit.setting;
    Object.assign(this.findings, addHearing(this.findings, hearing, amount ** 2));
    this.recent = addHearing(this.recent, hearing);
    if ((window + 1) % REVIEW_WINDOWS > 0) return;
    // Planes that give next to no signal need not be right in proportion to it.
    const allowed = accuracy.tolerance ** 2 * this.recent.power + REVIEW_WINDOWS * (floor / 4) ** 2;
    if (this.recent.errorPower > allowed)
      this.floor = Math.max(this.floor / Math.SQRT2, floor * LOWEST_FLOOR);
    this.recent = SILENCE;
  }
}
