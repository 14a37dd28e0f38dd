// A scan as the fast solvers see it: pulses and readouts, with all the time between them summed into gaps.
import type { Program } from '../interpreter/predownload.js';
import { windowFinder, type SampleWindow } from '../interpreter/windows.js';
import { remembered } from '../math/memo.js';
import type { Vector3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { extendGap, NO_GAP, type Gap } from '../physics/gap.js';
import { areaAt, momentBetween, type Track } from '../physics/moments.js';
import { feltRows } from '../physics/played.js';
import { isImperfect } from './imperfect/frame.js';
import { imperfectTimeline } from './imperfect/timeline.js';
import {
  burstFinder,
  pulseSamples,
  type ReadoutShape,
  type RowBurst,
  type Step,
  type TimelineOptions,
} from './steps.js';

function movesBetween(track: Track, fromUs: number, toUs: number): boolean {
  const { areas } = track.curve;
  const first = Math.max(Math.floor((fromUs - track.startUs) / RASTER_US), 0);
  const last = Math.min(Math.ceil((toUs - track.startUs) / RASTER_US), areas.length - 1);
  for (let i = first; i < last; i++) if (areas[i + 1] !== areas[i]) return true;
  return false;
}

function shapeOf(
  id: number,
  { samples, dwellUs, firstSampleUs }: SampleWindow,
  tracks: Track[],
): ReadoutShape {
  const curves = tracks.map((track) => {
    const start = areaAt(track, firstSampleUs);
    return new Float64Array(samples).map((_, j) => areaAt(track, firstSampleUs + j * dwellUs) - start);
  });
  return { id, samples, dwellUs, curves };
}

/** The steps of a scan, lazily. There is one readout for each of `sampleWindows`. */
export const timeline = (program: Program, options: TimelineOptions): Generator<Step> =>
  (isImperfect(program.settings) ? imperfectTimeline : perfectTimeline)(program, options);

/** Equal for tracks that differ at most in their weights. */
function placesOf(tracks: Track[]): string {
  let key = '';
  for (const { curve, startUs } of tracks) key += ` ${curve.id}@${startUs}`;
  return key;
}

const weightsOf = (tracks: Track[]): Vector3[] => Array.from(tracks, ({ weight }) => weight);

/** Where rows repeat exactly, equal pulses and readouts are known by what they are made of. */
function* perfectTimeline(program: Program, options: TimelineOptions): Generator<Step> {
  const { withAdc = false, withDiffusion = false } = options;
  const windowsOf = windowFinder(program, withAdc);
  const burstsIn = burstFinder();
  const pulseIds = new Map<string, number>();
  const shapes = new Map<string, ReadoutShape>();

  const readoutOf = (window: SampleWindow, tracks: Track[], gap: Gap): Step => {
    const key = `${window.firstSampleUs} ${window.dwellUs} ${window.samples}${placesOf(tracks)}`;
    const shape = remembered(shapes, key, () => shapeOf(shapes.size, window, tracks));
    return { type: 'readout', gap, shape, weights: weightsOf(tracks) };
  };

  const pulseOf = (burst: RowBurst, tracks: Track[], gap: Gap): Step => {
    const { rf, startUs, durationUs, kind } = burst;
    const during = tracks.filter((track) => movesBetween(track, startUs, startUs + durationUs));
    const weights = weightsOf(during);
    const { amplitude, phaseRad } = rf;
    const family = `${kind}${placesOf(during)} ${weights.join()}`;
    const id = remembered(pulseIds, `${amplitude} ${family}`, () => pulseIds.size);
    const k = momentBetween(during, startUs, startUs + durationUs);
    const samples = (): Float32Array =>
      pulseSamples(burst, (i) =>
        momentBetween(during, startUs + i * RASTER_US, startUs + (i + 1) * RASTER_US),
      );
    return { type: 'pulse', gap, id, family, amplitude, phaseRad, weights, durationUs, k, samples };
  };

  let gap = NO_GAP;
  for (const { shot, fromUs, toUs, tracks } of feltRows(program)) {
    let reachedUs = fromUs;
    const gapTo = (us: number): Gap => extendGap(gap, tracks, reachedUs, us, withDiffusion);
    for (const window of windowsOf(shot)) yield readoutOf(window, tracks, gapTo(window.firstSampleUs));
    for (const burst of burstsIn(shot)) {
      yield pulseOf(burst, tracks, gapTo(burst.startUs));
      gap = NO_GAP;
      reachedUs = burst.startUs + burst.durationUs;
    }
    gap = gapTo(toUs);
  }
}

export interface Batch {
  steps: Step[];
  /** The samples of its readouts. */
  samples: number;
}

/** What a step is taken to hold beyond its samples, so that short steps fill a batch too. */
const STEP_SAMPLES = 64;

/** Groups steps so that each group holds about `size` samples. A pulse's samples count where it is new. */
export function* batchesOf(steps: Iterable<Step>, size: number): Generator<Batch> {
  let batch: Batch = { steps: [], samples: 0 };
  let [held, pulses] = [0, 0];
  for (const step of steps) {
    batch.steps.push(step);
    held += STEP_SAMPLES;
    if (step.type === 'readout') batch.samples += step.shape.samples;
    else if (step.id === pulses) [held, pulses] = [held + step.durationUs / RASTER_US, pulses + 1];
    if (held + batch.samples < size) continue;
    yield batch;
    [batch, held] = [{ steps: [], samples: 0 }, 0];
  }
  if (batch.steps.length > 0) yield batch;
}
