// Where the segments of a file without TRID labels could start.
import { GUARD_US, type Pge2Timing } from '../../interpreter/pge2/timing.js';
import { groupBy } from '../../math/lists.js';
import { adcEndNs, endOf, NS_PER_US, startOf, type Block, type Rf } from '../../pulseq/sequence.js';
import { ZERO_GRADIENT_HZ_PER_M } from '../../scan/pge2.js';
import { counted, formatCount } from '../../scan/text.js';
import { isPureDelay } from './base-blocks.js';
import type { FaultText } from './faults.js';

/** A pulse of unstated use refocuses from this flip angle on. */
const REFOCUSING_DEG = 100;
const [SEGMENTS_SHOWN, STARTS_SHOWN] = [8, 4];

/** Whether a gradient is on where a block starts, or where it ends. */
function isOn({ gradients, durationNs }: Block, atEnd: boolean): boolean {
  return gradients.some((gradient) => {
    if (!gradient) return false;
    const { shape, amplitudeHzPerM } = gradient;
    const touches = atEnd ? endOf(shape) >= durationNs : startOf(shape) === 0;
    return touches && Math.abs(shape.values.at(atEnd ? -1 : 0)! * amplitudeHzPerM) > ZERO_GRADIENT_HZ_PER_M;
  });
}

/** For each block: whether an instance may end before it. Without `timing`, the guard times are left out. */
function allowedCuts(blocks: Block[], timing?: Pge2Timing): boolean[] {
  let busyUntilNs = 0;
  let leftOn = false;
  return blocks.map((block) => {
    const { startNs, rf, adc } = block;
    const allowed = !leftOn && !isOn(block, false) && busyUntilNs <= startNs;
    if (block.durationNs > 0) leftOn = isOn(block, true);
    if (timing && rf) {
      const { timesNs, magnitudes, rasterNs } = rf.shape.written;
      const endNs = timesNs?.at(-1) ?? rf.shape.delayNs + magnitudes.length * rasterNs;
      busyUntilNs = Math.max(busyUntilNs, startNs + endNs + (timing.rfWaitUs + GUARD_US.afterRf) * NS_PER_US);
    }
    if (timing && adc)
      busyUntilNs = Math.max(busyUntilNs, startNs + adcEndNs(adc) + timing.adcWaitUs * NS_PER_US);
    return allowed;
  });
}

const refocuses = ({ use, shape, amplitudeHz }: Rf): boolean =>
  use === 'r' || (use === 'u' && shape.flipDegPerHz * Math.abs(amplitudeHz) >= REFOCUSING_DEG);

/** An instance starts with each pulse that does not refocus, or as little before it as is allowed. */
function startsAtPulses(blocks: Block[], allowed: boolean[]): number[] {
  const transmits = blocks.some(({ rf }) => rf);
  const starts = [0];
  let cut = 0;
  let waiting = false;
  blocks.forEach(({ rf, adc, extras }, index) => {
    if (allowed[index] && !waiting) cut = index;
    // A trigger belongs with the pulse that follows it.
    waiting ||= extras?.triggerIn === true;
    if (!rf && !adc) return;
    if ((rf ? !refocuses(rf) : !transmits) && cut > starts[starts.length - 1]) starts.push(cut);
    [cut, waiting] = [0, false];
  });
  return starts;
}

/** The first block of each instance, for each segment. `baseIds` tells which blocks are alike. */
export function proposeSegments(
  blocks: Block[],
  baseIds: number[],
  timing: Pge2Timing,
): { starts: number[]; count: number }[] {
  let allowed = allowedCuts(blocks, timing);
  let starts = startsAtPulses(blocks, allowed);
  if (starts.length === 1) starts = startsAtPulses(blocks, (allowed = allowedCuts(blocks)));
  const keyOf = ([first, end]: number[]): string => baseIds.slice(first, end).join();
  const whole = starts.map((first, i) => [first, starts[i + 1] ?? blocks.length]);
  const kinds = new Set(whole.map(keyOf));
  // A recovery delay after some TRs becomes a segment, so that those TRs stay like the others.
  const runs = whole.flatMap(([first, end]) => {
    let cut: number | undefined;
    for (let at = end - 1; at > first && isPureDelay(blocks[at]) && end - at <= STARTS_SHOWN; at--) {
      if (allowed[at] && kinds.has(keyOf([first, at]))) cut = at;
    }
    return cut === undefined
      ? [[first, end]]
      : [
          [first, cut],
          [cut, end],
        ];
  });
  return Array.from(groupBy(runs, keyOf).values(), (alike) => ({
    starts: alike.map(([first]) => first),
    count: alike[0][1] - alike[0][0],
  }));
}

export function describeProposal(segments: ReturnType<typeof proposeSegments>): FaultText {
  const parts = segments.slice(0, SEGMENTS_SHOWN).map(({ starts, count }, i) => {
    const shown = starts.slice(0, STARTS_SHOWN).map((first) => first + 1);
    const where = [
      ...shown,
      ...(starts.length > STARTS_SHOWN + 1 ? ['…'] : []),
      ...starts
        .slice(STARTS_SHOWN)
        .slice(-1)
        .map((first) => first + 1),
    ];
    return `TRID ${i + 1} at ${starts.length > 1 ? 'blocks' : 'block'} ${where.join(', ')} (${counted(starts.length, 'instance')} of ${counted(count, 'block')})`;
  });
  const more = segments.length - parts.length;
  return {
    rule: 'pge2-proposal',
    severity: 'note',
    message: `segments could start like this: ${parts.join('; ')}${more > 0 ? `; and ${formatCount(more)} more` : ''}`,
    remedy:
      more > 0
        ? 'so many segments mean that the TRs differ in shape: make each event once and scale it, and then set these labels'
        : 'set these labels, and check again',
  };
}
