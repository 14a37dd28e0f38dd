// Solves the scan at given levels, for refine.ts.
import { sampleWindows } from '../../../interpreter/windows.js';
import { peakOf } from '../../../math/lists.js';
import { clamp } from '../../../math/scalars.js';
import { memoryBytes } from '../../pool/host.js';
import type { PlanContext, Workload } from '../../solver.js';
import * as limits from '../../thresholds.js';
import { Forecast } from '../plan/forecast.js';
import { PROPERTY_NAMES } from '../plan/material.js';
import { Sampler, sitesWithin } from '../plan/sampler.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import type { TissueInputs } from '../plan/inputs.js';
import { classesIn, byThread, statesFitting, unitsOf, type CostedUnit } from '../plan/units.js';
import type { TissueTask } from '../play.js';
import { isResliced } from '../sampling/volume.js';
import type { UnitFindings } from '../unit.js';
import { nominalNs } from '../work.js';
import { pulsesToCut } from './line-width.js';
import type { Solution } from './refine.js';
import { ERROR_SOURCES, FINEST, type ErrorSource, type Levels } from './resolution.js';
import { Sketch, strideIn, strideOf } from './sketch.js';

export interface Rehearsal extends Solution {
  /** With what each would take on all samples and channels. */
  units: CostedUnit[];
  /** The whole signal, where it is the one that the user asked for. */
  sums?: Float64Array;
  /** The most that any pulse tipped the tissue, over the most that it could. */
  excitation: number;
  /** The largest value of the signal. */
  peak: number;
  /** The rms over the windows of their strongest states, in the tissue where that is largest. */
  strongestEcho: number;
}

export class Rehearsals {
  readonly sampler: Sampler;
  private readonly forecast: Forecast;
  private readonly stride: number;
  /** The samples at which solutions are compared. */
  private readonly samples: number;
  private readonly longPulses: string[];
  private hasMaps = false;

  constructor(
    private readonly inputs: TissueInputs,
    private readonly context: PlanContext<TissueTask, UnitFindings[]>,
  ) {
    this.sampler = new Sampler(inputs);
    this.forecast = new Forecast(inputs.demands);
    this.longPulses = pulsesToCut(inputs);
    const stride = (this.stride = strideOf(inputs));
    this.samples = inputs.demands.shapes.reduce(
      (sum, { shape, uses }) => sum + uses * Math.ceil(shape.samples / strideIn(shape.samples, stride)),
      0,
    );
  }

  /** The sources of error that this scan and phantom have. They are known after the first solution. */
  get sources(): ErrorSource[] {
    const { siteGrid } = this.inputs;
    const has: Record<ErrorSource, boolean> = {
      states: true,
      slice: siteGrid[2].selective,
      plane: siteGrid.some(({ patterned }) => patterned),
      extent: siteGrid[2].selective || isResliced(siteGrid),
      maps: this.hasMaps,
      readout: true,
      lineWidth: this.longPulses.length > 0,
    };
    return ERROR_SOURCES.filter((source) => has[source]);
  }

  /** Whether there is room for some levels, as far as can be told without making them. */
  fits(levels: Levels): boolean {
    if (ERROR_SOURCES.some((source) => levels[source] > FINEST[source])) return false;
    let [values, classes] = [0, 0];
    for (const { tissue, material, siteGrid, stack, bounds, resolution } of this.sampler.outlinesAt(levels)) {
      const last = this.forecast.lastOf({ tissue, zone: 0 });
      const [nodes, states] = [last?.sizes.cells ?? 1, last?.states ?? 1];
      const maps = PROPERTY_NAMES.filter((name) => material[name].map);
      if (isResliced(siteGrid)) values += sitesWithin(bounds) * (1 + maps.length);
      classes += nodes * (stack.positions || 1);
      if (Math.min(resolution.mostStates, 3 * states) > statesFitting(4 * Math.min(nodes, limits.CELL_NODES)))
        return false;
    }
    return values <= limits.MOST_RESLICED_VALUES && classes <= limits.MOST_CLASSES;
  }

  /** Limits the states of a long scan, so that its first solution is quick. */
  async budgetStates(levels: Levels): Promise<void> {
    const plans = await this.context.calculate(this.sampler.plansAt(levels));
    const classes = plans.reduce((sum, plan) => sum + classesIn(plan), 0);
    const eachNs = this.inputs.demands.played * nominalNs({ state: plans.length, classState: classes });
    this.sampler.stateShare =
      clamp(limits.FIRST_WORK_NS / eachNs, limits.LONG_SCAN_STATES, limits.MOST_STATES) / limits.MOST_STATES;
  }

  /** With `mayBeLast`, the whole signal is made and held, if it is one that can be. */
  async solve(levels: Levels, mayBeLast = false): Promise<Rehearsal> {
    const plans = await this.context.calculate(this.sampler.plansAt(levels));
    this.hasMaps ||= plans.some(({ axes }) => axes.length > 0);
    const whole = mayBeLast && this.context.coils === 1 && this.inputs.demands.samples <= limits.HELD_SAMPLES;
    const first = await this.play(levels, plans, whole);
    if (!first.statesDidNotFit) return first;
    // More states came than were expected, and memory held them back. Smaller units have room for all.
    this.forecast.expectMostStates();
    const second = await this.play(levels, plans, whole);
    return { ...second, workNs: first.workNs + second.workNs };
  }

  /** The tasks that play some units for the user. */
  workloadOf(units: CostedUnit[], kept: TissueTask['kept'] = [0, Infinity]): Workload<TissueTask> {
    const { demands, materials, siteGrid } = this.inputs;
    const { threads, options } = this.context;
    const plan = units.at(0)?.unit.plan;
    const common = {
      siteGrid: plan?.siteGrid ?? siteGrid,
      cuts: { families: this.longPulses, parts: plan?.resolution.pulseParts ?? 1 },
      steps: demands.steps,
      diffuses: materials.some(({ adcMm2PerUs }) => adcMm2PerUs.most > 0),
      ring: (options.coils ?? 1) > 1,
      kept,
    };
    const shares = byThread(
      units,
      Math.min(threads, Math.max(Math.floor(memoryBytes() / limits.BYTES_PER_THREAD), 2)),
    );
    return {
      tasks: shares.map((own) => ({ ...common, units: own.map(({ unit }) => unit) })),
      workNs: units.reduce((sum, { ns }) => sum + ns, 0),
    };
  }

  private async play(
    levels: Levels,
    plans: TissuePlan[],
    whole: boolean,
  ): Promise<Rehearsal & { statesDidNotFit: boolean }> {
    const { demands } = this.inputs;
    const { context, forecast, stride, samples } = this;
    const playedSamples = whole ? demands.samples : samples;
    const units = unitsOf(plans, (plan) => forecast.of(plan, playedSamples), demands.windows);
    const { tasks, workNs } = this.workloadOf(units);
    const rehearsed = tasks.map((task) => ({
      ...task,
      stride: whole ? undefined : stride,
      ring: false,
      uniform: context.coils > 1,
    }));
    const sketch = new Sketch(2 * samples);
    const sums = whole ? new Float64Array(2 * demands.samples) : undefined;
    let filled = 0;
    const results = await context.rehearse({ tasks: rehearsed, workNs }, (more) =>
      sums ? sums.set(more, (filled += more.length) - more.length) : sketch.add(more),
    );
    if (sums) {
      let at = 0;
      for (const window of sampleWindows(context.program, context.options.withAdc))
        sketch.add(sums.subarray(at, (at += 2 * window.samples)), strideIn(window.samples, stride));
    }

    // In the units' own order, so that the sums below do not depend on the threads.
    const played = tasks.flatMap((task, t) => task.units.map((unit, u) => ({ unit, ...results[t][u] })));
    const found = units.map(({ unit }) => played.find((one) => one.unit === unit)!);
    const most = (of: typeof found, value: (one: (typeof found)[number]) => number): number =>
      of.reduce((largest, one) => Math.max(largest, value(one)), 0);
    for (const plan of plans) {
      const own = found.filter(({ unit }) => unit.plan === plan);
      forecast.learn(plan, own, playedSamples);
    }
    const forUser = { samples: demands.samples / (playedSamples || 1), channels: context.coils };
    return {
      levels,
      units: found.map(({ unit, work }) => ({ unit, ns: nominalNs(work, forUser) })),
      sums,
      signal: sketch.values,
      samples,
      peak: peakOf(sketch.values),
      workNs: found.reduce((sum, { work }) => sum + nominalNs(work), 1),
      excitation: most(found, ({ unit, excitation }) => (unit.plan.reached ? excitation : 0)),
      strongestEcho: most(found, ({ echoPower, windows }) => Math.sqrt(echoPower / (windows || 1))),
      statesDidNotFit: found.some(
        ({ unit, overflowed }) => overflowed && unit.mostStates < unit.plan.graph.mostStates,
      ),
    };
  }
}
