// One draw of the differential test: a train on tissue, against the same on dense point spins.
import { Rehearsals } from '../../../src/solver/tissue/accuracy/rehearsals.js';
import { relativeError } from '../../support/signal.js';
import { solved } from '../support.js';
import { diceOf } from './dice.js';
import { drawEffects, MOST_PULSES_WITH_EFFECTS } from './effects.js';
import { drawObject } from './object.js';
import { drawTrain } from './train.js';

/** Dense spins all but cancel, so that the default's error on each of them would show in their sum. */
const TRUTH_TOLERANCE = 0.001;

export async function drawTrial(seed: number, mostPulses: number, withEffects = false) {
  const dice = diceOf(seed);
  const train = drawTrain(dice, Math.min(mostPulses, withEffects ? MOST_PULSES_WITH_EFFECTS : Infinity));
  const still = drawObject(dice, train.farthest);
  // A slab takes a coil's sensitivity at its middle, where its spins would each take their own.
  const coils = seed % 8 === 7 && !still.name.startsWith('slab') ? 2 : 1;
  const { object, options } = withEffects
    ? drawEffects(dice, train, still)
    : { object: still, options: { coils } };
  return trialOf(train, object, options, seed);
}

/** Solves the spins once, and gives what judges the tissue against them at a tolerance. */
export async function trialOf(train, object, options = {}, seed?: number) {
  const truth = await solved(train.scan, object.spins, {
    ...options,
    tolerance: TRUTH_TOLERANCE,
    threads: 1,
  });
  return async (tolerance: number) => {
    const { all, report } = await solved(train.scan, object.tissue, { ...options, tolerance, threads: 1 });
    const [error, estimate] = [relativeError(all, truth.all), report.estimatedError];
    const warned = report.diagnostics.length > 0;
    const fault =
      error > tolerance && !warned
        ? 'missed in silence'
        : error > Math.max(2 * estimate, 1e-3)
          ? 'underestimated'
          : undefined;
    return {
      seed,
      name: `${train.name}; ${object.name}${options.coils > 1 ? '; coils' : ''}`,
      spins: object.spins.pd.length,
      error,
      estimate,
      warned,
      fault,
    };
  };
}

/** Runs something while the solver never refines one source of error, and so never sees it. */
export async function withoutSafeguard<T>(source: string, run: () => Promise<T>) {
  const original = Object.getOwnPropertyDescriptor(Rehearsals.prototype, 'sources');
  Object.defineProperty(Rehearsals.prototype, 'sources', {
    configurable: true,
    get() {
      return original.get.call(this).filter((name) => name !== source);
    },
  });
  try {
    return await run();
  } finally {
    Object.defineProperty(Rehearsals.prototype, 'sources', original);
  }
}
