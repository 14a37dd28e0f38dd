import { totalmem } from 'node:os';
import type { Program } from '../../interpreter/predownload.js';
import type { TissuePhantom } from '../../phantom/model.js';
import type { SolveOptions } from '../api.js';
import type { Plan } from '../pool/job.js';
import { rangeOf } from '../range.js';
import { survey } from '../survey.js';
import type { PulseStep } from '../timeline.js';
import { AXES, dot, norm, vectorOf } from '../vector.js';
import { accuracyFor, DEFAULT_TOLERANCE } from './accuracy.js';
import { diameterMm, SELECTIVE_TURNS, siteVolumeMm3, type Frame, type Gradients } from './frame.js';
import { latticeFor } from './lattice.js';
import { materialOf, type Material } from './material.js';
import { directionsOf, spreadOf } from './pulse-spread.js';
import { sampleFor, somePositions } from './sampling.js';
import type { Setting } from './setting.js';
import { dealUnits } from './sharing.js';
import { fineBounds } from './sites.js';
import type { Findings, Unit } from './unit.js';
import { verdictOn } from './verdict.js';

export interface TissueTask {
  method: 'tissue';
  units: Unit[];
  frame: Frame;
  steps: number;
  diffuses: boolean;
  /** Whether the channels are a ring of coils. */
  ring: boolean;
}

const SAMPLE_PULSES = 6;
/** The time that all graphs, and all echoes, may take at nominal speeds before the solver caps them and says so. */
const BUDGET_NS = { graphs: 300e9, echoes: 300e9 };
const NS_PER_ECHO_SAMPLE_PLANE = 4;
const ECHOES = { least: 32, most: 4096 };
const BYTES_PER_THREAD = 1.5e9;

/** The largest receive sensitivity, by which signals are divided to stay in the range of exact sums. */
function strongestReceive(materials: Material[]): number {
  const peak = (field: number | Float32Array, { voxels }: Material): number =>
    typeof field === 'number'
      ? Math.abs(field)
      : voxels.reduce((most, voxel) => Math.max(most, Math.abs(field[voxel])), 0);
  const peaks = materials.flatMap(
    (material) => material.receive?.flatMap(({ re, im }) => [peak(re, material), peak(im, material)]) ?? [1],
  );
  return rangeOf(peaks)[1] || 1;
}

export function planTissue(
  program: Program,
  phantom: TissuePhantom,
  threads: number,
  options: SolveOptions,
): Plan<TissueTask> {
  const { grid } = phantom;
  const accuracy = accuracyFor(options.tolerance ?? DEFAULT_TOLERANCE);
  const ring = (options.coils ?? 1) > 1;
  const replaced = ring && phantom.tissues.some(({ receive = [] }) => receive.length > 1);
  const materials = phantom.tissues.flatMap(
    (tissue) => materialOf(replaced ? { ...tissue, receive: undefined } : tissue, grid) ?? [],
  );

  // Pulses that differ only in amplitude are judged by the strongest.
  const strongest = new Map<string, PulseStep>();
  const found = survey(program, options.withAdc ?? false, (pulse) => {
    if (Math.abs(pulse.amplitude) > Math.abs(strongest.get(pulse.family)?.amplitude ?? 0))
      strongest.set(pulse.family, pulse);
  });
  const pulses = [...strongest.values()].map(({ samples }) => spreadOf(samples()));
  const gradients: Gradients = {
    pulses,
    acts: (direction) => AXES.some((axis) => found.axesUsed[axis] && direction[axis] !== 0),
    travel: (direction) =>
      dot(
        vectorOf((axis) => Math.abs(direction[axis])),
        vectorOf((axis) => found.travel[axis]),
      ),
  };
  const { frame, slabs, error } = sampleFor(grid, materials, gradients, accuracy);
  const context = {
    frame,
    pulses,
    directions: directionsOf(pulses, SELECTIVE_TURNS / diameterMm(grid)),
    durationUs: found.durationUs + 1,
    accuracy,
  };

  const subdivisions = frame.reduce((product, { subdivision }) => product * subdivision, 1);
  const scale =
    (materials.reduce((sum, { total }) => sum + total, 0) || 1) * subdivisions * strongestReceive(materials);
  const allPlanes = materials.length * frame[2].voxels * frame[2].subdivision;
  const affordableEchoes =
    (BUDGET_NS.echoes * accuracy.effort) / (NS_PER_ECHO_SAMPLE_PLANE * found.samples * allPlanes);
  const band = frame.reduce((sum, { stepMm }) => sum + 1 / norm(stepMm), 0);
  const sampleEvery = Math.ceil(pulses.length / SAMPLE_PULSES);

  const settings = materials.map((material): Setting => {
    const positions = somePositions(material, grid);
    const rmsMm = AXES.map((axis) =>
      Math.sqrt(positions.reduce((sum, r) => sum + r[axis] ** 2, 0) / positions.length),
    );
    const voxelMm = AXES.map((axis) =>
      Math.max(...frame.map(({ stepMm, subdivision }) => Math.abs(stepMm[axis]) * subdivision)),
    );
    const { dfHz, r2PrimePerUs, b1 } = material;
    const flipRad = b1.mean * rangeOf(pulses.map((pulse) => pulse.flipRad))[1];
    return {
      material: { ...material, voxels: new Uint32Array(0) },
      frame,
      slabs,
      lattice: latticeFor(material, context),
      accuracy,
      reach: frame.map((axis) =>
        Math.max(axis.subdivision, ...fineBounds(material, axis).map((end) => Math.abs(end + axis.origin))),
      ),
      radPerUnit: [
        ...AXES.map((axis) => 2 * Math.PI * Math.hypot(rmsMm[axis], voxelMm[axis])),
        Math.hypot(2e-6 * Math.PI * dfHz.farDeviation, r2PrimePerUs.mean),
      ],
      wayBack: {
        near: found.slack + band,
        decayPerCycle: found.fastest > 0 ? material.r2PerUs.least / found.fastest : 0,
      },
      weight: 1 / scale,
      floor: accuracy.floor * Math.min(Math.max(3 * flipRad, 1e-4), 1),
      mostEchoes: Math.min(Math.max(affordableEchoes, ECHOES.least), ECHOES.most),
      samplePulses: pulses.filter((_, i) => i % sampleEvery === 0).map(({ samples }) => samples),
    };
  });

  const played = found.pulseUses.reduce((sum, uses) => sum + uses, 0);
  const mostThreads = Math.min(threads, Math.max(Math.floor(totalmem() / BYTES_PER_THREAD), 2));
  const hands = dealUnits(settings, {
    threads: mostThreads,
    shard: options.shard,
    windows: found.steps - played,
    pulseBudgetNs: (BUDGET_NS.graphs * accuracy.effort) / (played || 1),
  });
  const common = {
    method: 'tissue',
    frame,
    steps: found.steps,
    diffuses: materials.some(({ adcMm2PerUs }) => adcMm2PerUs.most > 0),
    ring,
  } as const;
  return {
    tasks: hands.map((units) => ({ ...common, units })),
    scale: scale * siteVolumeMm3(frame),
    workNs:
      1e3 * subdivisions * materials.reduce((sum, { voxels }) => sum + voxels.length, 0) +
      (found.samples + 100 * played) * 10 * allPlanes,
    conclude: (results) =>
      verdictOn((results as Findings[][]).flat(), {
        accuracy,
        samplingError: error,
        replacedReceive: replaced,
      }),
  };
}
