// The stretches of a module's waveform that become blocks: what is on, with at most one RF event in each.
import type { Core } from '../interpreter/createseq.js';
import type { SampleRange } from '../physics/pulses.js';
import { rfEventsOf } from '../physics/rf-events.js';
import { RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';

/** Its samples may reach outside the waveform, where they are 0. */
export interface BlockStretch extends SampleRange {
  rf?: SampleRange;
  adc?: SampleRange;
  /** On the logical axes, in the file's integers. One that is off throughout is absent. */
  gradients: (Float64Array | undefined)[];
  /** Whether a gradient is on in its first sample, and in its last. */
  startsOn: boolean;
  endsOn: boolean;
}

/** pge2 takes a shape with fewer samples for corner points. */
const LEAST_SAMPLES = 4;

function lengthened({ first, end }: SampleRange, room: SampleRange): SampleRange {
  const longEnd = Math.max(end, Math.min(first + LEAST_SAMPLES, room.end));
  return { first: Math.min(first, Math.max(longEnd - LEAST_SAMPLES, room.first)), end: longEnd };
}

/** Where to part two RF events: best where the gradients are off, and else where they are level. */
function cutBetween(channels: Int16Array[], before: SampleRange, after: SampleRange): number {
  const [from, to] = [before.end + LEAST_SAMPLES, after.first - LEAST_SAMPLES];
  let level: number | undefined;
  for (let i = to; i >= from; i--) {
    if (channels.every((g) => g[i - 1] === 0 && g[i] === 0)) return i;
    if (channels.every((g) => g[i - 1] === g[i])) level ??= i;
  }
  return level ?? to;
}

function stretchIn(
  room: SampleRange,
  channels: Int16Array[],
  events: Pick<BlockStretch, 'rf' | 'adc'>,
): BlockStretch[] {
  const isOn = (i: number): boolean => channels.some((g) => g[i]);
  let { first: firstOn, end: endOn } = room;
  while (firstOn < endOn && !isOn(firstOn)) firstOn++;
  while (firstOn < endOn && !isOn(endOn - 1)) endOn--;
  const rf = events.rf && lengthened(events.rf, room);
  // A zero at each end lets a gradient start and end at 0, as Pulseq asks.
  const on = firstOn < endOn && {
    first: Math.max(firstOn - 1, room.first),
    end: Math.min(endOn + 1, room.end),
  };
  const held = [on, rf, events.adc].filter((range) => typeof range === 'object');
  if (held.length === 0) return [];
  const { first, end } = lengthened(
    { first: Math.min(...held.map(({ first }) => first)), end: Math.max(...held.map(({ end }) => end)) },
    room,
  );
  const gradients = channels.map((g) => {
    const values = Float64Array.from({ length: end - first }, (_, i) => g[first + i] ?? 0);
    return values.some(Boolean) ? values : undefined;
  });
  return [{ first, end, rf, adc: events.adc, gradients, startsOn: isOn(first), endsOn: isOn(end - 1) }];
}

export function stretchesOf(core: Core, waveform: Waveform, acquires: boolean): BlockStretch[] {
  const { mod, gradientStartUs, windowFirst, windowSamples } = core;
  const channels = [waveform.gx, waveform.gy, waveform.gz];
  const afterUs = core.rowUs(0) - gradientStartUs - mod.samples * RASTER_US;
  const first = gradientStartUs >= RASTER_US ? -1 : 0;
  const end = mod.samples + Number(afterUs >= RASTER_US);
  const pulses = core.kind === 'rf' ? rfEventsOf(core, waveform) : [];
  if (pulses.length === 0) {
    const reads = acquires && windowSamples > 0;
    const adc = reads ? { first: windowFirst, end: windowFirst + windowSamples } : undefined;
    return stretchIn({ first, end }, channels, { adc });
  }
  const cuts = [first, ...pulses.slice(1).map((pulse, i) => cutBetween(channels, pulses[i], pulse)), end];
  return pulses.flatMap((rf, i) => stretchIn({ first: cuts[i], end: cuts[i + 1] }, channels, { rf }));
}
