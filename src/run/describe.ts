import type { SummaryLine } from '../checks/summary/describe.js';
import { figure } from '../checks/format.js';
import type { PfileSummary } from '../receiver/pfile/write.js';
import { counted } from '../scan/text.js';
import type { Played } from './job.js';
import { describeVoxel } from './phantom.js';

const SOLVER_NAMES = { reference: 'reference', points: 'point spins', tissue: 'tissue' } as const;

/** The lines that both the command's summary and the report have. They do not depend on the machine. */
export function describePlayed({ phantom, voxelMm, solver }: Played): SummaryLine[] {
  const lines = [
    { label: 'Phantom', value: voxelMm ? `${phantom}, on a grid of ${describeVoxel(voxelMm)}` : phantom },
  ];
  if (!solver) return lines;
  const { method, estimatedError } = solver;
  const error = estimatedError === undefined ? '' : `, estimated error ${figure(100 * estimatedError, 2)} %`;
  return [...lines, { label: 'Solver', value: SOLVER_NAMES[method] + error }];
}

export function describeReceiver(pfile: PfileSummary): SummaryLine {
  const { coils, pointSize, noise, seed, peak, gain, saturatedSamples } = pfile;
  const parts = [
    counted(coils, 'coil'),
    `peak signal ${Number(peak.toPrecision(4))}`,
    ...(noise > 0 ? [`noise ${noise} (seed ${seed})`] : []),
    `gain ${Number(gain.toPrecision(6))} to int${8 * pointSize}`,
    ...(saturatedSamples > 0 ? [`${counted(saturatedSamples, 'sample')} saturated`] : []),
  ];
  return { label: 'Receiver', value: parts.join(', ') };
}
