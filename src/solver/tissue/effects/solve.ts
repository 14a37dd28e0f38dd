// Tissue in an imperfect field. Mostly that is one solution, in the frame of frame.ts. Tissues of several velocities
// need one each, and the concomitant field needs several: more and more, until two sums of them agree.
import { groupBy, normOf } from '../../../math/lists.js';
import { plus, ZERO } from '../../../math/vector.js';
import { atOnce } from '../../../math/work.js';
import { columnOf } from '../../../phantom/grid.js';
import type { TissuePhantom } from '../../../phantom/model.js';
import type { SolveReport, WindowSink } from '../../api.js';
import { isImperfect, withFrame } from '../../imperfect/frame.js';
import {
  AGREEMENT,
  CONCOMITANT_SMOOTH_RAD,
  DEFAULT_TOLERANCE,
  MOST_PARTS,
  SMALL_CORRECTION,
} from '../../thresholds.js';
import { inputsOf } from '../plan/inputs.js';
import { coilPosesFor } from './coil-poses.js';
import { ConcomitantSampler, squaresOf, type ConcomitantNode } from './concomitant.js';
import { frameOn, type TissueRun } from './frame.js';
import { layersOf, thinAxesOf } from './layers.js';
import { PartsAdder, playPart, type PartsSum, type TissuePart } from './parts.js';
import { reportOn, type EffectErrors } from './report.js';

/** The tissues of each velocity. */
function movingTogether(run: TissueRun, phantom: TissuePhantom, tolerance: number): TissuePart[] {
  const groups = groupBy(phantom.tissues, ({ velocityMmPerS = ZERO }) => velocityMmPerS.join());
  return (groups.size > 0 ? [...groups.values()] : [[]]).map((tissues) => {
    const own = { ...phantom, tissues };
    const velocity = tissues.at(0)?.velocityMmPerS?.some(Boolean) ? tissues[0].velocityMmPerS : undefined;
    const passesCoils = (run.options.coils ?? 1) > 1 && (velocity ?? run.program.settings.motion);
    return {
      phantom: () => own,
      frame: frameOn(phantom.grid, tolerance, velocity),
      poses: passesCoils ? coilPosesFor(run, own, velocity ?? ZERO, tolerance) : undefined,
    };
  });
}

function partsAt(group: TissuePart, nodes: ConcomitantNode[], layers: number): TissuePart[] {
  return layersOf(group.phantom().grid, layers).flatMap(({ grid, offsetMm }) => {
    // An offset that is spread evenly over a length has a mean square of a twelfth of its square.
    const within = thinAxesOf(grid).map((axis) => squaresOf(columnOf(grid, axis)));
    return nodes.map(({ centreMm, squaresMm2, share }) => ({
      ...group,
      phantom: () => ({ ...share(), grid }),
      frame: {
        ...group.frame,
        centreMm: plus(centreMm, offsetMm),
        squaresMm2: squaresMm2.map((square, m) => within.reduce((sum, more) => sum + more[m] / 12, square)),
      },
    }));
  });
}

/** Relative to the weaker, and 1 at most. */
const difference = (a: PartsSum, b: PartsSum): number =>
  Math.min(normOf(a.signal, b.signal) / Math.min(normOf(a.signal), normOf(b.signal)) || 0, 1);

async function convergeConcomitant(
  { program, options }: TissueRun,
  groups: TissuePart[],
  adder: PartsAdder,
  tolerance: number,
): Promise<{ sum: PartsSum; errors: EffectErrors }> {
  const samplers = groups.map(({ phantom, frame }) => {
    const linear = withFrame({ ...program, settings: { ...program.settings, concomitant: false } }, frame);
    const { slices, siteGrid } = atOnce(inputsOf(linear, phantom(), options));
    return new ConcomitantSampler(program, phantom(), { slices, siteGrid, tolerance });
  });
  const add = (nodes: ConcomitantNode[][], layers: number): Promise<PartsSum> =>
    adder.add(
      groups.flatMap((group, g) => partsAt(group, nodes[g], layers)),
      0.4,
    );
  // Parts that have missed the tolerance hide any smaller difference.
  const targetFor = ({ error }: PartsSum): number => (error > tolerance ? error : AGREEMENT * tolerance);

  let fine = samplers.map((sampler) => sampler.next()!);
  let sum = await add(fine, 1);
  let [coarse, before, concomitant] = [fine, sum, 1];
  while (concomitant > targetFor(sum)) {
    const next = samplers.map((sampler) => sampler.next());
    if (!next.every((nodes) => nodes !== undefined)) break;
    [coarse, before, fine] = [fine, sum, next];
    sum = await add(fine, 1);
    concomitant = difference(before, sum);
  }

  const voxels = Math.max(...samplers.map((sampler) => sampler.voxelError()));
  const thin = thinAxesOf(groups[0].phantom().grid).length;
  if (thin === 0) return { sum, errors: { concomitant, voxels } };

  // Layers mostly correct the sum by little, so the coarser nodes serve to find by how much.
  const slabRad = Math.max(...samplers.map((sampler) => sampler.slabRad()));
  let [layers, layered, slab] = [1, before, 1];
  while (
    slab > targetFor(layered) &&
    (layers === 1 || (2 * layers) ** thin * coarse.flat().length <= MOST_PARTS)
  ) {
    const thinner = await add(coarse, 2 * layers);
    // Layers too thick to follow the field may agree all the same, on no signal at all.
    slab = slabRad / layers ** 2 > CONCOMITANT_SMOOTH_RAD ? 1 : difference(layered, thinner);
    [layers, layered] = [2 * layers, thinner];
  }
  if (difference(before, layered) > SMALL_CORRECTION) {
    sum = await add(fine, layers);
    return { sum, errors: { concomitant: fine === coarse ? 1 : difference(layered, sum), slab, voxels } };
  }
  const signal = sum.signal.map((value, i) => value + layered.signal[i] - before.signal[i]);
  return { sum: { ...sum, signal }, errors: { concomitant, slab, voxels } };
}

export async function solveTissue(
  run: TissueRun,
  phantom: TissuePhantom,
  sink: WindowSink,
): Promise<SolveReport> {
  const { program, options } = run;
  if (
    !isImperfect(program.settings) &&
    !phantom.tissues.some(({ velocityMmPerS }) => velocityMmPerS?.some(Boolean))
  )
    return run.playInFrame(undefined, phantom, options, sink);

  const { tolerance = DEFAULT_TOLERANCE } = options;
  const groups = movingTogether(run, phantom, tolerance);
  const coils = Math.max(...groups.map(({ poses }) => poses?.error ?? 0));
  if (groups.length === 1 && !program.settings.concomitant) {
    const report = await playPart(run, groups[0], sink);
    return reportOn([report], { parts: report.estimatedError, coils }, tolerance);
  }
  const adder = new PartsAdder(run, tolerance);
  const { sum, errors } = program.settings.concomitant
    ? await convergeConcomitant(run, groups, adder, tolerance)
    : { sum: await adder.add(groups, 0.9), errors: {} };
  await adder.deliver(sum.signal, sink);
  return reportOn(sum.reports, { parts: sum.error, coils, ...errors }, tolerance);
}
