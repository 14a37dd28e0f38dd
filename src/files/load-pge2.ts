// The pge2 code is loaded only when a scan for it is, to keep the start-up short.
import { resolveSettings, type Settings } from '../interpreter/settings.js';
import { toSegments } from '../pge2/convert/convert.js';
import { readPge } from '../pge2/file/read.js';
import { writePge } from '../pge2/file/write.js';
import { toScan } from '../pge2/scan/to-scan.js';
import type { Sequence } from '../pulseq/sequence.js';
import type { SourceFile } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { LIMITS } from '../scan/limits.js';
import type { Scan } from '../scan/model.js';
import { tooLarge } from '../scan/text.js';

/** Converts once, and gives the scan with the bytes of its .pge file, which may be asked for only if it has no error. */
export function compilePge(sequence: Sequence, settings: Settings): { scan: Scan; bytes: () => Uint8Array } {
  const segmented = toSegments(sequence, resolveSettings(settings), settings.pislquant);
  return { scan: toScan(segmented), bytes: () => writePge(segmented) };
}

export function loadPge(source: SourceFile, file: string, settings: Settings): Scan {
  const { timing } = resolveSettings({ ...settings, timing: settings.timing ?? 'pge2' });
  if (timing !== 'pge2' && timing !== 'ideal') {
    throw inputError('setting', `a .pge file cannot play with TOPPE's ${timing} timing`, {
      file,
      remedy: 'leave out --timing',
    });
  }
  if (source.size > LIMITS.seqBytes) throw tooLarge(file, 'the file', LIMITS.seqBytes);
  const segmented = readPge(source.bytes(), file);
  return toScan({ ...segmented, pislquant: settings.pislquant ?? segmented.pislquant });
}
