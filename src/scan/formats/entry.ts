import type { Diagnostic } from '../diagnostic.js';
import { Findings } from '../findings.js';
import { encodeText } from '../text.js';
import { linesOf, noteEncoding } from './lines.js';

/** A file name, and where it was given. */
export interface Named {
  name: string;
  file: string;
  line?: number;
}

/** The files that toppeN.entry names. */
export interface Entry {
  modules: Named;
  loop: Named;
  b1?: Named;
  frame?: Named;
  cores?: Named;
}

export const isEntryName = (name: string): boolean => /^[^.].*\.(entry|meta)$/is.test(name);

export function readEntry(bytes: Uint8Array, file: string, warnings: Diagnostic[] = []): Entry {
  const findings = new Findings(file);
  noteEncoding(bytes, findings);
  const lines = linesOf(bytes, findings).filter(({ text }) => !text.startsWith('#'));
  if (lines.length === 2 && /^\d+$/.test(lines[0].text)) {
    const message =
      'this entry file of two lines is for the version 7 interpreter, and names no file of this scan';
    const remedy =
      'modules.txt and scanloop.txt are read instead; for versions 3 to 6 the scanner needs an entry file that names them';
    findings.warn('entry-version', message, remedy, 1);
    findings.close(warnings);
    const usual = (name: string): Named => ({ name, file: name });
    return { modules: usual('modules.txt'), loop: usual('scanloop.txt') };
  }
  // The first item is the folder on the scanner, which may be left blank. The files lie beside the entry file instead.
  const folderLeftBlank = lines[0]?.number === 2 && /\.txt$/i.test(lines[0].text);
  const [modules, loop, b1, frame, , cores] = lines
    .slice(folderLeftBlank ? 0 : 1)
    .map(({ fields, number }): Named => ({ name: fields[0], file, line: number }));
  if (!loop) {
    const remedy =
      'give the folder on the scanner, the module list, the loop file, the B1 module and the readout module, one a line';
    throw findings.fatal(
      'file-syntax',
      'the file ends before it names the loop file',
      remedy,
      (lines.at(-1)?.number ?? 0) + 1,
    );
  }
  findings.close(warnings);
  return { modules, loop, b1, frame, cores };
}

export function writeEntry(b1: string, frame: string, cores?: string): Uint8Array {
  return encodeText(
    [
      '/usr/g/research/pulseq/',
      'modules.txt',
      'scanloop.txt',
      b1,
      frame,
      'seqstamp.txt',
      ...(cores ? [cores] : []),
      '',
    ].join('\n'),
  );
}
