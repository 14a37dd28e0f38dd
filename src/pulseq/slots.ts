import { remembered } from '../math/memo.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import { finding } from './findings.js';
import type { Block, Sequence } from './sequence.js';
import type { Span } from './span.js';

export interface Slot {
  slice: number;
  echo: number;
  view: number;
}

/** What a Pfile and the interpreter hold. */
const MOST = { slices: 2048, echoes: 16, views: 32_766 };
/** Labels that would leave the Pfile emptier than this are not followed. */
const SPARSEST = { slotsPerAcquisition: 64, spareSlots: 65_536 };

/** Counters that tell one volume from the next, and flags on data that belong to no image. */
const VOLUME_LABELS = ['REP', 'AVG', 'SET', 'PHS', 'ACQ'] as const;
const ASIDE_LABELS = ['NAV', 'NOISE', 'OFF'] as const;

/** What decides a readout's slot. */
interface SlotLabels {
  SLC: number;
  PAR: number;
  ECO: number;
  /** Absent where the views are simply counted. */
  LIN?: number;
  volume: string;
  aside: boolean;
}

function slotLabelsOf({ labels = {} }: Block): SlotLabels {
  const { SLC = 0, PAR = 0, ECO = 0, LIN } = labels;
  const aside = ASIDE_LABELS.some((name) => labels[name]);
  const volume = aside ? '' : VOLUME_LABELS.map((name) => labels[name]).join();
  return { SLC, PAR, ECO, LIN: aside ? undefined : LIN, volume, aside };
}

/** Gives how often a key has come before. */
function counter(): (key: string) => number {
  const counts = new Map<string, number>();
  return (key) => {
    const count = counts.get(key) ?? 0;
    counts.set(key, count + 1);
    return count;
  };
}

/** Slices are SLC, then PAR, then a bank for each volume. What would overwrite a slot goes to a further bank. */
function slotsByLabel(acquisitions: SlotLabels[]): { slots: Slot[]; repeated: boolean[] } {
  const [slc, par, eco, lin] = (['SLC', 'PAR', 'ECO', 'LIN'] as const).map((name) => {
    const least = acquisitions.reduce((low, labels) => Math.min(low, labels[name] ?? 0), 0);
    const most = acquisitions.reduce((high, labels) => Math.max(high, labels[name] ?? 0), 0);
    return { least, count: most - least + 1 };
  });
  const timesSeen = counter();
  const placed = acquisitions.map(({ SLC, PAR, ECO, LIN, volume, aside }) => {
    const plane = SLC - slc.least + slc.count * (PAR - par.least);
    const echo = ECO - eco.least;
    const before = timesSeen([aside, volume, plane, echo, LIN].join());
    const [line, lap] = LIN === undefined ? [before, 0] : [LIN - lin.least, before];
    const bank = [aside, volume, lap, Math.floor(line / MOST.views), Math.floor(echo / MOST.echoes)].join();
    return { plane, echo: echo % MOST.echoes, view: 1 + (line % MOST.views), bank, aside, lap };
  });
  const banks = new Map<string, number>();
  for (const last of [false, true]) {
    for (const { bank, aside } of placed) if (aside === last) remembered(banks, bank, () => banks.size);
  }
  return {
    slots: placed.map(({ plane, echo, view, bank }) => ({
      slice: 1 + plane + slc.count * par.count * (banks.get(bank) ?? 0),
      echo,
      view,
    })),
    repeated: placed.map(({ lap }) => lap > 0),
  };
}

/** The loop header's maxima. The slice count is even, as the guide asks. */
export function extentOf(slots: Iterable<Slot>): Slot {
  const most = { slice: 1, echo: 0, view: 1 };
  for (const { slice, echo, view } of slots) {
    most.slice = Math.max(most.slice, slice);
    most.echo = Math.max(most.echo, echo);
    most.view = Math.max(most.view, view);
  }
  return { ...most, slice: most.slice + (most.slice % 2) };
}

/** A slot of its own for each span that acquires, from slice 1 and view 1. */
export function assignSlots(
  sequence: Sequence,
  spans: Span[],
): { slots: Map<Span, Slot>; diagnostics: Diagnostic[] } {
  const acquiring = spans.filter(({ readouts }) => readouts.length > 0);
  const acquisitions = acquiring.map(({ readouts }) => {
    const all = readouts.map(slotLabelsOf);
    return all.find(({ aside }) => !aside) ?? all[0];
  });
  const result = (slots: Slot[], places: Span[], message: string): ReturnType<typeof assignSlots> => ({
    slots: new Map(acquiring.map((span, i) => [span, slots[i]])),
    diagnostics: finding(
      sequence.file,
      places.map(({ block }) => block),
      { rule: 'seq-labels', severity: 'note', message },
    ),
  });

  const { slots, repeated } = slotsByLabel(acquisitions);
  const { slice, echo, view } = extentOf(slots);
  const room = SPARSEST.slotsPerAcquisition * slots.length + SPARSEST.spareSlots;
  if (slice <= MOST.slices && slice * (echo + 1) * view <= room) {
    return result(
      slots,
      acquiring.filter((_, i) => repeated[i]),
      'this readout has the labels of an earlier one, so it goes to a later slice, where it overwrites nothing',
    );
  }
  const unlabelled = { SLC: 0, PAR: 0, ECO: 0, volume: '', aside: false };
  return result(
    slotsByLabel(acquisitions.map(() => unlabelled)).slots,
    acquiring.slice(0, 1),
    `the labels need ${slice} slices of ${view} views, too many for a Pfile, so the views are counted in the order played`,
  );
}
