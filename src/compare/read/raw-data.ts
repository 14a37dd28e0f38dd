/** Where an acquisition is stored, as the loop counts: slices and views from 1, echoes from 0. */
export interface SlotAddress {
  slice: number;
  echo: number;
  view: number;
}

/** A file of raw data, as a list of acquisitions. */
export interface RawData {
  file: string;
  format: 'Pfile' | 'ISMRMRD' | '.npy' | '.mat';
  acquisitions: number;
  coils: number;
  /** In the longest acquisition. */
  samples: number;
  /** Each acquisition's own, where they may differ. */
  lengths?: ArrayLike<number>;
  dwellUs?: number;
  slots?: SlotAddress[];
  /** The slots are made from ISMRMRD's counters, and are not a loop's. */
  fromCounters?: boolean;
  /** One acquisition: for each coil, (sample, real and imaginary) in time order, zero-filled to `samples`. */
  read(acquisition: number): Float64Array[];
}

/** Other files than Pfiles are held whole while they are read. */
export const MOST_FILE_BYTES = 2 ** 31 - 1;

/** The value that all share, if there is one. */
export const sharedValue = (values: number[]): number | undefined =>
  values[0] > 0 && values.every((value) => value === values[0]) ? values[0] : undefined;

/** A line of `samples`, from the `length` complex values that start at `first` and lie `stride` apart. */
export function lineOf(
  values: ArrayLike<number>,
  {
    samples,
    length = samples,
    first = 0,
    stride = 1,
  }: Partial<Record<'length' | 'first' | 'stride', number>> & { samples: number },
): Float64Array {
  const line = new Float64Array(2 * samples);
  for (let i = 0, at = 2 * first; i < 2 * length; i += 2, at += 2 * stride) {
    line[i] = values[at];
    line[i + 1] = values[at + 1];
  }
  return line;
}

export const eachCoil = (coils: number, line: (coil: number) => Float64Array): Float64Array[] =>
  Array.from({ length: coils }, (_, coil) => line(coil));
