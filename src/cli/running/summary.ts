import { counted, duration, figure } from '../../checks/format.js';
import type { Played, RunResult, ShardResult } from '../../index.js';
import { formatBytes } from '../../run/limits.js';

const SOLVER_NAMES = { reference: 'reference', points: 'fast, for point spins', tissue: 'tissue' } as const;

export const labelled = (label: string, text: string): string => `${label.padEnd(8)} ${text}`;

function describePlayed({ rows, durationUs, phantom, solver }: Played): string[] {
  const lines = [
    labelled('Scan', `${counted(rows, 'row')}, ${duration(durationUs)} on the scanner, on ${phantom}`),
  ];
  if (!solver) return lines;
  const { method, threads, estimatedError } = solver;
  const error = estimatedError === undefined ? '' : `, estimated error ${figure(100 * estimatedError, 2)} %`;
  return [...lines, labelled('Solver', `${SOLVER_NAMES[method]}, ${counted(threads, 'thread')}${error}`)];
}

function describePfile(pfile: NonNullable<RunResult['pfile']>): string[] {
  const { path, bytes, frameSize, views, echoes, slices, coils, pointSize, peak, gain, saturatedSamples } =
    pfile;
  const sizes = [
    counted(frameSize, 'sample'),
    counted(views, 'view'),
    counted(echoes, 'echo', 'echoes'),
    counted(slices, 'slice'),
    counted(coils, 'coil'),
  ];
  const saturated = saturatedSamples > 0 ? `, ${counted(saturatedSamples, 'sample')} saturated` : '';
  const level = `peak signal ${Number(peak.toPrecision(4))}, gain ${Number(gain.toPrecision(6))}${saturated}`;
  return [
    labelled('Pfile', `${path}, ${formatBytes(bytes)}: ${sizes.join(' × ')}`),
    labelled('', `int${8 * pointSize}, ${level}`),
  ];
}

const describeTime = (): string => labelled('Took', `${figure(process.uptime(), 2)} s`);

export function describeRun(result: RunResult): string[] {
  const { acquisitions, coils, samples, pfile, raw, image, report, reconstruction = [] } = result;
  const shape = [counted(acquisitions, 'acquisition'), counted(coils, 'coil'), counted(samples, 'sample')];
  return [
    ...describePlayed(result),
    ...(pfile ? describePfile(pfile) : []),
    ...(raw ? [labelled('Raw', `${raw.join(', ')}: ${shape.join(' × ')}`)] : []),
    ...(image
      ? [labelled('Image', image.join(', ')), ...reconstruction.map((line) => labelled('', line))]
      : []),
    ...(report ? [labelled('Report', report.join(', '))] : []),
    describeTime(),
  ];
}

export function describeShard(result: ShardResult): string[] {
  const { path, index, count, digest } = result.shard;
  const shard = labelled('Shard', `${path}: ${index}/${count} of run ${digest.slice(0, 12)}`);
  return [...describePlayed(result), shard, describeTime()];
}
