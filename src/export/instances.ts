// Groups a scan's blocks into pge2's instances: one for each TR, ending where a wait has room for the gap after it.
import { GUARD_US, type Pge2Timing } from '../interpreter/pge2/timing.js';
import { up4 } from '../interpreter/timing.js';
import { IDENTITY, type Matrix3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { MATRIX_ROUNDING, rotationIn, undo } from './rotation.js';
import type { TimedBlock, TimedMark } from './timeline.js';

export interface GuardedBlock extends TimedBlock {
  /** When its RF or ADC event takes the control bus and frees it, from the block's start. */
  busUs?: [from: number, to: number];
  /** Whether all gradients are off just before it. */
  afterSilence: boolean;
  /** What is left of the wait before it, if an instance ends there. */
  spareUs: number;
  startsTr: boolean;
}

/** An instance without blocks only waits. */
export interface PlannedInstance {
  blocks: GuardedBlock[];
  rotation: Matrix3;
  /** The trigger that it waits for. */
  trigger?: TimedMark;
}

/** Without an excitation to part them, this many blocks are enough for one instance. */
const MANY_BLOCKS = 1024;

/** The delay with which an instance must open, for its first event's dead time. */
export const leadUs = ({ busUs }: GuardedBlock, { deadUs }: Pge2Timing): number =>
  busUs ? up4(Math.max(-deadUs - busUs[0], 0)) : 0;

function busOf({ stretch, shot }: TimedBlock, timing: Pge2Timing): GuardedBlock['busUs'] {
  const { rf, adc } = stretch;
  const usAt = (sample: number): number => (sample - stretch.first) * RASTER_US;
  if (adc) return [usAt(adc.first) + timing.adcWaitUs - GUARD_US.beforeAdc, usAt(adc.end) + timing.adcWaitUs];
  if (!rf || shot.rf?.amplitude === 0) return undefined;
  return [
    usAt(rf.first) + timing.rfWaitUs - GUARD_US.beforeRf,
    usAt(rf.end) + timing.rfWaitUs + GUARD_US.afterRf,
  ];
}

/** Call the result with the blocks in order. */
function guarder(timing: Pge2Timing): (block: TimedBlock) => GuardedBlock {
  let before: TimedBlock | undefined;
  let freeUs = 0;
  return (block) => {
    const { startUs, stretch } = block;
    const endUs = before?.endUs ?? 0;
    const afterSilence = startUs > endUs || !(before?.stretch.endsOn || stretch.startsOn);
    const guarded = { ...block, busUs: busOf(block, timing), afterSilence, spareUs: 0, startsTr: false };
    const neededUs = up4(Math.max(freeUs - endUs, 0)) + timing.ringdownUs + timing.deadUs;
    guarded.spareUs = startUs - endUs - neededUs - leadUs(guarded, timing);
    if (guarded.busUs) freeUs = Math.max(freeUs, startUs + guarded.busUs[1]);
    before = block;
    return guarded;
  };
}

/** Every wait is rounded to the raster, so half a step too little is no loss. */
const hasRoom = ({ spareUs }: GuardedBlock): boolean => spareUs >= -RASTER_US / 2;

/** Whether a block keeps its own shapes under a rotation, which it does if no axis that it uses turns otherwise. */
function keepsShapes({ shot, stretch }: TimedBlock, rotation: Matrix3): boolean {
  const left = undo(rotation, shot.rotation);
  const plays = (axis: number): boolean =>
    stretch.gradients[axis] !== undefined && shot.amplitudes[axis] !== 0;
  return left.every((value, i) => i % 4 === 0 || Math.abs(value) <= MATRIX_ROUNDING || !plays(i % 3));
}

/** An instance has one rotation. Where a second is needed and no wait has room for a new instance, the shapes are turned. */
function* byRotation(all: GuardedBlock[], trigger?: TimedMark): Generator<PlannedInstance> {
  let [first, rotation] = [0, IDENTITY];
  for (let i = 0; i < all.length; i++) {
    if (keepsShapes(all[i], rotation)) continue;
    const own = rotationIn(all[i].shot.rotation);
    if (!keepsShapes(all[i], own)) continue;
    let cut = i;
    while (cut > first && keepsShapes(all[cut - 1], own)) cut--;
    if (cut > first) {
      while (cut <= i && !hasRoom(all[cut])) cut++;
      if (cut > i) continue;
      yield { blocks: all.slice(first, cut), rotation, trigger: first === 0 ? trigger : undefined };
    }
    [first, rotation] = [cut, own];
  }
  yield { blocks: all.slice(first), rotation, trigger: first === 0 ? trigger : undefined };
}

/**
 * Where to end the instance that holds the excitation at `from`, now that the last block excites again.
 * A TR starts with the first pulse after the last readout. It is 0 where the gradients are never off.
 */
function cutOf(blocks: GuardedBlock[], from: number): number {
  const read = blocks.findLastIndex(({ shot }) => shot.daq);
  const start =
    read > from ? blocks.findIndex(({ stretch }, i) => i > read && stretch.rf) : blocks.length - 1;
  blocks[start].startsTr = true;
  const places = Array.from({ length: blocks.length - 1 - from }, (_, i) =>
    i < start - from ? start - i : from + 1 + i,
  );
  return places.find((i) => hasRoom(blocks[i])) ?? places.find((i) => blocks[i].afterSilence) ?? 0;
}

/** The instances, and then the scan's end. Trigger outputs go to `dropped`, as a .pge file holds none. */
export function* planInstances(
  items: Iterable<TimedBlock | TimedMark>,
  timing: Pge2Timing,
  dropped: (output: TimedMark) => void,
): Generator<PlannedInstance | TimedMark> {
  const guard = guarder(timing);
  let open: GuardedBlock[] = [];
  let trigger: TimedMark | undefined;
  /** The latest excitation's place in `open`, if it is not negative. */
  let excited = -1;
  function* close(count: number): Generator<PlannedInstance> {
    if (count > 0 || trigger) yield* byRotation(open.slice(0, count), trigger);
    [open, trigger, excited] = [open.slice(count), undefined, excited - count];
  }

  for (const item of items) {
    if (item.type === 'block') {
      const block = guard(item);
      const at = open.push(block) - 1;
      const excites = item.pulse?.role === 'excitation';
      const full = at >= MANY_BLOCKS && hasRoom(block);
      const cut = excites && excited >= 0 ? cutOf(open, excited) : full ? at : 0;
      if (excites) excited = at;
      if (cut > 0) yield* close(cut);
    } else if (item.type === 'trigger-out') dropped(item);
    else if (item.type === 'end' || item.startUs !== trigger?.startUs) {
      yield* close(open.length);
      if (item.type === 'end') yield item;
      else trigger = item;
    }
  }
}
