// Which readouts form which image.
import type { Program } from '../interpreter/predownload.js';
import type { Shot } from '../interpreter/startseq.js';
import { best, groupBy, rangeOf } from '../math/lists.js';
import { norm } from '../math/vector.js';
import { inputError, type InputError } from '../scan/diagnostic.js';
import { counted, formatCount } from '../scan/text.js';
import { encodingOf } from '../trajectory/encoding/encoding.js';
import { dimensionsOf, hasStroke, isCartesian, isImaging } from '../trajectory/encoding/model.js';
import type {
  Encoding,
  Geometry,
  Readout,
  SlicePlane,
  SliceStack,
  StrokeReadout,
} from '../trajectory/encoding/model.js';
import { RECON_LIMITS, type ReconOptions } from './model.js';
import type { Recorded } from './recorded.js';

/** The lines or arms that form one image. */
export interface PlannedImage {
  plane: SlicePlane;
  /** Both from 0. */
  echo: number;
  volume: number;
  lines: StrokeReadout[];
}

export interface ReconPlan {
  encoding: Encoding;
  stack: SliceStack;
  geometry: Geometry;
  images: PlannedImage[];
  echoTimesUs: number[];
  volumes: number;
}

/** Less than these shares of the fullest volume of its series, or of the fullest image of all, is no image. */
const LEAST_SHARE = { ofSeries: 0.5, ofAll: 0.2 };

const LEFT_OUT: Partial<Record<Readout['purpose'], string>> = {
  'separate calibration': 'calibration line',
  navigator: 'navigator',
  noise: 'noise scan',
  dummy: 'dummy shot',
};

const noImage = (why: string, remedy = 'look at the raw data instead'): InputError =>
  inputError('no-image', `the scan forms no image: ${why}`, { remedy });

export const acquisitionsIn = (lines: Readout[], { adc }: Recorded): number =>
  new Set(lines.map(({ row, acquisition }) => (adc ? acquisition : row))).size;

function encodingIn(recorded: Recorded, program: Program, options: ReconOptions): Encoding {
  const { samples, rows, acquisitionsPerImage, fovMm, matrix } = options;
  const wants = (shot: Shot, soFar: number): boolean => {
    if (soFar > RECON_LIMITS.sweeps) {
      const message = `the scan has more than ${formatCount(RECON_LIMITS.sweeps)} readout lines`;
      throw inputError('too-large', message, { remedy: 'reconstruct a part at a time with --rows' });
    }
    return recorded.holds(shot) && (!rows || (shot.row >= rows.first && shot.row <= rows.last));
  };
  const chosen = samples && { first: samples.first - 1, end: samples.last };
  const encoding = encodingOf(program, {
    wants,
    samples: chosen,
    acquisitionsPerImage,
    fovMm,
    matrix,
    ownStrokes: true,
  });
  const { readouts, stacks } = encoding;
  const pulseq = program.scan.adcEvents !== undefined;
  if (rows && !readouts.some(hasStroke))
    throw noImage('the Pfile holds no readout from those rows', 'widen --rows');
  if (readouts.length === 0) {
    throw pulseq
      ? noImage('no block has an ADC event', 'add one')
      : noImage('no row acquires', 'switch acquisition on in the rows that read out');
  }
  if (!readouts.some(({ excitation }) => excitation)) throw noImage('no pulse excites before its readouts');
  if (!stacks[0].geometry)
    throw noImage(
      'no readout passes through k-space',
      pulseq ? undefined : 'if one does, name its samples with --samples',
    );
  if (dimensionsOf(stacks[0].geometry) < 2) throw noImage('its readouts encode only one direction');
  return encoding;
}

/** Whether the contrasts share out one k-space between them, as where a turbo spin echo labels its echoes. */
function contrastsAreParts(lines: StrokeReadout[]): boolean {
  const places = [...groupBy(lines, ({ place }) => place).values()];
  return places.every((same) => same.every(({ contrast }) => contrast === same[0].contrast));
}

/** The volumes of one plane and contrast, in the order of their counters. Averages stay together. */
function volumesOf(series: StrokeReadout[]): StrokeReadout[][] {
  const volumes = [
    ...groupBy(
      series,
      ({ slice, repetition, phase, set }) => `${slice} ${repetition} ${phase} ${set}`,
    ).values(),
  ];
  const [, fullest] = rangeOf(volumes.map(({ length }) => length));
  return volumes
    .filter(({ length }) => length > LEAST_SHARE.ofSeries * fullest)
    .sort(
      ([a], [b]) => a.slice - b.slice || a.repetition - b.repetition || a.set - b.set || a.phase - b.phase,
    );
}

function noteLeftOut({ readouts, stacks }: Encoding, sparse: number, notes: string[]): void {
  if (stacks.length > 1)
    notes.push(
      `the slices lie in ${stacks.length} orientations, and only one is shown: choose another with --rows`,
    );
  const kinds = [...groupBy(readouts, ({ purpose }) => LEFT_OUT[purpose])].flatMap(([name, { length }]) =>
    name ? [{ name, length }] : [],
  );
  if (sparse > 0) kinds.push({ name: 'line', length: sparse });
  if (kinds.length === 0) return;
  const count = kinds.reduce((sum, { length }) => sum + length, 0);
  const list = kinds.map(({ name, length }) => counted(length, name)).join(', ');
  notes.push(
    `${count} of ${readouts.length} readouts are left out: ${list}${sparse > 0 ? ' of sparse frames, which --rows and --per-image regroup' : ''}`,
  );
}

export function planImages(
  recorded: Recorded,
  program: Program,
  options: ReconOptions,
  notes: string[],
): ReconPlan {
  const encoding = encodingIn(recorded, program, options);
  const [stack] = encoding.stacks;
  const geometry = stack.geometry!;
  const all = stack.readouts.filter(isImaging).filter(hasStroke);
  const joined = isCartesian(geometry) && contrastsAreParts(all);
  const found = [...groupBy(all, ({ plane }) => plane!)].flatMap(([plane, own]) =>
    [...groupBy(own, ({ contrast }) => (joined ? 0 : contrast))].flatMap(([contrast, series]) =>
      volumesOf(series).map((lines, volume) => ({ plane, contrast, volume, lines })),
    ),
  );
  const [, fullest] = rangeOf(found.map(({ lines }) => lines.length));
  const kept = found.filter(({ lines }) => lines.length >= LEAST_SHARE.ofAll * fullest);
  noteLeftOut(encoding, all.length - kept.reduce((sum, { lines }) => sum + lines.length, 0), notes);

  const contrasts = [...groupBy(kept, ({ contrast }) => contrast)].sort(([a], [b]) => a - b);
  const echoes = new Map(contrasts.map(([contrast], echo) => [contrast, echo]));
  return {
    encoding,
    stack,
    geometry,
    images: kept.map(({ contrast, ...image }) => ({ ...image, echo: echoes.get(contrast)! })),
    echoTimesUs: contrasts.map(([, [{ lines }]]) =>
      Math.round(best(lines, ({ stroke }) => -norm(stroke.nearest))!.echoTimeUs),
    ),
    volumes: rangeOf(kept.map(({ volume }) => volume))[1] + 1,
  };
}
