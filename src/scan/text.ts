import { formatCount, inputError, type InputError } from './diagnostic.js';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

const SNIFFED_BYTES = 256;

/** By the byte-order mark or, without one, by where the zero bytes lie. */
export function detectEncoding(bytes: Uint8Array, file: string): TextEncoding {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, i) => bytes[i] === byte);
  if (startsWith(0xff, 0xfe, 0, 0) || startsWith(0, 0, 0xfe, 0xff)) {
    throw inputError('file-syntax', 'the text is in UTF-32', { file, line: 1, remedy: 'save it as UTF-8' });
  }
  if (startsWith(0xff, 0xfe)) return 'utf-16le';
  if (startsWith(0xfe, 0xff)) return 'utf-16be';
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  head.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  const lead = (zeros[1] - zeros[0]) / head.length;
  if (Math.abs(lead) > 1 / 3) return lead > 0 ? 'utf-16le' : 'utf-16be';
  return 'utf-8';
}

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** UTF-8 where it is valid, and otherwise Latin-1. A byte-order mark is dropped. */
export function decodeBytes(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    return new TextDecoder('latin1').decode(bytes);
  }
}

/** A text file as people save it (UTF-8, UTF-16 or Latin-1; LF, CRLF or CR), with every line ended by `\n`. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes, file);
  const text = encoding === 'utf-8' ? decodeBytes(bytes) : new TextDecoder(encoding).decode(bytes);
  return text.replace(/\r\r\n|\r\n?/g, '\n');
}

export const encodeText = (text: string): Uint8Array => new TextEncoder().encode(text);

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A decimal number, with any of the dashes that pass for a minus sign. NaN for anything else. */
export function parseNumber(field: string): number {
  if (NUMBER.test(field)) return Number(field);
  const text = field.replace(/[\u2212\u2010-\u2013]/g, '-');
  return NUMBER.test(text) ? Number(text) : NaN;
}

/** A user's text in quotes, cut to a length that suits a message. */
export const quote = (text: string): string => `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;

export { formatCount };

/** A count with its noun, such as "1 row" or "1,024 rows". */
export const counted = (count: number, noun: string, many = `${noun}s`): string =>
  `${formatCount(count)} ${count === 1 ? noun : many}`;

export function tooLarge(file: string, what: string, limitBytes: number): InputError {
  const limit =
    limitBytes >= 2 ** 20
      ? `${formatCount(Math.round(limitBytes / 2 ** 20))} MiB`
      : counted(limitBytes, 'byte');
  return inputError('too-large', `${what} is larger than the limit of ${limit}`, {
    file,
    remedy: 'check that this is the file you meant, or split the work',
  });
}

export function formatBytes(bytes: number): string {
  const units = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}
