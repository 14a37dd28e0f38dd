// The field of view along each axis: as the user gives it, as the file states it, or as the sampling shows it.
import { best } from '../../math/lists.js';
import { clamp } from '../../math/scalars.js';
import type { SampledAxis, Sampling } from '../sampling.js';
import { isCartesian, type Tell } from './model.js';

/** Sizes within this share of each other agree. */
const AGREE = 0.02;
/** A readout may be sampled this much too coarsely, as writers round its dwell time. */
const COARSE = { line: 1.06, curve: 1.5 };
const MOST_ACCELERATION = 16;
const MOST_PHASE_OVERSAMPLING = 2.05;
const LEAST_VOXELS = 4;
const HEAD_FOV_MM = 256;
/** A phase encoding that holds less than this may well skip lines. */
const SMALL_FOV_MM = 150;
const ORDERS = ['012', '102', '021', '210', '120', '201'];

export const millimetres = (mm: number): string => `${Number(mm.toPrecision(3))} mm`;

/** Whether every gap is a whole number of the steps that a field of view takes. */
export function liesOnGrid({ gaps }: SampledAxis, fovMm: number): boolean {
  return gaps.every((gap) => {
    const steps = Math.round(gap * fovMm);
    return steps > 0 && Math.abs(gap * fovMm - steps) <= Math.min(2 * AGREE * steps, 0.25);
  });
}

/** One over the least gap that recurs: a calibration line may split one, and undersampling widens the outer ones. */
export function steppedFovMm({ gaps }: SampledAxis): number {
  const times = Math.min(3, gaps.length >> 1);
  const least = gaps.find((gap, i) => gaps[i + times] < 1.1 * gap) ?? gaps[gaps.length >> 1];
  const alike = gaps.filter((gap) => gap >= least && gap < 1.25 * least);
  return alike.length / alike.reduce((sum, gap) => sum + gap);
}

/** Whether a field of view is a whole multiple of what the steps hold, as under regular undersampling. */
export function isMultiple(axis: SampledAxis, fovMm: number): boolean {
  const steps = (axis.kRange[1] - axis.kRange[0]) * fovMm;
  const exact = axis.gaps.reduce((sum, gap) => sum + Math.round(gap * fovMm), 0);
  return (
    liesOnGrid(axis, fovMm) &&
    Math.abs(steps / exact - 1) < AGREE &&
    axis.gaps[0] * fovMm < MOST_ACCELERATION + 0.5
  );
}

export const heldAlongReadoutMm = ({ dwell, frameFovMm }: Sampling): number =>
  dwell?.source === 'ADC' ? dwell.fovMm : frameFovMm;

/** What the sampling holds on each axis, and how a stated size compares with it. */
export class StatedFov {
  constructor(
    private readonly sampling: Sampling,
    /** For each `phase` axis: one over its step. */
    private readonly gridsMm: number[],
  ) {}

  /** The stated sizes that can be believed. A file may list them as read, phase and slice, in place of x, y and z. */
  believed(statedMm: number[], tell: Tell): (number | undefined)[] {
    const { axes } = this.sampling;
    const score = (sizes: number[]): number =>
      sizes.reduce(
        (sum, mm, i) =>
          sum +
          (axes[i].encoding === 'none'
            ? 0
            : { agrees: 2, inside: 1, unstated: 0, conflicts: -2 }[this.verdict(i, mm)]),
        0,
      );
    const conflicts = (sizes: number[]): number[] =>
      [0, 1, 2].filter((i) => this.verdict(i, sizes[i]) === 'conflicts');
    const orders = ORDERS.map((order) => Array.from(order, (i) => statedMm[+i]));
    const sizes =
      best(
        orders.filter((sizes) => conflicts(sizes).length === 0),
        score,
      ) ?? statedMm;

    const listed = (which: number[], mm: (i: number) => number): string =>
      which.map((i) => `${millimetres(mm(i))} on ${'xyz'[i]}`).join(' and ');
    const differ = (which: number[]): string =>
      `the FOV definition gives ${listed(which, (i) => sizes[i])}, but the sampling holds ${listed(which, (i) => this.heldMm(i))}`;
    const remedy = 'if the definition is out of date, correct it; --fov overrides it';
    const wrong = conflicts(sizes);
    if (wrong.length > 0) {
      const message = `${differ(wrong)}, so the sampling is followed`;
      tell({ rule: 'encoding-conflict', severity: 'warning', message, remedy });
      // With the readout at odds too, a whole multiple on another axis is no sign of undersampling.
      if (wrong.some((i) => axes[i].encoding === 'read')) return [];
    }
    const inside = [0, 1, 2].filter((i) => this.verdict(i, sizes[i]) === 'inside');
    if (inside.some((i) => axes[i].encoding === 'phase')) {
      // Readouts are oversampled by a whole factor.
      const odd = (i: number): boolean => Math.abs(((this.heldMm(i) / sizes[i] + 0.5) % 1) - 0.5) > 3 * AGREE;
      const stale = inside.some((i) => axes[i].encoding === 'read' && odd(i));
      const message = `${differ(inside.filter((i) => stale || axes[i].encoding === 'phase'))}: that is taken for oversampling, and the image is cropped`;
      tell({ rule: 'encoding-conflict', severity: stale ? 'warning' : 'note', message, remedy });
    }
    return sizes.map((mm, i) => (['agrees', 'inside'].includes(this.verdict(i, mm)) ? mm : undefined));
  }

  private heldMm(index: number): number {
    return this.sampling.axes[index].encoding === 'read'
      ? heldAlongReadoutMm(this.sampling)
      : this.gridsMm[index];
  }

  private verdict(index: number, mm: number): 'agrees' | 'inside' | 'conflicts' | 'unstated' {
    const { sampling } = this;
    const axis = sampling.axes[index];
    if (axis.encoding === 'none' || !(mm > 0)) return 'unstated';
    const ratio = mm / this.heldMm(index);
    if (axis.encoding === 'read') {
      const most = sampling.kind === 'spiral' ? COARSE.curve : COARSE.line;
      if (ratio > most || 2 * sampling.reach * mm < LEAST_VOXELS - 0.5) return 'conflicts';
      return ratio > 1 - AGREE ? 'agrees' : 'inside';
    }
    if (ratio < 1 / MOST_PHASE_OVERSAMPLING) return 'conflicts';
    // Steps that lie on no grid show no field of view of their own.
    if (!liesOnGrid(axis, this.gridsMm[index])) return 'agrees';
    if (ratio < 1 - AGREE) return 'inside';
    return isMultiple(axis, mm) ? 'agrees' : 'conflicts';
  }
}

/** The field of view along the readout, where nothing states it. `phaseMm` is that of the phase encoding in the plane. */
export function guessReadFov(
  sampling: Sampling,
  phaseMm: number | undefined,
  tell: Tell,
): { fovMm: number; assumed?: boolean } {
  const { kind, dwell, frameFovMm, turnsFovMm } = sampling;
  const unsure = (message: string): void =>
    tell({
      rule: 'encoding-unsure',
      severity: 'note',
      message,
      remedy: 'if that is wrong, give --fov; a .seq file can state it with an FOV definition',
    });
  if (!isCartesian(sampling)) {
    if (kind === 'radial' && dwell) return { fovMm: dwell.fovMm };
    // Arms at ever new angles leave gaps finer than any that the samples along them could use.
    // Under variable density, though, the samples spread out toward the edge.
    const mostMm = clamp(1.25 * HEAD_FOV_MM, 1.5 * frameFovMm, 3 * frameFovMm);
    if (turnsFovMm !== undefined && turnsFovMm < mostMm) return { fovMm: turnsFovMm };
    const sampled = dwell?.fovMm ?? frameFovMm;
    const assumed = sampled > 1.25 * HEAD_FOV_MM;
    const fovMm = assumed ? HEAD_FOV_MM : sampled;
    unsure(`the sampling does not fix the field of view, which is taken as ${millimetres(fovMm)}`);
    return { fovMm, assumed };
  }
  if (phaseMm === undefined) return { fovMm: dwell?.fovMm ?? frameFovMm };
  // A header's fields are the user's own, and may mean anything.
  const doubted = dwell?.source === 'header' && dwell.fovMm < 0.45 * phaseMm;
  if (doubted) {
    const message = `read as a bandwidth, float parameter 20 of the readout's header gives a field of view of ${millimetres(dwell.fovMm)}, against ${millimetres(phaseMm)} from the phase encoding, so it is ignored`;
    tell({ rule: 'encoding-conflict', severity: 'note', message, remedy: 'if it is right, give --fov' });
  }
  const meant = doubted ? undefined : dwell;
  const ratio = (meant?.fovMm ?? frameFovMm) / phaseMm;
  // The toolbox's bandwidth is that of the image, while an ADC event is often oversampled.
  const wider = meant && kind === 'cartesian' && ratio > 1.05 && (ratio < 1.9 || meant.source === 'header');
  if (ratio <= 0.95 || wider) return { fovMm: ratio * phaseMm };
  if (ratio >= 1.9 && (meant?.source === 'ADC' || phaseMm < SMALL_FOV_MM)) {
    const held = `the readout holds ${millimetres(ratio * phaseMm)} and the phase encoding ${millimetres(phaseMm)}`;
    unsure(`${held}: that is taken for an oversampled readout, and not for skipped lines`);
  }
  return { fovMm: phaseMm };
}
