import type { Program } from '../../interpreter/predownload.js';

/** Which interpreter a Pulseq file is taken to run on. A TOPPE scan's own files say that, so it has none. */
export function assumedInterpreter({ scan, interpreter, settings }: Program): string | undefined {
  if (!scan.adcEvents) return undefined;
  if (interpreter.name === 'pge2')
    return settings.timing === 'ideal' ? "pge2's segments, without its gaps (--timing ideal)" : 'pge2';
  if (scan.asWritten) return 'none: the file plays as written (--timing ideal)';
  return `toppev2b, converted for ${settings.timing} timing; see --timing pge2 and --timing ideal`;
}
