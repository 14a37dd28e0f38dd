// The scanner judges heating and SAR on the start of a scan alone.
import type { Program } from '../../interpreter/predownload.js';
import type { Shot } from '../../interpreter/startseq.js';
import { AXES, figure, whole } from '../format.js';
import type { HeatingWatch } from '../safety/heating.js';
import { TEN_SECONDS_US, type RfWatch } from '../safety/rf-power.js';
import type { RowFaults } from './instances.js';

/** A window's edges alone move its power by less than this share. */
const HOTTER = 0.05;
const MICROTESLA_PER_GAUSS = 100;
/** The later stretch is compared with the judged one after every this many rows, to find where it passes it. */
const EVERY_ROWS = 256;

export class JudgedHeatingWatch {
  /** The mean squares of gx, gy, gz and B1 over their worst 10 s. */
  private judged?: number[];
  /** For the gradients and for RF: the row by which it was hotter. */
  private readonly passedAt: (number | undefined)[] = [];

  constructor(
    private readonly program: Program,
    private readonly judgedBlocks: number,
    private readonly watches: { heating: HeatingWatch; rf: RfWatch },
  ) {}

  /** Call it before the other watches see the row. */
  play({ row, startUs }: Shot, block: number): void {
    if (block <= this.judgedBlocks) return;
    if (!this.judged) {
      // A start that fills no window counts by its mean.
      const unfilled = startUs > 0 ? Math.max(TEN_SECONDS_US / startUs, 1) : Infinity;
      this.judged = this.powers().map((power) => power * unfilled);
    } else if (row % EVERY_ROWS === 0) this.compare(this.judged, row - 1);
  }

  report(faults: RowFaults): void {
    const { judged, passedAt } = this;
    if (!judged) return;
    const { loop } = this.program.scan;
    this.compare(judged, loop.rows);
    const powers = this.powers();
    const rises = [0, 1, 2].map((axis) => powers[axis] - judged[axis]);
    const axis = rises.indexOf(Math.max(...rises));
    const channels = [
      [`the rms gradient on ${AXES[axis]}`, axis, 1, 'mT/m'],
      ['B1 rms', 3, MICROTESLA_PER_GAUSS, 'µT'],
    ] as const;
    channels.forEach(([what, channel, scale, unit], i) => {
      const row = passedAt[i];
      if (row === undefined) return;
      const [later, early] = [powers, judged].map((values) => figure(Math.sqrt(values[channel]) * scale));
      faults.add(what, row, () => ({
        rule: 'pge2-heating',
        severity: 'warning',
        message: `the scanner judges heating and SAR on the first ${whole(this.judgedBlocks)} blocks, where ${what} over 10 s is at most ${early} ${unit}, but it is higher by block ${whole(loop.blocks![row - 1])}, and reaches ${later} ${unit}`,
        remedy: 'reorder the scan so that its hottest part comes first, or split it',
      }));
    });
  }

  private powers(): number[] {
    const { heating, rf } = this.watches;
    return [...heating.rmsMtPerM(), rf.b1RmsGauss(0).tenSeconds].map((rms) => rms * rms);
  }

  private compare(judged: number[], row: number): void {
    const powers = this.powers();
    // An axis that hardly plays may double and still heat nothing.
    const margin = HOTTER * Math.max(judged[0], judged[1], judged[2]);
    if ([0, 1, 2].some((axis) => powers[axis] > judged[axis] + margin)) this.passedAt[0] ??= row;
    if (powers[3] > (1 + HOTTER) * judged[3]) this.passedAt[1] ??= row;
  }
}
