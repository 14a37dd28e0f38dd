import type { Settings } from '../interpreter/settings.js';
import { inputError } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';

/** A Pulseq file as a scan. */
export function loadSeq(path: string, settings: Settings): Promise<Scan> {
  void settings;
  return Promise.reject(inputError('file-syntax', 'Pulseq files are not read yet', { file: path }));
}
