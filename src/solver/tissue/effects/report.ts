// One report for a run that is made of parts.
import { best } from '../../../math/lists.js';
import type { Diagnostic } from '../../../scan/diagnostic.js';
import type { SolveReport } from '../../api.js';
import { EFFECT_SOURCES, notConverged, restated, type EffectSource } from '../accuracy/diagnose.js';

/** Each is relative to the signal. */
export type EffectErrors = Partial<Record<EffectSource, number>>;

/** `reports` begins with the part that errs most. */
export function reportOn(reports: SolveReport[], errors: EffectErrors, tolerance: number): SolveReport {
  const estimatedError = Math.hypot(...EFFECT_SOURCES.map((source) => errors[source] ?? 0));
  const find = ({ diagnostics }: SolveReport, name: string): Diagnostic | undefined =>
    diagnostics.find(({ rule }) => rule === name);
  // Layers that are too thick may lose a signal that is there.
  const silent = reports.every((report) => find(report, 'no-signal')) && (errors.slab ?? 0) < 1;
  const all = new Map(reports.flatMap(({ diagnostics }) => diagnostics.map((one) => [one.rule, one])));
  all.delete('not-converged');
  if (!silent) all.delete('no-signal');
  if (!silent && estimatedError > tolerance) {
    const source = best(EFFECT_SOURCES, (one) => errors[one] ?? 0)!;
    const own = source === 'parts' ? find(reports[0], 'not-converged') : undefined;
    all.set(
      'not-converged',
      own ? restated(own, estimatedError, tolerance) : notConverged(estimatedError, tolerance, source),
    );
  }
  const threads = Math.max(...reports.map((report) => report.threads));
  const diagnostics = [...all.values()];
  return { method: 'tissue', threads, estimatedError: silent ? undefined : estimatedError, diagnostics };
}
