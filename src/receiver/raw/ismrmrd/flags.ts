// Each acquisition's flags, under the numbers of ismrmrd.h.
import {
  isImaging,
  type Counter,
  type Encoding,
  type Purpose,
  type Readout,
} from '../../../trajectory/encoding/model.js';

/** The most that a counter, a matrix size or a number of samples can be. */
export const MOST_COUNT = 0xffff;

/** ISMRMRD numbers its flags from 1. */
const bit = (flag: number): number => 2 ** (flag - 1);

const BY_PURPOSE: Record<Purpose, number> = {
  image: 0,
  noise: bit(19),
  'embedded calibration': bit(20),
  'separate calibration': bit(20),
  'image and calibration': bit(21),
  navigator: bit(23),
  dummy: bit(27),
};
const [REVERSE, PHASE_CORRECTION, LAST_IN_MEASUREMENT] = [22, 24, 25].map(bit);

const IMAGE: Counter[] = ['slice', 'contrast', 'phase', 'set', 'repetition'];

/** The flag of the first acquisition in each group that shares some counters. That of the last is the next. */
const FIRSTS: [flag: number, shared: Counter[]][] = [
  [1, [...IMAGE, 'average', 'step2']],
  [3, [...IMAGE, 'average']],
  [5, [...IMAGE, 'average']],
  [7, IMAGE],
  [9, ['contrast', 'repetition']],
  [11, ['phase', 'repetition']],
  [13, ['repetition']],
  [15, ['set', 'repetition']],
  [17, [...IMAGE, 'average', 'segment']],
];

/** For each acquisition, the readout whose counters it takes: its first that belongs to an image. */
export function leadingReadouts({ readouts }: Encoding): Readout[] {
  const leads: Readout[] = [];
  for (const readout of readouts) {
    const lead = leads[readout.acquisition];
    if (!lead || (isImaging(readout) && !isImaging(lead))) leads[readout.acquisition] = readout;
  }
  return leads;
}

export function flagsOf(leads: Readout[], { stacks }: Encoding): Uint32Array {
  const trains = new Set(stacks[0].geometry?.kind === 'echo-planar' ? stacks[0].readouts : []);
  const flags = Uint32Array.from(leads, (lead) => {
    const corrects = lead.purpose === 'navigator' && lead.stroke && trains.has(lead);
    return (corrects ? PHASE_CORRECTION : BY_PURPOSE[lead.purpose]) | (lead.reversed ? REVERSE : 0);
  });
  const imaging = leads.filter(isImaging);
  for (const [flag, shared] of FIRSTS) {
    const varying = shared.filter((counter) => imaging.some((lead) => lead[counter] !== imaging[0][counter]));
    const lasts = new Map<string, number>();
    for (const lead of imaging) {
      const key = varying.map((counter) => lead[counter]).join();
      if (!lasts.has(key)) flags[lead.acquisition] |= bit(flag);
      lasts.set(key, lead.acquisition);
    }
    for (const last of lasts.values()) flags[last] |= bit(flag + 1);
  }
  flags[leads.length - 1] |= LAST_IN_MEASUREMENT;
  return flags;
}
