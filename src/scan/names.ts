import { inputError, type InputError } from './diagnostic.js';
import { quote } from './text.js';

/** A name as a plain relative path with `/`, or undefined where it would lead outside its folder. */
export function insideName(name: string): string | undefined {
  if (/^([\\/]|[a-z]:)/i.test(name) || name.includes('\0')) return undefined;
  const parts = name.split(/[\\/]/).filter((part) => part !== '' && part !== '.');
  return parts.includes('..') ? undefined : parts.join('/');
}

export function leadsOutside(name: string, place: { file?: string; line?: number }): InputError {
  return inputError('file-syntax', `${quote(name)} leads outside the folder`, {
    ...place,
    remedy: 'copy the file into the folder, and give its plain name',
  });
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(row[j] + Number(a[i] !== b[j]), row[j + 1] + 1, next[j] + 1));
    }
    row = next;
  }
  return row[b.length];
}

const MOST_EDITS = 2;
const LONGEST_NAME = 100;
const stemOf = (name: string): string => name.replace(/^.*\//, '').replace(/(?<=.)\..*$/, '');

/** The candidate that `name` most likely stands for: another letter case, a slip, another extension or folder. */
export function nearMatch(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of wanted.length > LONGEST_NAME ? [] : candidates) {
    const other = candidate.toLowerCase();
    let edits = Math.abs(other.length - wanted.length) > MOST_EDITS ? Infinity : editDistance(wanted, other);
    if (edits > Math.min(MOST_EDITS, wanted.length / 3)) {
      edits = stemOf(other) === stemOf(wanted) ? MOST_EDITS + 1 : Infinity;
    }
    if (edits < least && candidate !== name) [best, least] = [candidate, edits];
  }
  return best;
}

/** `file-missing`, naming a near match among the files that are there. */
export function missingFile(
  name: string,
  present: Iterable<string>,
  place: { file?: string; line?: number } = { file: name },
): InputError {
  const near = nearMatch(name, present);
  return inputError(
    'file-missing',
    `there is no file ${quote(name)}${near ? `, but there is ${quote(near)}` : ''}`,
    {
      ...place,
      remedy: near ? 'rename that file, or correct the name' : 'add the file, or correct the name',
    },
  );
}
