// What the gap between instances does to echoes.
import { pge2Timing } from '../../interpreter/pge2/timing.js';
import type { Program } from '../../interpreter/predownload.js';
import type { Shot } from '../../interpreter/startseq.js';
import { nameOfRow } from '../../scan/columns.js';
import { RASTER_US } from '../../scan/constants.js';
import type { PlayedPulse } from '../../trajectory/coherences.js';
import { whole } from '../format.js';
import type { RowFaults } from './instances.js';

interface InstanceTime {
  timeUs: number;
  instance: number;
}

/** A gap that is less of an interval than this is not worth a word. */
const LEAST_SHARE = 0.01;

export class GapWatch {
  private readonly gapUs: number;
  private excited?: InstanceTime;
  private firstRefocused?: InstanceTime;
  private refocused?: InstanceTime;
  /** The last readout, if no pulse has come since. */
  private read?: InstanceTime;
  private readOnce = false;

  constructor(
    private readonly program: Program,
    private readonly faults: RowFaults,
  ) {
    const { deadUs, ringdownUs } = pge2Timing(program.settings);
    this.gapUs = deadUs + ringdownUs;
  }

  pulse({ role, timeUs, row }: PlayedPulse, instance: number): void {
    const now = { timeUs, instance };
    this.read = undefined;
    if (role === 'refocusing') {
      this.checkCpmg(now, row);
      this.firstRefocused ??= now;
      this.refocused = now;
    } else if (role !== 'off-resonant') {
      this.excited = role === 'excitation' ? now : undefined;
      this.firstRefocused = this.refocused = undefined;
      this.readOnce = false;
    }
  }

  /** `timeUs` is the middle of the row's window. */
  readout({ row, amplitudes }: Shot, timeUs: number, instance: number): void {
    const { excited, read } = this;
    const since = this.readOnce ? read : excited;
    this.read = { timeUs, instance };
    this.readOnce = true;
    if (!excited || !since || since.instance === instance) return;
    const playedUs = timeUs - since.timeUs;
    const addedUs = (instance - since.instance) * this.gapUs;
    // Readouts without a gradient, as in a noise scan, form no train.
    if (addedUs < LEAST_SHARE * playedUs || (since === read && !amplitudes.some(Boolean))) return;
    const times = `${whole(playedUs)} µs, not the file's ${whole(playedUs - addedUs)}`;
    const name = (): string => nameOfRow(this.program.scan.loop, row);
    if (since === read) {
      this.faults.add('train', row, () => ({
        rule: 'pge2-segment-gap',
        severity: 'warning',
        message: `an instance ends inside a train of readouts, so the spacing before ${name()} is ${times}`,
        remedy: 'keep the whole train in one segment',
      }));
    } else {
      this.faults.add('echo time', row, () => ({
        rule: 'pge2-segment-gap',
        severity: 'note',
        message: `an instance ends between an excitation and its readout, so the middle of ${name()} comes after ${times}`,
        remedy: 'keep both in one segment, or take the gap out of a delay between them',
      }));
    }
  }

  /** Refocusing pulses must be twice as far apart as the first is from the excitation. */
  private checkCpmg(now: InstanceTime, row: number): void {
    const { excited, firstRefocused, refocused } = this;
    if (!excited || !firstRefocused || !refocused) return;
    const [spacingUs, firstUs] = [now.timeUs - refocused.timeUs, firstRefocused.timeUs - excited.timeUs];
    const gaps = now.instance - refocused.instance - 2 * (firstRefocused.instance - excited.instance);
    const errorUs = spacingUs - 2 * firstUs;
    if (Math.abs(errorUs) <= Math.abs(errorUs - gaps * this.gapUs) + RASTER_US) return;
    this.faults.add('cpmg', row, () => ({
      rule: 'pge2-segment-gap',
      severity: 'warning',
      message: `the ${this.gapUs} µs after each instance break the CPMG condition: the refocusing pulse of ${nameOfRow(this.program.scan.loop, row)} comes ${whole(spacingUs)} µs after the last, not twice the ${whole(firstUs)} µs from the excitation to the first`,
      remedy: 'keep the excitation and its whole train in one segment',
    }));
  }
}
