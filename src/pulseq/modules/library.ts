import { remembered } from '../../math/memo.js';
import type { Matrix3 } from '../../math/vector.js';
import { GAMMA_HZ_PER_GAUSS } from '../../scan/constants.js';
import type { Waveform } from '../../scan/model.js';
import { demandAtMost, SEQ_LIMITS } from '../limits.js';
import { resampleGradient } from '../polyline.js';
import { RASTER_NS } from '../sequence.js';
import type { Span, SpanGradients } from '../span.js';
import type { Term } from '../terms.js';
import { factor, type Pattern, type Weights } from './factor.js';
import { heldPulses, leadOf, samplePulses, type HeldPulse } from './pulses.js';

const HZ_PER_MT = 10 * GAMMA_HZ_PER_GAUSS;

/** A waveform that rows share, at the most that any of them plays. */
export interface Template {
  /** The first span that plays it. */
  span: Span;
  mtPerM: Float64Array[];
  b1Gauss: Float64Array;
  phasesDeg: Float64Array;
  /** What the file states of its pulses, from 1.5 on. */
  stated: Pick<Waveform, 'pulses'>;
  openEdges: NonNullable<Waveform['openEdges']>;
}

/** How one span is played. The factors are from −1 to 1. */
export interface Use {
  template: Template;
  amplitudes: number[];
  rfAmplitude: number;
  /** The gradients are scaled, then turned about z by this angle, and then rotated. */
  angleRad: number;
  rotation: Matrix3;
}

/** The spans that play the same shapes at the same times. */
interface Family {
  span: Span;
  terms: Omit<Term, 'hzPerM'>[];
  pulses: HeldPulse[];
  peakHz: number;
  /** Each distinct set of weights, and its place among them by its fingerprint. */
  weights: Weights[];
  places: Map<number, number>;
}

/** The span's distinct shapes on its own clock, and their weights before the rotation. */
function gather(
  { startNs }: Span,
  { terms, rotation }: SpanGradients,
): Pick<Family, 'terms'> & { weights: Weights } {
  const order = (a: Omit<Term, 'hzPerM'>, b: typeof a): number =>
    a.originNs - b.originNs || a.shape.id - b.shape.id || a.fromNs - b.fromNs;
  const distinct: Family['terms'] = [];
  const weights: number[][] = [[], [], []];
  terms.toSorted(order).forEach((term, i, sorted) => {
    const {
      shape,
      fromNs,
      toNs,
      originNs,
      hzPerM: [x, y, z],
    } = term;
    if (i === 0 || order(sorted[i - 1], term) !== 0) {
      distinct.push({ shape, fromNs, toNs, originNs: originNs - startNs });
      for (const values of weights) values.push(0);
    }
    for (let axis = 0; axis < 3; axis++) {
      weights[axis][distinct.length - 1] +=
        x * rotation[axis] + y * rotation[3 + axis] + z * rotation[6 + axis];
    }
  });
  return { terms: distinct, weights };
}

function placeIn({ weights: known, places }: Family, weights: Weights): number {
  let fingerprint = 0;
  for (const values of weights) for (const value of values) fingerprint = fingerprint / Math.SQRT2 + value;
  const place = places.get(fingerprint);
  const same = (values: readonly number[], axis: number): boolean =>
    values.every((value, i) => value === weights[axis][i]);
  if (place !== undefined && known[place].every(same)) return place;
  places.set(fingerprint, known.length);
  // Copies take only the room that they need.
  return known.push(weights.map((values) => values.slice())) - 1;
}

function templateOf({ span, terms, pulses, peakHz }: Family, { units, peaksHzPerM }: Pattern): Template {
  const mtPerM = units.map(() => new Float64Array(span.samples));
  const openEdges: Template['openEdges'] = [];
  terms.forEach((term, k) => {
    const edgesNs = (term.shape.openCorners ?? [])
      .map((corner) => term.shape.timesNs[corner])
      .filter((ns) => ns === term.fromNs || ns === term.toNs);
    const { first, means } = resampleGradient(term.shape, term, term.originNs, span.samples);
    mtPerM.forEach((values, axis) => {
      const weight = (units[axis][k] * peaksHzPerM[axis]) / HZ_PER_MT;
      if (weight === 0) return;
      means.forEach((mean, i) => (values[first + i] += weight * mean));
      for (const ns of edgesNs)
        openEdges.push({ axis, sample: Math.round((term.originNs + ns) / RASTER_NS) });
    });
  });
  // A pulse that only ever plays at 0 still needs a waveform that the interpreter can scale.
  const rf = samplePulses(pulses, pulses.length > 0 ? span.samples : 0, (peakHz || 1) / GAMMA_HZ_PER_GAUSS);
  // Without the last digits' noise, a plateau is exactly flat.
  for (const values of [...mtPerM, rf.magnitudes]) values.set(Float32Array.from(values));
  const stated = pulses[0]?.stated ? { pulses: pulses.flatMap((pulse) => pulse.stated ?? []) } : {};
  return { span, mtPerM, b1Gauss: rf.magnitudes, phasesDeg: rf.phasesDeg, stated, openEdges };
}

/**
 * Finds the few waveforms that play all the spans: one for all that differ only in scale, rotation or phase.
 * Spans with different tags share none.
 */
export function shareWaveforms<S extends Span>(
  spans: readonly S[],
  gradientsOf: (span: S) => SpanGradients,
  tagOf: (span: S) => string,
  file: string,
): Use[] {
  const families = new Map<string, Family>();
  const members = spans.map((span) => {
    const gradients = gradientsOf(span);
    const { terms, weights } = gather(span, gradients);
    const pulses = heldPulses(span);
    let key = `${span.kind} ${span.samples} ${tagOf(span)}`;
    for (const t of terms) key += `|${t.shape.id} ${t.originNs} ${t.fromNs} ${t.toNs}`;
    for (const p of pulses)
      key += `/${p.shape.id} ${p.originNs} ${p.gain} ${p.phaseRad} ${p.frequencyHz} ${p.stated?.centreUs} ${p.stated?.use}`;
    const family = remembered(families, key, () => ({
      span,
      terms,
      pulses,
      peakHz: 0,
      weights: [],
      places: new Map(),
    }));
    const amplitudeHz = pulses.length > 0 ? leadOf(span).rf.amplitudeHz : 0;
    family.peakHz = Math.max(family.peakHz, Math.abs(amplitudeHz));
    const place = placeIn(family, weights);
    return { family, place, amplitudeHz, rotation: gradients.rotation };
  });

  let [samples, corners] = [0, 0];
  const factored = Array.from(families.values(), (family) => {
    const { span, terms, pulses, weights } = family;
    const factors = factor(weights);
    const count = new Set(factors.map(({ pattern }) => pattern)).size;
    const shapes = new Set([...terms.map(({ shape }) => shape), ...pulses.map(({ shape }) => shape.re)]);
    for (const { values } of shapes) corners += count * values.length;
    samples += count * span.samples;
    const place = { file, line: span.block.line };
    demandAtMost(samples, SEQ_LIMITS.waveformSamples, 'samples of 4 µs in the distinct waveforms', place);
    demandAtMost(corners, SEQ_LIMITS.resampled, 'shape samples to resample', place);
    return { family, factors };
  });
  const templates = new Map<Pattern, Template>();
  const played = new Map(
    factored.map(({ family, factors }) => [
      family,
      factors.map(({ pattern, scalesHzPerM, angleRad }) => ({
        template: remembered(templates, pattern, () => templateOf(family, pattern)),
        amplitudes: scalesHzPerM.map((scale, axis) => scale / (pattern.peaksHzPerM[axis] || Infinity)),
        angleRad,
      })),
    ]),
  );
  return members.map(({ family, place, amplitudeHz, rotation }) => {
    const { template, amplitudes, angleRad } = played.get(family)![place];
    return {
      template,
      amplitudes,
      angleRad,
      rotation,
      rfAmplitude: amplitudeHz / (family.peakHz || Infinity),
    };
  });
}
