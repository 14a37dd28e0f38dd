// pgeN.entry, which tells the pge2 interpreter which file to play.
import { inputError } from '../diagnostic.js';
import { decodeText, encodeText } from '../text.js';
import type { Named } from './entry.js';

export const PGE_NAME = /\.pge$/i;

const SCANNER_FOLDER = '/srv/nfs/psd/usr/psd/pulseq/v7/sequences/';

/**
 * The name of the .pge file, without its folder on the scanner. Undefined for TOPPE's entry files, which name a
 * module list.
 */
export function readPgeEntry(bytes: Uint8Array, file: string): Named | undefined {
  const lines = decodeText(bytes, file)
    .split('\n')
    .map((text, i) => ({ text: text.trim().replace(/^"(.*)"$/, '$1'), line: i + 1 }))
    .filter(({ text }) => text !== '' && !text.startsWith('#'));
  const named = lines.find(({ text }) => PGE_NAME.test(text));
  if (!named && !(/(^|\/)pge\d+\.entry$/i.test(file) && lines.length <= 2)) return undefined;
  const [count, path] = lines;
  if (count?.text === '1' && path && lines.length === 2) {
    return { name: path.text.slice(path.text.search(/[^/\\]*$/)), file, line: path.line };
  }
  const [fault, line] =
    count?.text !== '1'
      ? ['its first line must be 1', count?.line ?? 1]
      : [
          path ? 'it goes on after the path' : 'it ends before it names the .pge file',
          lines[2]?.line ?? count.line + 1,
        ];
  throw inputError('file-syntax', `this is an entry file for pge2, but ${fault}`, {
    file,
    line,
    remedy: "give two lines: 1, and the .pge file's path on the scanner",
  });
}

export const writePgeEntry = (name: string): Uint8Array => encodeText(`1\n${SCANNER_FOLDER}${name}\n`);
