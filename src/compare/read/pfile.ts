import { rangeOf } from '../../math/lists.js';
import type { Pfile } from '../../receiver/pfile/read.js';
import { RASTER_US } from '../../scan/constants.js';
import { eachCoil, lineOf, type RawData, type SlotAddress } from './raw-data.js';

/** The slots out to the farthest that hold anything: a scan fills less than its Pfile, and rounding may empty a view within. */
function usedSlots({ header, readView }: Pfile): SlotAddress[] {
  const all: SlotAddress[] = [];
  for (let slice = 0; slice < header.slices; slice++)
    for (let echo = 0; echo < header.echoes; echo++)
      for (let view = 0; view <= header.views; view++) all.push({ slice, echo, view });
  const coils = Array.from({ length: header.coils }, (_, coil) => coil);
  const filled = new Set(
    all.filter(({ slice, echo, view }) =>
      coils.some((coil) => readView(coil, slice, echo, view).some(Boolean)),
    ),
  );
  if (filled.size === 0) return [];
  const [slices, echoes, views] = (['slice', 'echo', 'view'] as const).map(
    (axis) => rangeOf([...filled].map((slot) => slot[axis]))[1],
  );
  // Slice 0 and view 0 take dummy shots, if anything.
  return all.filter((slot) =>
    slot.slice === 0 || slot.view === 0
      ? filled.has(slot)
      : slot.slice <= slices && slot.echo <= echoes && slot.view <= views,
  );
}

export function pfileData(pfile: Pfile, reversed: boolean): RawData {
  const { coils, frameSize: samples } = pfile.header;
  const slots = usedSlots(pfile);
  const read = (acquisition: number): Float64Array[] => {
    const { slice, echo, view } = slots[acquisition];
    const order = reversed && { first: samples - 1, stride: -1 };
    return eachCoil(coils, (coil) => lineOf(pfile.readView(coil, slice, echo, view), { samples, ...order }));
  };
  return {
    file: pfile.path,
    format: 'Pfile',
    acquisitions: slots.length,
    coils,
    samples,
    dwellUs: RASTER_US,
    slots,
    read,
  };
}
