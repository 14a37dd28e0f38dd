import { inputError } from '../scan/diagnostic.js';

export interface NoiseOptions {
  /** The standard deviation of each sample's real and of its imaginary part, in the signal's units. Default: 0. */
  noise?: number;
  /** Chooses the noise. Default: 0. */
  seed?: number;
}

export interface ReceiverOptions extends NoiseOptions {
  /** Bytes in a real or an imaginary part of the Pfile. Default: 2. */
  pointSize?: 2 | 4;
  /** From the signal to the Pfile's integers. Default: `auto`, as a prescan would set it. */
  gain?: number | 'auto';
  /** Store each view last sample first, as the scanner does. Default: true. */
  reverse?: boolean;
  /** Flip slice 0 and the last slice against the rest, as scanners sometimes do. */
  quirks?: boolean;
  /** For the Pfile's header: `2018-11-21` or `2018-11-21T14:30`. Default: a fixed one. */
  date?: string;
}

const RECEIVER_DEFAULTS: Readonly<Required<ReceiverOptions>> = {
  noise: 0,
  seed: 0,
  pointSize: 2,
  gain: 'auto',
  reverse: true,
  quirks: false,
  date: '2000-01-01T00:00',
};

export const RECEIVER_OPTION_NAMES = Object.keys(RECEIVER_DEFAULTS) as (keyof ReceiverOptions)[];

/** Above this, noise would overflow single precision. */
export const MOST_NOISE = 1e30;

export type ResolvedReceiverOptions = Required<Omit<ReceiverOptions, 'reverse'>> & {
  reversed: boolean;
  time: string;
};

/** The date and time as the scanner writes them, if `text` is a real one. */
export function scannerDate(text: string): { date: string; time: string } | undefined {
  const match = /^((?:19|2[0-7])\d\d)-(\d\d)-(\d\d)(?:[T ]((?:[01]\d|2[0-3]):[0-5]\d)(?::[0-5]\d)?)?$/.exec(
    text,
  );
  if (!match) return undefined;
  const [, year, month, day, time = '00:00'] = match;
  const real = new Date(Date.UTC(+year, +month - 1, +day)).toISOString().startsWith(text.slice(0, 10));
  return real ? { date: `${month}/${day}/${String(+year - 1900).padStart(2, '0')}`, time } : undefined;
}

/** The receiver's own among `options`, with defaults for those not given. */
export function withReceiverDefaults(options: ReceiverOptions): Required<ReceiverOptions> {
  const entries = RECEIVER_OPTION_NAMES.map((name) => [name, options[name] ?? RECEIVER_DEFAULTS[name]]);
  return Object.fromEntries(entries) as Required<ReceiverOptions>;
}

/** Fills in the defaults, and refuses values that have no meaning. */
export function resolveReceiverOptions(options: ReceiverOptions): ResolvedReceiverOptions {
  const { noise, seed, pointSize, gain, reverse, quirks, date } = withReceiverDefaults(options);
  const refuse = (name: string, value: unknown, remedy: string): never => {
    throw inputError('setting', `the ${name} is ${String(value)}`, { remedy });
  };
  if (!(noise >= 0 && noise <= MOST_NOISE)) refuse('noise', noise, `give 0 to ${MOST_NOISE}`);
  if (!(Number.isSafeInteger(seed) && seed >= 0)) refuse('seed', seed, 'give a whole number, 0 or more');
  if (pointSize !== 2 && pointSize !== 4) refuse('point size', pointSize, 'give 2 or 4');
  if (gain !== 'auto' && !(Number.isFinite(gain) && gain > 0)) refuse('gain', gain, 'give a number above 0');
  const stamp = scannerDate(date) ?? refuse('date', date, 'give one such as 2018-11-21 or 2018-11-21T14:30');
  return { noise, seed, pointSize, gain, reversed: reverse, quirks, ...stamp };
}
