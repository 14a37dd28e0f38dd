import type { Program } from '../../interpreter/predownload.js';
import { RowTally, type RuleFindings } from '../findings.js';
import { figure } from '../format.js';
import { Nerves } from './nerves.js';
import { Peak } from '../peaks/peak.js';
import type { PlacedRow } from '../played.js';

/** The limits of the two operating modes, in percent. */
const NORMAL_MODE = 80;
const FIRST_LEVEL = 100;

/** Follows peripheral nerve stimulation through the scan. */
export class PnsWatch {
  readonly peak = new Peak();
  private readonly over = new RowTally();
  private readonly nerves: Nerves;
  private lastRow = 0;

  constructor(private readonly program: Program) {
    this.nerves = new Nerves(program);
  }

  play(played: PlacedRow): void {
    if (played.startUs > this.nerves.endUs) this.finish();
    this.lastRow = played.shot.row;
    this.nerves.play(played);
    this.offer(this.nerves.peak(NORMAL_MODE, this.peak.value));
  }

  /** The gradients fall to zero: in a pause, and after the last row. */
  finish(): void {
    this.offer(this.nerves.after(0));
  }

  report(findings: RuleFindings): void {
    const { scan, settings } = this.program;
    const percent = this.peak.value;
    const [mode, remedy] =
      percent > FIRST_LEVEL
        ? [
            `even the first level's ${FIRST_LEVEL} %`,
            `${this.remedy(FIRST_LEVEL)} for the first level, or ${this.cut(NORMAL_MODE)} for normal mode`,
          ]
        : [`normal mode's ${NORMAL_MODE} %`, `${this.remedy()}, or scan in first level mode`];
    findings.addRows(this.over, () => ({
      rule: 'pns',
      severity: 'warning',
      message: `PNS on the ${settings.scanner.coil} coil reaches ${figure(percent, 4)} % in ${this.peak.where(scan.loop)}, above ${mode}`,
      remedy,
    }));
  }

  /** How to bring the peak down to a limit. */
  remedy(limit = NORMAL_MODE): string {
    return `lower the gradients' slew and amplitude there by ${this.cut(limit)}`;
  }

  private cut(limit: number): string {
    return `${Math.ceil(100 - (100 * limit) / this.peak.value)} %`;
  }

  private offer(percent: number): void {
    this.peak.offer(percent, this.lastRow);
    if (percent > NORMAL_MODE) this.over.add(this.lastRow);
  }
}
