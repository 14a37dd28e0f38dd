import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Conclusion } from '../solver.js';
import type { Accuracy } from './accuracy.js';
import type { Findings } from './unit.js';

interface Circumstances {
  accuracy: Accuracy;
  samplingError: number;
  replacedReceive: boolean;
}

/** While the graph has room, the probes' error is at least this many times that of the classes themselves. */
const PROBE_EXCESS = 1.5;

const percent = (part: number): string => `${Number((100 * part).toPrecision(2))} %`;

/** Sums in ascending order, so that the result does not depend on which thread had which unit. */
const total = (values: number[]): number =>
  values.sort((a, b) => a - b).reduce((sum, value) => sum + value, 0);

/** The estimate of the error, and what the user should be told. */
export function verdictOn(
  units: Findings[],
  { accuracy, samplingError, replacedReceive }: Circumstances,
): Conclusion {
  const power = total(units.map((unit) => unit.power));
  const share = (part: number): number => (power > 0 ? Math.sqrt(part / power) : 0);
  const dropped = share(
    total(units.map((unit) => unit.errorPower * (unit.overflowed ? 1 : PROBE_EXCESS ** -2))),
  );
  const lost = share(total(units.map((unit) => unit.lostPower)));
  const estimatedError = Math.hypot(dropped, lost, samplingError, accuracy.gridding);

  const diagnostics: Diagnostic[] = [];
  if (estimatedError > accuracy.tolerance) {
    const graphCause =
      units.some(({ overflowed }) => overflowed) || lost > dropped
        ? 'the scan makes more echo pathways than fit, as where phase encodes are never rewound'
        : 'many weak echo pathways add up';
    const cause =
      samplingError > Math.hypot(dropped, lost)
        ? 'its pulses are too selective for a phantom this large'
        : graphCause;
    diagnostics.push({
      rule: 'not-converged',
      severity: 'warning',
      message: `the signal's error is estimated at ${percent(estimatedError)}, above the tolerance of ${percent(accuracy.tolerance)}: ${cause}`,
      remedy:
        'a smaller --tolerance lets the solver work longer; or use a smaller phantom, or densely packed point spins',
      count: 1,
    });
  }
  if (replacedReceive) {
    diagnostics.push({
      rule: 'phantom-unused',
      severity: 'note',
      message: "the ring of coils replaces the phantom's own receive maps",
      remedy: 'leave out --coils to use them',
      count: 1,
    });
  }
  return {
    estimatedError,
    diagnostics,
    excitation: Math.max(0, ...units.map(({ excitation }) => excitation)),
  };
}
