// Fixes when each row plays. A row's "shift" is how much later than written its waveforms start.
import type { Core } from '../../interpreter/createseq.js';
import { RASTER_US } from '../../scan/constants.js';
import { NS_PER_US, type Block, type RfShape } from '../sequence.js';
import type { Span } from '../span.js';
import { textraFor } from './overheads.js';
import type { Role } from './roles.js';

export interface Schedule {
  textrasUs: number[];
  shiftsNs: number[];
}

/** Remembers the shifts that later rows must share to keep TE and TR. */
class Anchors {
  private readonly byShape = new Map<RfShape, number>();
  /** Whether the time to the next pulse only fills up the TR. */
  private shotOver = false;

  constructor(
    private readonly roles: Map<Block, Role>,
    public pulseShiftNs: number,
  ) {}

  /** A readout keeps its distance from the last pulse. So does a pulse, unless it starts a shot: that keeps its TR. */
  wantedFor({ pulses: [first] }: Span): number {
    if (!first || !this.shotOver || this.roles.get(first) === 'refocusing') return this.pulseShiftNs;
    return Math.min(this.pulseShiftNs, this.byShape.get(first.rf.shape) ?? Infinity);
  }

  record({ pulses, readouts }: Span, shiftNs: number): void {
    if (readouts.length > 0) this.shotOver = true;
    for (const pulse of pulses) {
      this.pulseShiftNs = shiftNs;
      this.byShape.set(pulse.rf.shape, shiftNs);
      this.shotOver = this.roles.get(pulse) !== 'preparation';
    }
  }
}

const onRaster = (us: number): number => Math.round(us / RASTER_US) * RASTER_US;

/** Each start is rounded from its exact time, so the rounding never adds up. `cores` has one for each span. */
export function schedule(
  spans: Span[],
  cores: Core[],
  roles: Map<Block, Role>,
  durationNs: number,
): Schedule {
  const firstShiftNs = cores[0].gradientStartUs * NS_PER_US - spans[0].startNs;
  const anchors = new Anchors(roles, firstShiftNs);
  anchors.record(spans[0], firstShiftNs);
  const textrasUs: number[] = [];
  const shiftsNs = [firstShiftNs];
  let [clockUs, anchor] = [0, 0];
  for (let i = 1; i < spans.length; i++) {
    // Gradients between anchors give way to the next one.
    while (anchor < i || (anchor < spans.length - 1 && spans[anchor].kind === 'gradient')) anchor++;
    const [span, before, { gradientStartUs }] = [spans[i], cores[i - 1], cores[i]];
    const wantedNs = anchors.wantedFor(spans[anchor]);
    const wantedUs = (span.startNs + wantedNs) / NS_PER_US - gradientStartUs - clockUs;
    const textraUs = onRaster(textraFor(before, wantedUs));
    textrasUs.push(textraUs);
    clockUs += before.rowUs(textraUs);
    shiftsNs.push((clockUs + gradientStartUs) * NS_PER_US - span.startNs);
    anchors.record(span, before.rowUs(0) - wantedUs > RASTER_US / 2 ? shiftsNs[i] : wantedNs);
  }
  // The last TR is as long as the others, so that the scan can be repeated.
  const endUs = (durationNs + Math.max(anchors.pulseShiftNs - Math.max(firstShiftNs, 0), 0)) / NS_PER_US;
  textrasUs.push(onRaster(textraFor(cores[cores.length - 1], endUs - clockUs)));
  return { textrasUs, shiftsNs };
}
