import { duration, figure } from '../../checks/format.js';
import type { Played, RunResult, ShardResult, SummaryLine } from '../../index.js';
import { describePlayed, describeReceiver } from '../../run/describe.js';
import { counted, formatBytes } from '../../scan/text.js';

export const labelled = (label: string, value: string, width = 9): string =>
  `${label.padEnd(width)} ${value}`;

/** What was played, then `lines`, and then how long it took. */
function summarise(played: Played, lines: SummaryLine[]): string[] {
  const { interpreter, rows, durationUs, solver, imperfections = [] } = played;
  return [
    ...(interpreter ? [{ label: 'Interpreter', value: interpreter }] : []),
    { label: 'Scan', value: `${counted(rows, 'row')}, ${duration(durationUs)} on the scanner` },
    ...imperfections.map((value, i) => ({ label: i === 0 ? 'With' : '', value })),
    ...describePlayed(played),
    ...(solver ? [{ label: 'Threads', value: String(solver.threads) }] : []),
    ...lines,
    { label: 'Took', value: `${figure(process.uptime(), 2)} s` },
  ].map(({ label, value }) => labelled(label, value, interpreter ? 'Interpreter'.length : undefined));
}

function describePfile(pfile: NonNullable<RunResult['pfile']>): SummaryLine[] {
  const sizes = [
    counted(pfile.frameSize, 'sample'),
    counted(pfile.views, 'view'),
    counted(pfile.echoes, 'echo', 'echoes'),
    counted(pfile.slices, 'slice'),
    counted(pfile.coils, 'coil'),
  ];
  const value = `${pfile.path}, ${formatBytes(pfile.bytes)}: ${sizes.join(' × ')}`;
  return [describeReceiver(pfile), { label: 'Pfile', value }];
}

export function describeRun(result: RunResult): string[] {
  const { acquisitions, coils, samples, pfile, raw, image, report, reconstruction = [] } = result;
  const shape = [counted(acquisitions, 'acquisition'), counted(coils, 'coil'), counted(samples, 'sample')];
  const lines = pfile ? describePfile(pfile) : [];
  if (raw) lines.push({ label: 'Raw', value: `${raw.join(', ')}: ${shape.join(' × ')}` });
  if (image) {
    lines.push({ label: 'Image', value: image.join(', ') });
    lines.push(...reconstruction.map((value) => ({ label: '', value })));
  }
  if (report) lines.push({ label: 'Report', value: report.join(', ') });
  return summarise(result, lines);
}

export function describeShard(result: ShardResult): string[] {
  const { path, index, count, digest } = result.shard;
  return summarise(result, [
    { label: 'Shard', value: `${path}: ${index}/${count} of run ${digest.slice(0, 12)}` },
  ]);
}
