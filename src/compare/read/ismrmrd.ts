import type { Dataset } from 'h5wasm';
import { withHdf5 } from '../../files/hdf5.js';
import { rangeOf } from '../../math/lists.js';
import { inputError, type InputError } from '../../scan/diagnostic.js';
import { eachCoil, lineOf, sharedValue, type RawData, type SlotAddress } from './raw-data.js';

type Members = NonNullable<Dataset['metadata']['compound_type']>['members'];

interface Acquisition {
  head: Record<'number_of_samples' | 'active_channels' | 'sample_time_us', number> & {
    flags: bigint;
    idx: Record<string, number>;
    user_int: number[];
  };
  data: Float32Array;
}

const NOISE_FLAG = 1n << 18n;
/** The library's memory is of 32 bits. */
const ROWS_AT_ONCE = 256;

/** The library gives a compound as a list. */
const byName = (values: unknown[], members: Members): unknown =>
  Object.fromEntries(
    members.map(({ name, compound_type }, i) => [
      name,
      compound_type ? byName(values[i] as unknown[], compound_type.members) : values[i],
    ]),
  );

/** Partitions count as slices, as a TOPPE loop stores them. */
function counterSlots(rows: Acquisition[]): SlotAddress[] {
  const partitions = rangeOf(rows.map(({ head }) => head.idx.kspace_encode_step_2))[1] + 1;
  return rows.map(({ head: { idx } }) => ({
    slice: idx.slice * partitions + idx.kspace_encode_step_2 + 1,
    echo: idx.contrast,
    view: idx.kspace_encode_step_1 + 1,
  }));
}

export function readIsmrmrd(bytes: Uint8Array, file: string): Promise<RawData> {
  const refuse = (message: string): InputError =>
    inputError('file-syntax', message, { file, remedy: 'give an ISMRMRD file that holds acquisitions' });
  return withHdf5(bytes, refuse, (hdf5) => {
    const tableOf = (group: string): Dataset | null => hdf5.get(`${group}/data`) as Dataset | null;
    const holds = (group: string): boolean =>
      ((hdf5.get(group) as { keys?: () => string[] }).keys?.().includes('data') &&
        tableOf(group)?.metadata?.compound_type?.members.some(({ name }) => name === 'head')) ??
      false;
    const groups = hdf5.keys().filter(holds);
    const group = groups.includes('dataset') ? 'dataset' : groups[0];
    if (!group) throw refuse('this HDF5 file has no ISMRMRD acquisitions');
    const table = tableOf(group)!;
    const { members } = table.metadata.compound_type!;
    const [count] = table.shape!;
    // Each acquisition's header takes hundreds of bytes.
    if (count > bytes.length / 8) throw refuse('the file claims more acquisitions than it can hold');
    const all: Acquisition[] = [];
    for (let at = 0; at < count; at += ROWS_AT_ONCE) {
      const part = table.slice([[at, Math.min(at + ROWS_AT_ONCE, count)]]) as unknown[][];
      all.push(...part.map((row) => byName(row, members) as Acquisition));
    }

    // Ours hold the loop's slots, and their noise is an acquisition of the scan. A scanner adds its own before it.
    const isOurs = String((hdf5.get(`${group}/xml`) as Dataset | null)?.value).includes(
      '<systemVendor>toppe-sim<',
    );
    const rows = isOurs ? all : all.filter(({ head }) => !(BigInt(head.flags) & NOISE_FLAG));
    const lengths = rows.map(({ head }) => head.number_of_samples);
    const [fewest, coils] = rangeOf(rows.map(({ head }) => head.active_channels));
    if (fewest !== coils) throw refuse(`its acquisitions have from ${fewest} to ${coils} coils`);
    if (rows.some(({ data }, i) => data.length !== 2 * coils * lengths[i])) {
      throw refuse('an acquisition has another size than its header states');
    }
    const samples = rangeOf(lengths)[1];
    return {
      ...{ file, format: 'ISMRMRD', acquisitions: rows.length, coils, samples, lengths },
      dwellUs: sharedValue(rows.map(({ head }) => head.sample_time_us)),
      slots: isOurs
        ? rows.map(
            ({
              head: {
                user_int: [, slice, echo, view],
              },
            }) => ({ slice, echo, view }),
          )
        : counterSlots(rows),
      fromCounters: !isOurs,
      read: (i) =>
        eachCoil(coils, (coil) =>
          lineOf(rows[i].data, { samples, length: lengths[i], first: coil * lengths[i] }),
        ),
    };
  });
}
