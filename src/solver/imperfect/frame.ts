// How the fast solvers follow an imperfect field: from the object, in a frame that turns with the phase that all spins share.
import type { ObjectFrame } from '../../interpreter/imperfections.js';
import type { Program } from '../../interpreter/predownload.js';
import type { ResolvedSettings } from '../../interpreter/settings.js';
import { windowFinder } from '../../interpreter/windows.js';
import { peakOf } from '../../math/lists.js';
import { vectorOf } from '../../math/vector.js';
import type { Spins } from '../../phantom/model.js';
import { velocitiesOf } from '../../phantom/spins.js';
import {
  fieldMaker,
  LINEAR_TERMS,
  ONE,
  termsFor,
  timesFrom,
  type FieldTerm,
} from '../../physics/imperfections/field.js';
import { feltRows } from '../../physics/played.js';
import type { WindowSink } from '../api.js';
import { SPIN_MATCH_RAD } from '../thresholds.js';

/** Whether rows that are written alike may differ as the spins feel them. A prescription alone leaves them alike. */
export const isImperfect = ({ gradientResponse, concomitant, motion, frame }: ResolvedSettings): boolean =>
  Boolean(gradientResponse || concomitant || motion || frame);

export const withFrame = (program: Program, frame: ObjectFrame): Program => ({
  ...program,
  settings: { ...program.settings, frame },
});

/** Spins at rest in a perfect scanner need none. */
export function frameForSpins(program: Program, spins: Spins): ObjectFrame | undefined {
  const velocities = velocitiesOf(spins);
  const spinSpeedsMmPerS = vectorOf((axis) => peakOf(velocities[axis] ?? []));
  if (!isImperfect(program.settings) && !spinSpeedsMmPerS.some(Boolean)) return undefined;
  const reachMm = vectorOf((axis) => peakOf([spins.xMm, spins.yMm, spins.zMm][axis]));
  return { reachMm, toleranceRad: SPIN_MATCH_RAD, spinSpeedsMmPerS };
}

/** The terms of the field that a solver is given. */
export const termsOf = ({ frame, concomitant }: ResolvedSettings): readonly FieldTerm[] =>
  frame?.spinSpeedsMmPerS ? termsFor(frame.spinSpeedsMmPerS.some(Boolean), concomitant) : LINEAR_TERMS;

/** Whether there is any phase that all spins share. */
function turnsTogether({ gradientResponse = {}, concomitant, motion, frame }: ResolvedSettings): boolean {
  const b0 = Object.values(gradientResponse).some((axis) => axis?.eddy?.some(({ to }) => to === 'b0'));
  return Boolean(b0 || motion || frame?.velocityMmPerS || (concomitant && frame?.centreMm));
}

/** A sink that takes each window out of the turning frame, and hands it on. */
export function leavingFrame(program: Program, withAdc: boolean, sink: WindowSink): WindowSink {
  if (!turnsTogether(program.settings)) return sink;
  const phases = sharedTurns(program, withAdc);
  return (samples) => {
    const turns = phases.next().value as Float64Array;
    for (let j = 0; j < turns.length; j++) {
      const cos = Math.cos(2 * Math.PI * turns[j]);
      const sin = Math.sin(2 * Math.PI * turns[j]);
      for (let at = 2 * j; at < samples.length; at += 2 * turns.length) {
        const re = samples[at];
        samples[at] = re * cos + samples[at + 1] * sin;
        samples[at + 1] = samples[at + 1] * cos - re * sin;
      }
    }
    return sink(samples);
  };
}

/** How far all spins have turned since the scan's start, at each sample of each window. */
function* sharedTurns(program: Program, withAdc: boolean): Generator<Float64Array> {
  const fieldOf = fieldMaker(program.settings);
  const windowsOf = windowFinder(program, withAdc);
  let turns = 0;
  for (const row of feltRows(program)) {
    const field = fieldOf(row);
    for (const { firstSampleUs, dwellUs, samples } of windowsOf(row.shot))
      yield field(timesFrom(firstSampleUs, dwellUs, samples))[ONE].map((more) => turns + more);
    turns = (turns + field(Float64Array.of(row.toUs))[ONE][0]) % 1;
  }
}
