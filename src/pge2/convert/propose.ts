// Where the segments of a file without TRID labels could start.
import { eventNamesOf } from '../../interpreter/pge2/events.js';
import { GUARD_US, type Pge2Timing } from '../../interpreter/pge2/timing.js';
import { groupBy } from '../../math/lists.js';
import { adcEndNs, endOf, NS_PER_US, startOf, type Block, type Rf } from '../../pulseq/sequence.js';
import { ZERO_GRADIENT_HZ_PER_M, type ProposedSegment } from '../../scan/pge2.js';
import { counted, formatCount } from '../../scan/text.js';
import { isPureDelay } from './base-blocks.js';
import { blockName, type FaultText } from './faults.js';

/** A pulse of unstated use refocuses from this flip angle on. */
const REFOCUSING_DEG = 100;
/** No pulse refocuses what is older than this. */
const RESTED_NS = 500e6;
/** Within this share of half the echo spacing. */
const AT_ECHO = 0.1;
/** More variants of one TR than this come from gradients that were made inside the loop. */
const MOST_VARIANTS = 3;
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

const mayRefocus = ({ use, shape, amplitudeHz }: Rf): boolean =>
  use === 'r' || (use === 'u' && shape.flipDegPerHz * Math.abs(amplitudeHz) >= REFOCUSING_DEG);

/** The blocks whose pulses need no magnetisation from an earlier one. Without any pulse, those that receive. */
function openersOf(blocks: Block[]): Set<Block> {
  const events = blocks.filter(({ rf, adc }) => rf || adc);
  if (!events.some(({ rf }) => rf)) return new Set(events);
  const openers = new Set<Block>();
  /** The last excitation's time, the last refocusing's, and the time between the excitation and the first. */
  let [excitedNs, refocusedNs, tauNs] = [-Infinity, -Infinity, 0];
  let read = false;
  events.forEach((block, i) => {
    const { rf, adc, startNs } = block;
    if (rf) {
      const nowNs = startNs + rf.centreNs;
      const next = events[i + 1]?.rf;
      const inverts = rf.use === 'u' && read && !adc && next !== undefined && !mayRefocus(next);
      const rested = nowNs - Math.max(excitedNs, refocusedNs) > RESTED_NS;
      if (mayRefocus(rf) && !rested && !inverts) [refocusedNs, tauNs] = [nowNs, tauNs || nowNs - excitedNs];
      else {
        // A pulse at the echo tips it back up, and so ends a preparation.
        if (!(Math.abs(nowNs - refocusedNs - tauNs) < AT_ECHO * tauNs)) openers.add(block);
        [excitedNs, tauNs] = [nowNs, 0];
      }
    }
    read = adc !== undefined;
  });
  return openers;
}

/** An instance starts with each opener, or as little before it as is allowed. */
function startsAtPulses(blocks: Block[], allowed: boolean[]): number[] {
  const openers = openersOf(blocks);
  const starts = [0];
  let cut = 0;
  let waiting = false;
  blocks.forEach((block, index) => {
    if (allowed[index] && !waiting) cut = index;
    // A trigger belongs with the pulse that follows it.
    waiting ||= block.extras?.triggerIn === true;
    if (!block.rf && !block.adc) return;
    if (openers.has(block) && cut > starts[starts.length - 1]) starts.push(cut);
    [cut, waiting] = [0, false];
  });
  return starts;
}

/** All of a block but the shapes of its gradients. */
const outlineOf = (block: Block): string =>
  [eventNamesOf(block), block.rf?.shape.id, block.adc?.samples, block.adc?.dwellNs].join();

/** Runs are the index of a first block, and that after the last. Each variant lists the runs that are alike. */
function toProposal(variants: number[][][], blocks: Block[], baseIds: number[]): ProposedSegment[] {
  const segmentOf = (runs: number[][]): ProposedSegment => ({
    blocks: runs[0][1] - runs[0][0],
    starts: runs.map(([first]) => first + 1).sort((a, b) => a - b),
  });
  const kinds = groupBy(variants, ([[first, end]]) => blocks.slice(first, end).map(outlineOf).join(';'));
  return [...kinds.values()]
    .flatMap((kind) => {
      if (kind.length <= MOST_VARIANTS) return kind.map(segmentOf);
      const [[[template, end]], [[other]]] = kind;
      const differs = baseIds.slice(template, end).findIndex((id, i) => id !== baseIds[other + i]);
      return [{ ...segmentOf(kind.flat()), remadeAt: other + differs + 1 }];
    })
    .sort((a, b) => a.starts[0] - b.starts[0]);
}

/** `baseIds` tells which blocks are alike. */
export function proposeSegments(blocks: Block[], baseIds: number[], timing: Pge2Timing): ProposedSegment[] {
  let allowed = allowedCuts(blocks, timing);
  let starts = startsAtPulses(blocks, allowed);
  if (starts.length === 1) starts = startsAtPulses(blocks, (allowed = allowedCuts(blocks)));
  const keyOf = ([first, end]: number[]): string => baseIds.slice(first, end).join();
  // Where every TR starts as the file does, before its pulse, its instance starts there too.
  const lead = starts[1];
  const leads = (first: number): boolean =>
    allowed[first - lead] && keyOf([first - lead, first]) === keyOf([0, lead]);
  if (lead && !blocks.slice(0, lead).some(({ rf, adc }) => rf || adc) && starts.slice(1).every(leads))
    starts = starts.slice(1).map((first) => first - lead);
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
  return toProposal([...groupBy(runs, keyOf).values()], blocks, baseIds);
}

export function describeProposal(segments: ProposedSegment[]): FaultText {
  const parts = segments.slice(0, SEGMENTS_SHOWN).map(({ starts, blocks }, i) => {
    const where =
      starts.length > STARTS_SHOWN + 1 ? [...starts.slice(0, STARTS_SHOWN), '…', starts.at(-1)] : starts;
    return `TRID ${i + 1} at ${starts.length > 1 ? 'blocks' : 'block'} ${where.join(', ')} (${counted(starts.length, 'instance')} of ${counted(blocks, 'block')})`;
  });
  const more = segments.length - parts.length;
  const remadeAt = segments.find((segment) => segment.remadeAt)?.remadeAt;
  const labels = 'set these labels, which --json lists in full, and check again';
  return {
    rule: 'pge2-proposal',
    severity: 'note',
    message: `segments could start like this: ${parts.join('; ')}${more > 0 ? `; and ${formatCount(more)} more` : ''}`,
    remedy: remadeAt
      ? `the shapes or lengths differ from one instance to the next, as in ${blockName(remadeAt - 1)}, so first make each gradient once and scale it; then ${labels}`
      : labels,
  };
}
