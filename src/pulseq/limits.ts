import { inputError } from '../scan/diagnostic.js';
import { formatCount } from '../scan/text.js';

/** Stated in docs/how-to/pulseq.md. */
export const SEQ_LIMITS = {
  blocks: 2_000_000,
  /** Of the shapes, decompressed; and again of the events that are made from them. */
  shapeSamples: 50_000_000,
  adcSamples: 10_000_000,
  /** In one block's list. */
  extensions: 256,
  /** A day. */
  durationUs: 86_400e6,
  /** Of one row, and of all the scan's distinct waveforms, at 4 µs. */
  rowSamples: 5_000_000,
  waveformSamples: 40_000_000,
  /** The shape samples that those waveforms are made from. */
  resampled: 400_000_000,
} as const;

export interface Place {
  file: string;
  line?: number;
}

export function demandAtMost(count: number, most: number, what: string, place: Place): void {
  if (count <= most) return;
  throw inputError('too-large', `more than ${formatCount(most)} ${what}`, {
    remedy: 'check the file for a wrong number, or split the sequence',
    file: place.file,
    line: place.line,
  });
}
