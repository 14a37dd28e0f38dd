import { concatBytes, encodeText } from '../../src/scan/text.js';

/** Gives a whole number from 0 up to, but not including, its argument. */
type Random = (bound: number) => number;
type Mutation = (bytes: Uint8Array, random: Random) => Uint8Array;

/** A Weyl sequence through a 32-bit mixer. */
function randomFrom(seed: number, index: number): Random {
  const mix = (value: number): number => {
    const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return (twice ^ (twice >>> 16)) >>> 0;
  };
  let state = mix(mix(seed) + index);
  return (bound) => Math.floor((mix((state = (state + 0x9e3779b9) | 0)) / 2 ** 32) * bound);
}

const NUMBERS =
  '0 1 -1 2 3 0.5 -0 32767 -32768 65536 2147483647 -2147483649 1e6 1.4e+06 1e15 1e308 1e999 1e-320 NaN Inf'.split(
    ' ',
  );
const WORDS = [
  ...[
    '\n',
    '\r',
    '\t',
    ' ',
    ',',
    ';',
    '"',
    '#',
    '-',
    '.',
    '\0',
    '\ufeff',
    '\u2212',
    '[',
    ']',
    '{',
    '}',
    '(',
    ')',
  ],
  ...['../', '/', '__proto__', 'constructor', 'null', 'word', ...NUMBERS],
];
const INTEGERS = [
  0, 1, 2, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0xffff, 0x7fffffff, 0xffffffff, 0x7fc00000, 0x7f800000,
];

const pick = <T>(list: readonly T[], random: Random): T => list[random(list.length)];
const noise = (length: number, random: Random): Uint8Array => Uint8Array.from({ length }, () => random(256));

/** Headers come first and decide most, so half the places lie near the start. */
const place = (bytes: Uint8Array, random: Random): number =>
  random(random(2) ? bytes.length + 1 : Math.min(bytes.length + 1, 400));

const splice = (
  bytes: Uint8Array,
  at: number,
  removed: number,
  added: Uint8Array = new Uint8Array(),
): Uint8Array => concatBytes([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);

function lineAround(bytes: Uint8Array, at: number): [from: number, to: number] {
  return [bytes.subarray(0, at).lastIndexOf(0x0a) + 1, bytes.indexOf(0x0a, at) + 1 || bytes.length];
}

const MUTATIONS: Mutation[] = [
  (bytes, random) => bytes.subarray(0, place(bytes, random)),
  (bytes, random) => splice(bytes, place(bytes, random), 1 + random(16)),
  (bytes, random) => splice(bytes, place(bytes, random), 1, noise(1, random)),
  (bytes, random) => splice(bytes, place(bytes, random), 0, noise(1 + random(16), random)),
  (bytes, random) => splice(bytes, place(bytes, random), random(2), encodeText(pick(WORDS, random))),
  function flipBit(bytes, random) {
    const at = place(bytes, random);
    return splice(bytes, at, 1, Uint8Array.of(bytes[at] ^ (1 << random(8))));
  },
  function setInteger(bytes, random) {
    const width = pick([2, 4], random);
    const value = pick(INTEGERS, random);
    const added = Uint8Array.from({ length: width }, (_, i) => value >>> (8 * i));
    const at = place(bytes, random);
    return splice(bytes, random(2) ? at - (at % width) : at, width, random(2) ? added : added.reverse());
  },
  function replaceNumber(bytes, random) {
    const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
    let from = place(bytes, random);
    while (from < bytes.length && !isDigit(bytes[from])) from++;
    while (isDigit(bytes[from - 1])) from--;
    let to = from;
    while (isDigit(bytes[to])) to++;
    return splice(bytes, from, to - from, encodeText(pick(NUMBERS, random)));
  },
  function dropLine(bytes, random) {
    const [from, to] = lineAround(bytes, place(bytes, random));
    return splice(bytes, from, to - from);
  },
  function copyLine(bytes, random) {
    const [at] = lineAround(bytes, place(bytes, random));
    return splice(bytes, at, 0, bytes.subarray(...lineAround(bytes, place(bytes, random))));
  },
];

/** Case `index` of a run: random bytes, or a seed that is mutated or truncated. The same arguments give the same bytes. */
export function fuzzCase(seeds: readonly Uint8Array[], seed: number, index: number): Uint8Array {
  const random = randomFrom(seed, index);
  if (random(16) === 0) return noise(random(2000), random);
  let bytes = pick(seeds, random);
  for (let left = 1 + random(2) * random(5); left > 0; left--) bytes = pick(MUTATIONS, random)(bytes, random);
  return bytes;
}
