import { describeEffects } from '../../diff/effects.js';
import { convertToSeq, formatDiagnostic, type TimingProfile } from '../../index.js';
import { counted } from '../../scan/text.js';
import { openScan, type ScanFlags } from '../options.js';

export interface ConvertFlags extends ScanFlags {
  out: string;
  json?: boolean;
  force?: boolean;
  sourceTiming?: TimingProfile;
}

/** `convert <scan> --out x.seq`. */
export async function exportScan(path: string, flags: ConvertFlags): Promise<void> {
  const { out, json, force, sourceTiming, timing } = flags;
  const { scan, settings } = await openScan(path, {
    ...flags,
    timing: timing === 'pge2' ? sourceTiming : timing,
  });
  const conversion = await convertToSeq(scan, out, { ...settings, timing, sourceTiming, force });
  if (json) return console.log(JSON.stringify({ out, ...conversion }, null, 2));
  const { blocks, segments, acquisitions, durationUs, effects, diagnostics } = conversion;
  if (diagnostics.length > 0) console.error(`${diagnostics.map(formatDiagnostic).join('\n')}\n`);
  const size = [
    counted(blocks, 'block'),
    ...(segments ? [counted(segments, 'segment')] : []),
    counted(acquisitions, 'acquisition'),
    `${(durationUs / 1e6).toFixed(3)} s`,
  ];
  console.log(`Wrote ${out}: ${size.join(', ')}`);
  if (!effects)
    return console.log('Play it with --timing ideal: its delays hold the gaps of the interpreter.');
  console.log(['Under pge2:', ...describeEffects(effects)].join('\n  '));
}
