// Works out what a scan encodes: from what its file states first, and then from what its waveforms show.
import type { Program } from '../../interpreter/predownload.js';
import { shots, type Shot } from '../../interpreter/startseq.js';
import { rangeOf } from '../../math/lists.js';
import { across, norm, ZERO } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import { SAME_K } from '../strokes.js';
import { tracker } from '../tracker.js';
import { millimetres } from './field-of-view.js';
import { geometryOf } from './geometry.js';
import {
  dimensionsOf,
  hasStroke,
  isImaging,
  type Encoding,
  type Geometry,
  type SliceStack,
} from './model.js';
import { markNavigators, markPurposes } from './purposes.js';
import { numberSeries, startAtZero } from './series.js';
import { findShift } from './shift.js';
import { believeThickness, byOrientation, findPlanes, numberSlices, type Orientation } from './slices.js';
import { countSteps } from './steps.js';
import { ReadoutSurvey, type SurveyOptions } from './survey.js';
import { findInterleaving, findUndersampling } from './undersampling.js';

/** Strokes this much farther from the centre than the nearest, in cycles/mm, still give an echo time. */
const CENTRAL = 2 * SAME_K;
/** Echo times this close are one. */
const SAME_TE_US = 6;

function stackOf(orientation: Orientation, survey: ReadoutSurvey): SliceStack {
  const { readouts } = orientation;
  const { tell } = survey;
  markNavigators(readouts);
  const planes = findPlanes(orientation);
  believeThickness(planes, survey.program.scan.stated?.fovMm);
  numberSlices(readouts, planes, tell);
  const lines = readouts.filter(isImaging).filter(hasStroke);
  const geometry = lines.length > 0 ? geometryOf(lines, planes, survey) : undefined;
  // The labels of an export from TOPPE are the Pfile's slots, which need not follow k.
  const tellOfLabels = survey.program.scan.stated?.fromToppe ? () => undefined : tell;
  const counted = countSteps({ readouts, planes, geometry }, tellOfLabels);
  const stack = { readouts, planes, geometry, counted, shiftMm: ZERO, receiverFollows: false };
  return geometry ? { ...stack, ...findShift(stack, survey.readShift) } : stack;
}

function echoTimesOf({ readouts, geometry }: SliceStack): number[] {
  const lines = readouts.filter(isImaging).filter(hasStroke);
  // What is left along the normal of a plane is no distance from the centre of its k-space.
  const normal =
    geometry && dimensionsOf(geometry) === 2 ? geometry.axes[geometry.sliceAxis].direction : ZERO;
  const distances = lines.map(({ stroke }) => norm(across(stroke.nearest, normal)));
  const [least] = rangeOf(distances);
  const central = lines.filter((_, i) => distances[i] <= least + CENTRAL);
  const timesUs = [...new Set(central.map(({ echoTimeUs }) => Math.round(echoTimeUs)))].sort((a, b) => a - b);
  return timesUs.filter((us, i) => i === 0 || us - timesUs[i - 1] > SAME_TE_US);
}

/** In words, where frames sampled every 4 µs hold less than the field of view, though the ADC's own samples do. */
export function aliasingOf({ axes, frameFovMm }: Geometry, { readouts }: SliceStack): string | undefined {
  const [, fovMm] = rangeOf(axes.map((axis) => (axis.encoding === 'read' ? axis.fovMm : 0)));
  const dwellUs = readouts.find(isImaging)?.event?.dwellUs ?? Infinity;
  if (dwellUs >= RASTER_US || frameFovMm >= 0.97 * fovMm) return undefined;
  return `the ADC samples every ${dwellUs} µs, but the Pfile every ${RASTER_US} µs, which holds only ${millimetres(frameFovMm)} of the ${millimetres(fovMm)} field of view, so the rest aliases`;
}

/** All but the counters of a series, which a sample of the rows cannot tell. */
export function outlineEncoding(survey: ReadoutSurvey): Encoding {
  const { readouts, program, diagnostics } = survey;
  markPurposes(readouts, program.layout);
  const all = byOrientation(readouts).map((orientation) => stackOf(orientation, survey));
  const formsImage = ({ geometry }: SliceStack): boolean =>
    geometry !== undefined && dimensionsOf(geometry) > 1;
  const stacks = all.some(formsImage) ? all.filter(formsImage) : all;
  // Beside an image, what has a slice of its own and encodes no plane is a navigator.
  for (const stack of all.filter((stack) => !stacks.includes(stack)))
    for (const readout of stack.readouts) if (isImaging(readout)) readout.purpose = 'navigator';

  const [main] = stacks;
  const message = main.geometry && formsImage(main) && aliasingOf(main.geometry, main);
  if (message && program.interpreter.name === 'toppe') {
    const { asWritten, adcEvents } = program.scan;
    const remedy = `for TOPPE, design a readout with a dwell time of ${RASTER_US} µs or more${adcEvents ? "; here --image and --raw use the ADC's own samples" : ''}`;
    survey.tell(
      { rule: 'frame-aliasing', severity: asWritten ? 'note' : 'warning', message, remedy },
      main.readouts.find(isImaging),
    );
  }
  return { readouts, stacks, echoTimesUs: echoTimesOf(main), trUs: survey.trUs(), diagnostics };
}

export interface EncodingOptions extends SurveyOptions {
  /** Which of the rows that acquire to use, asked in order. Default: all. */
  wants?: (shot: Shot, readoutsSoFar: number) => boolean;
  /** How many acquisitions of a slice and contrast form one image. Default: as many as pass before k repeats. */
  acquisitionsPerImage?: number;
}

export function encodingOf(program: Program, options: EncodingOptions = {}): Encoding {
  const survey = new ReadoutSurvey(program, options);
  const track = tracker(program);
  for (const shot of shots(program))
    survey.play(
      shot,
      track(shot),
      shot.daq !== undefined && (options.wants?.(shot, survey.readouts.length) ?? true),
    );
  const encoding = outlineEncoding(survey);
  let slices = 0;
  for (const stack of encoding.stacks) {
    if (stack.geometry) findUndersampling(stack);
    numberSeries(stack, options.acquisitionsPerImage);
    if (stack.geometry) findInterleaving(stack);
    startAtZero(stack.readouts);
    // The slices of a further stack count on, unless their labels already do.
    const [first, last] = rangeOf(stack.readouts.filter(isImaging).map(({ slice }) => slice));
    const offset = stack.readouts[0]?.labels.SLC === undefined || first === 0 ? slices : 0;
    for (const readout of stack.readouts) readout.slice += offset;
    slices = Math.max(slices, offset + last + 1);
  }
  return encoding;
}
