// pge2's own checker applies the limits before the rotation, so it can refuse what the hardware could play.
import type { ModuleShot } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import { peakOf } from '../../math/lists.js';
import { nameOfRow } from '../../scan/columns.js';
import { FULL_SCALE, MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import type { RuleFindings } from '../findings.js';
import { AXES, figure } from '../format.js';
import { Peak } from '../peaks/peak.js';
import type { RowFaults } from './instances.js';

const MT_PER_M_PER_UNIT = MT_PER_M_PER_GAUSS_PER_CM / FULL_SCALE;
/** Rounding to even integers moves a sample, or a step, by up to this many units. */
const ROUNDING_UNITS = 4;

export class LogicalLimitWatch {
  /** For each module at full amplitude: the peak gradient of each axis, and then the peak slew. */
  private readonly shapes: number[][];
  private readonly peaks = Array.from({ length: 6 }, () => new Peak());

  constructor(private readonly program: Program) {
    this.shapes = program.cores.map(({ mod }) => {
      const { gx, gy, gz } = mod.waveforms[0];
      const sizeOf = (values: ArrayLike<number>): number =>
        Math.max(peakOf(values) - ROUNDING_UNITS, 0) * MT_PER_M_PER_UNIT;
      const steps = [gx, gy, gz].map((g) => Float64Array.from(g.subarray(1), (value, i) => value - g[i]));
      return [...[gx, gy, gz].map(sizeOf), ...steps.map((step) => (sizeOf(step) * 1e3) / RASTER_US)];
    });
  }

  play({ core, amplitudes, row }: ModuleShot): void {
    const shape = this.shapes[core.module - 1];
    for (let i = 0; i < 6; i++) this.peaks[i].offer(shape[i] * Math.abs(amplitudes[i % 3]), row);
  }

  /** Call it after the rules on the physical axes have reported. What they found becomes an error. */
  report(faults: RowFaults, findings: RuleFindings): void {
    const { scan, settings } = this.program;
    const { name, maxGradientMtPerM, maxSlewTPerMPerS } = settings.scanner;
    const limits = [
      ['gradient-limit', 'gradient', maxGradientMtPerM, 'mT/m'],
      ['slew-limit', 'slew rate', maxSlewTPerMPerS, 'T/m/s'],
    ] as const;
    limits.forEach(([rule, what, most, unit], i) => {
      const peaks = this.peaks.slice(3 * i, 3 * i + 3);
      const peak = peaks.reduce((a, b) => (b.value > a.value ? b : a));
      const { value, row } = peak;
      if (findings.has(rule)) {
        const missed =
          "; pge2's checker may miss it, as it looks at each waveform alone and before the rotation";
        return findings.raise(rule, value > most ? ", which pge2's checker refuses" : missed);
      }
      if (value <= most) return;
      faults.add(rule, row, () => ({
        rule,
        severity: 'error',
        message: `before its rotation, the ${what} reaches ${figure(value, 4)} ${unit} on ${AXES[peaks.indexOf(peak)]} in ${nameOfRow(scan.loop, row)}, above the ${most} of the ${name}, and that is where pge2's checker tests it`,
        remedy: `lower the ${what}, or share it between the axes and rotate less`,
      }));
    });
  }
}
