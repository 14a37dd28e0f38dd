// Peak B1, B1 rms and the estimate of SAR.
import { perWaveform, type ModuleShot } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import { FULL_SCALE, RASTER_US } from '../../scan/constants.js';
import { fileNamesOf } from '../../scan/columns.js';
import type { Waveform } from '../../scan/model.js';
import { RowTally, type RuleFindings } from '../findings.js';
import { duration, figure } from '../format.js';
import { Peak } from '../peaks/peak.js';
import type { PlacedRow } from '../played.js';
import { SlidingWindow } from './sliding-window.js';

/** A figure over the worst 10 s and the worst 6 min, with nothing before or after the scan; and over the scan itself. */
export interface Averages {
  tenSeconds: number;
  sixMinutes: number;
  wholeScan: number;
}

/** The toolbox's one observation, on a subject of 68 kg. */
const OBSERVED = { wattsPerKg: 6.2, gaussSquared: 7.715e-4, fieldTesla: 3 };
export const TEN_SECONDS_US = 10e6;
const PERIODS = [
  { key: 'tenSeconds', name: '10 s', lengthUs: TEN_SECONDS_US, mostWattsPerKg: 6.4 },
  { key: 'sixMinutes', name: '6 min', lengthUs: 360e6, mostWattsPerKg: 3.2 },
] as const;
/** Rounding rho and its amplitude can add this share. */
const B1_ROUNDING = 2e-4;

/** At full amplitude: the peak in G, the integral of B1² in G²·µs, and the time that it lies in. */
function measure(
  { rho }: Waveform,
  { core }: ModuleShot,
): Record<'peak' | 'energy' | 'fromUs' | 'toUs', number> {
  const { windowFirst, windowSamples, b1MaxGauss } = core;
  let [peak, squares, first, end] = [0, 0, 0, 0];
  for (let n = windowFirst; n < windowFirst + windowSamples; n++) {
    const value = rho[0][n];
    if (value === 0) continue;
    if (peak === 0) first = n;
    end = n + 1;
    peak = Math.max(peak, Math.abs(value));
    squares += value * value;
  }
  const unit = Math.abs(b1MaxGauss) / FULL_SCALE;
  const energy = squares * unit ** 2 * RASTER_US;
  return { peak: peak * unit, energy, fromUs: first * RASTER_US, toUs: end * RASTER_US };
}

export class RfWatch {
  readonly peak = new Peak();
  private readonly over = new RowTally();
  private readonly windows = PERIODS.map(({ lengthUs }) => new SlidingWindow(lengthUs, 1));
  private readonly measure = perWaveform(measure);
  private readonly amount = new Float64Array(1);
  private energy = 0;

  constructor(private readonly program: Program) {}

  play({ shot, startUs }: PlacedRow): void {
    if (!shot.rf || shot.rf.amplitude === 0) return;
    const { amplitude } = shot.rf;
    const { peak, energy, fromUs, toUs } = this.measure(shot);
    const gauss = peak * Math.abs(amplitude);
    this.peak.offer(gauss, shot.row);
    if (gauss > this.program.settings.scanner.maxB1Gauss * (1 + B1_ROUNDING)) this.over.add(shot.row);
    this.energy += this.amount[0] = energy * amplitude * amplitude;
    for (const window of this.windows) window.add(startUs + fromUs, startUs + toUs, this.amount);
  }

  b1RmsGauss(durationUs: number): Averages {
    return this.averages(durationUs, Math.sqrt);
  }

  sarWPerKg(durationUs: number): Averages {
    const field = (this.program.settings.scanner.fieldTesla / OBSERVED.fieldTesla) ** 2;
    return this.averages(
      durationUs,
      (meanSquare) => (field * OBSERVED.wattsPerKg * meanSquare) / OBSERVED.gaussSquared,
    );
  }

  report(findings: RuleFindings, durationUs: number): void {
    const { scan, settings } = this.program;
    findings.addRows(this.over, () => ({
      rule: 'b1-limit',
      severity: 'warning',
      message: `B1 reaches ${figure(this.peak.value, 4)} G in ${this.peak.where(scan.loop)}, above the ${settings.scanner.maxB1Gauss} G of the ${settings.scanner.name}`,
      remedy: 'lengthen the pulse, or lower its flip angle',
    }));

    const sar = this.sarWPerKg(durationUs);
    const finding = { rule: 'sar', file: fileNamesOf(scan).loop };
    const broken = PERIODS.filter(({ key, mostWattsPerKg }) => sar[key] > mostWattsPerKg);
    for (const period of broken) {
      const { key, name, lengthUs, mostWattsPerKg } = period;
      const fromUs = Math.max(this.windows[PERIODS.indexOf(period)].fullestEndUs - lengthUs, 0);
      findings.add({
        ...finding,
        severity: 'warning',
        message: `the SAR estimate is ${figure(sar[key])} W/kg over the ${name} from ${fromUs > 0 ? duration(fromUs) : 'the start'}, above ${mostWattsPerKg}`,
        remedy: `cut the RF power by a factor of ${figure(sar[key] / mostWattsPerKg)}: a longer TR, longer pulses or lower flip angles`,
      });
    }
    const [, { name, mostWattsPerKg }] = PERIODS;
    if (broken.length > 0 || !(sar.wholeScan > mostWattsPerKg)) return;
    findings.add({
      ...finding,
      severity: 'note',
      message: `the SAR estimate is ${figure(sar.wholeScan)} W/kg while the scan runs, and within the limits only because it lasts ${duration(durationUs)}`,
      remedy: `if you repeat or lengthen it, rest between scans, to keep to ${mostWattsPerKg} W/kg over ${name}`,
    });
  }

  private averages(durationUs: number, of: (meanSquare: number) => number): Averages {
    const [tenSeconds, sixMinutes] = this.windows.map(({ most, lengthUs }) => of(most[0] / lengthUs));
    return { tenSeconds, sixMinutes, wholeScan: of(durationUs > 0 ? this.energy / durationUs : 0) };
  }
}
