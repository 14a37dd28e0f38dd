// What a gradient response and the concomitant field do to a scan's readouts.
import type { Program } from '../../interpreter/predownload.js';
import { apply, dot, norm, plus, transposed, ZERO, type Vector3 } from '../../math/vector.js';
import { prescriptionOf } from '../../physics/gradients.js';
import { LINEAR_TERMS, termsFor, timesFrom, valuesOf } from '../../physics/imperfections/field.js';
import { isDistorted } from '../../physics/played.js';
import { RASTER_US } from '../../scan/constants.js';
import type { Encoding } from '../../trajectory/encoding/model.js';
import { strayingRows } from '../../trajectory/played-k.js';
import { readoutFinder } from '../../trajectory/readout.js';
import type { RuleFindings } from '../findings.js';
import { figure, whole } from '../format.js';
import { Peak } from '../peaks/peak.js';

/** The worst of each over the readouts, counted from the excitation that each reads. */
export interface ImperfectionSummary {
  /** With a gradient response: how far the played k lies from the nominal one. `samples` is in steps of 1/FOV. */
  kStray?: { perMm: number; samples?: number; row: number };
  /** The concomitant phase at the worst of the points midway along the field of view's edges. */
  concomitant?: { phaseDeg: number; atMm: Vector3; row: number };
  /** Set in a long scan: only so many rows were followed. */
  firstRows?: number;
}

/** Past this, phase images and the joins between shots visibly suffer. */
const CONCOMITANT_MATTERS_DEG = 30;
/** Where the scan fixes no field of view, the edge of a head. */
const USUAL_EDGE_MM = 120;
/** So many samples of readouts take a few seconds. */
const MOST_SAMPLES = 4e6;

/** On the scan's own axes: the middle of each edge of the outermost slices. */
function edgePoints({ stacks }: Encoding): Vector3[] {
  const around = (centre: Vector3, axes: { direction: Vector3; fovMm: number }[]): Vector3[] =>
    axes.flatMap(({ direction, fovMm }) =>
      [-1, 1].map((side) => plus(centre, direction, (side * fovMm) / 2)),
    );
  const points = stacks.flatMap(({ planes, geometry, shiftMm }) => {
    const axes = geometry?.axes.filter(({ fovMm }) => Number.isFinite(fovMm)) ?? [];
    return [planes[0], planes.at(-1)].flatMap((plane) =>
      around(plus(plane?.centreMm ?? ZERO, shiftMm), axes),
    );
  });
  const usual = (
    [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ] as const
  ).map((direction) => ({ direction, fovMm: 2 * USUAL_EDGE_MM }));
  return points.length > 0 ? points : around(ZERO, usual);
}

/** A table whose times are in ms would leave the object all but still, in silence. */
export function checkMotion(
  { settings: { motion } }: Program,
  durationUs: number,
  findings: RuleFindings,
): void {
  if (!motion || motion.length < 3 || motion[1].timeS * 1e6 <= durationUs) return;
  findings.add({
    rule: 'motion-late',
    severity: 'warning',
    message: `the scan ends after ${figure(durationUs * 1e-6)} s, before the motion's second row at ${figure(motion[1].timeS)} s`,
    remedy: 'check that its times are in seconds, from the start of the scan',
  });
}

export function summariseImperfections(
  program: Program,
  encoding: Encoding,
  findings: RuleFindings,
): ImperfectionSummary | undefined {
  const { settings, scan } = program;
  if (!isDistorted(settings) && !settings.concomitant) return undefined;
  const prescription = prescriptionOf(settings);
  const terms = termsFor(false, settings.concomitant);
  const points = settings.concomitant ? edgePoints(encoding).map((point) => apply(prescription, point)) : [];
  const values = points.map((point) => valuesOf(terms, point, ZERO));
  const steps = (encoding.stacks[0].geometry?.axes ?? []).filter(({ fovMm }) => Number.isFinite(fovMm));
  const back = transposed(prescription);
  const sweepsOf = readoutFinder(program);
  const [stray, turns] = [new Peak(), new Peak()];
  let [inSteps, atMm, followed] = [0, ZERO, 0];
  let firstRows: number | undefined;

  for (const { shot, echo, at } of strayingRows(program, terms)) {
    const { windowFirst, windowSamples } = shot.core;
    const sweeps = sweepsOf(shot, echo);
    for (const { first, end, second } of sweeps.length > 0
      ? sweeps
      : [{ first: windowFirst, end: windowFirst + windowSamples, second: false }]) {
      const moments = at(timesFrom((first + 0.5) * RASTER_US, RASTER_US, Math.ceil(end - first)), second);
      for (let i = 0; i < moments[0].length; i++) {
        const k = apply(back, [moments[0][i], moments[1][i], moments[2][i]]);
        stray.offer(norm(k), shot.row);
        for (const { direction, fovMm } of steps)
          inSteps = Math.max(inSteps, Math.abs(dot(k, direction)) * fovMm);
        for (let p = 0; p < points.length; p++) {
          let sum = 0;
          for (let m = LINEAR_TERMS.length; m < terms.length; m++) sum += values[p][m] * moments[m][i];
          if (Math.abs(sum) > turns.value) atMm = points[p];
          turns.offer(Math.abs(sum), shot.row);
        }
      }
    }
    if ((followed += windowSamples) < MOST_SAMPLES || shot.row === scan.loop.rows) continue;
    firstRows = shot.row;
    break;
  }

  const phaseDeg = 360 * turns.value;
  if (phaseDeg > CONCOMITANT_MATTERS_DEG) {
    findings.add({
      rule: 'concomitant',
      severity: 'warning',
      message: `at ${figure(settings.scanner.fieldTesla)} T the concomitant field turns spins at the edge of the field of view, (${atMm.map((mm) => whole(Math.round(mm) + 0)).join(', ')}) mm, by ${figure(phaseDeg)}° in ${turns.where(scan.loop)}`,
      remedy:
        'use weaker and longer gradients, as the phase goes with G² × time; or scan axially near z = 0, or correct it in the reconstruction',
    });
  }
  return {
    kStray: isDistorted(settings)
      ? { perMm: stray.value, samples: steps.length > 0 ? inSteps : undefined, row: stray.row }
      : undefined,
    concomitant: settings.concomitant ? { phaseDeg, atMm, row: turns.row } : undefined,
    firstRows,
  };
}
