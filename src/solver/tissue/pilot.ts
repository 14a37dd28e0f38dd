// Strong selective pulses, played again and again, write ever finer detail into the magnetisation. How fine depends on the
// whole sequence, so it is measured: the scan's start is played on a line or two through the slice, at several subdivisions.
import type { Program } from '../../interpreter/predownload.js';
import { acquires, shots } from '../../interpreter/startseq.js';
import { AXES } from '../../math/vector.js';
import type { Accuracy } from './accuracy.js';
import { factsOf, type ScanFacts } from './facts.js';
import { frameFor } from './frame.js';
import { linesAlong, type Line, type LineContext } from './pilot-lines.js';
import { runTissue } from './run.js';
import { settingsFor } from './setting.js';
import { fineBounds } from './sites.js';

export interface PilotContext extends LineContext {
  program: Program;
  accuracy: Accuracy;
}

/** A subdivision that was tried, and the error that it left. */
export interface Trial {
  subdivision: number;
  error: number;
}

/** The start of a scan, with the windows that are compared, as [first, end). */
interface Excerpt {
  program: Program;
  facts: ScanFacts;
  windows: [number, number];
}

interface Played {
  signal: number[];
  overflowed: boolean;
}

const PULSES = { enough: 64, most: 1000 };
/** Of a scan that goes on, only the excerpt's last windows are typical. */
const WINDOWS = 6;
const FACTORS = [1, 1.5, 2, 3, 4];
const REFERENCE_FACTOR = 6;
/** In voxels. So thin a line through the isocentre feels no gradient across it, and so no spoiler there either. */
const THIN = 1e-6;
/** Past this many points on a line, a pilot would cost more than the run. */
const MOST_POINTS = 40_000;
/** The time that one line's graph may take, at nominal speeds. */
const TRIAL_BUDGET_NS = 1e8;

function excerptOf(whole: Program): Excerpt {
  let [rows, pulses, acquired, cut] = [0, 0, 0, false];
  for (const shot of shots(whole)) {
    pulses += +Boolean(shot.rf);
    if (acquires(shot)) [rows, acquired] = [shot.row, acquired + 1];
    cut = pulses >= PULSES.most || (pulses >= PULSES.enough && acquired >= WINDOWS);
    if (cut) break;
  }
  const program = { ...whole, scan: { ...whole.scan, loop: { ...whole.scan.loop, rows } } };
  const facts = factsOf(program, false);
  return { program, facts, windows: [cut ? facts.windows - WINDOWS : 0, facts.windows] };
}

function playLine(
  { program, facts, windows }: Excerpt,
  { grid, material, weight }: Line,
  subdivisions: number[],
  accuracy: Accuracy,
): Played {
  const frame = frameFor(grid, facts, subdivisions);
  const { settings, scale } = settingsFor(facts, grid, [material], { frame }, accuracy);
  const [first, last] = fineBounds(material, frame[2]);
  const planes = Array.from({ length: last - first + 1 }, (_, i) => first + i);
  const units = [{ setting: settings[0], planes, budgetNs: TRIAL_BUDGET_NS / facts.played, windows }];
  const task = { method: 'tissue', units, frame, steps: facts.steps, diffuses: false, ring: false } as const;
  const signal: number[] = [];
  const outputs = runTissue(program, { withAdc: false, coils: 1 }, task);
  for (;;) {
    const { done, value } = outputs.next();
    if (done) return { signal, overflowed: value[0].overflowed };
    if ('sums' in value) for (const sum of value.sums) signal.push(sum * scale * weight);
  }
}

/** Tries ever finer subdivisions of one dimension against a much finer one, until one is good enough. */
export function tryOut(dimension: number, context: PilotContext): Trial[] {
  const { subdivisions, accuracy } = context;
  const excerpt = excerptOf(context.program);
  let lines = linesAlong(dimension, context, 1);
  const finest = REFERENCE_FACTOR * subdivisions[dimension];
  if (excerpt.facts.windows === 0 || finest * lines[0].grid.size[dimension] > MOST_POINTS) return [];

  const play = (subdivision: number): Played => {
    const along = AXES.map((i) => (i === dimension ? subdivision : 1));
    return lines
      .map((line) => playLine(excerpt, line, along, accuracy))
      .reduce((a, b) => ({
        signal: a.signal.map((value, i) => value + b.signal[i]),
        overflowed: a.overflowed || b.overflowed,
      }));
  };
  let reference = play(finest);
  if (reference.overflowed) {
    // The states of phase encodes that are never rewound crowd out those on trial.
    lines = linesAlong(dimension, context, THIN);
    reference = play(finest);
  }
  const power = reference.signal.reduce((sum, value) => sum + value * value, 0);
  const trials: Trial[] = [];
  for (const subdivision of new Set(FACTORS.map((factor) => Math.ceil(factor * subdivisions[dimension])))) {
    const missed = play(subdivision).signal.reduce(
      (sum, value, i) => sum + (value - reference.signal[i]) ** 2,
      0,
    );
    const error = Math.sqrt(missed / (power || 1));
    trials.push({ subdivision, error });
    if (error < accuracy.subdivision) break;
  }
  return trials;
}
