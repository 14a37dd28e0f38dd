import { waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import { best } from '../math/lists.js';
import { across, dot, minus, norm, unit } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { statedAdcEvents, type AdcEvent } from '../scan/model.js';
import { axisOf, turnOf, windingPart } from './curves.js';
import { lobeLines, plateauLines, withoutLastFlyback, type ReadoutLine } from './lines.js';
import { Path, samplesOf } from './path.js';
import { lengthOf, plateausOf, totalLengthOf, middleOf } from './plateaus.js';
import type { SampleRange } from '../physics/pulses.js';
import type { Echo } from './tracker.js';

/** One sweep through k-space, in waveform samples: a line of a Cartesian, echo-planar or radial scan, or a spiral arm. */
export interface Sweep extends ReadoutLine {
  straight: boolean;
  /** The place at which a curve comes nearest the centre. */
  centre: number;
  /** Where the scan says so: the time between the samples that its designer meant to keep. */
  dwellUs?: number;
  /** Which of its row's ADC events it lies in; and, where it is the whole of that, the event's own unrounded places. */
  event?: number;
  exact?: SampleRange;
  /** Whether it reads the row's `second` echo. */
  second?: boolean;
}

/** A gradient that turns farther than this is no prephaser or spoiler. */
const WINDING_RAD = 1.2 * Math.PI;
/** Plateaus that cross the centre and fill this share of a window are its readout beyond doubt. */
const CLEAR_SHARE = 0.35;
/** Lines that fill this share of an ADC event are what it reads. */
const LINES_SHARE = 0.2;
/** The toolbox's Cartesian readouts note where their plateau starts, its length and, in kHz, their bandwidth. */
const HINT = { plateauFirst: 2, plateauSamples: 3, bandwidthKhz: 19 };
const HINT_SLACK = 4;

const asLine = (line: ReadoutLine): Sweep => ({
  ...line,
  straight: true,
  centre: (line.first + line.end) / 2,
});

function asCurve(path: Path, span: SampleRange): Sweep {
  const axis = axisOf(path, span);
  const radius = (place: number): number => norm(across(path.at(place), axis));
  const centre = best([...samplesOf(span), span.end], (place) => -radius(place)) ?? span.first;
  return { ...span, ramps: span, straight: false, centre };
}

/** Whether k runs one way along a line, but for what overlaps the span's ends. */
function isLine(path: Path, span: SampleRange): boolean {
  const { first, end } = middleOf(span);
  const chord = minus(path.at(end), path.at(first));
  if (norm(chord) === 0) return false;
  const direction = unit(chord);
  const aside = (share: number): number =>
    norm(across(minus(path.at(first + share * (end - first)), path.at(first)), direction));
  if (Math.max(aside(0.25), aside(0.5), aside(0.75)) > 0.01 * norm(chord)) return false;
  let [forward, back, sideways] = [0, 0, 0];
  for (const i of samplesOf(span)) {
    const along = dot(path.step(i), direction);
    [forward, back] = [forward + Math.max(along, 0), back - Math.min(along, 0)];
    sideways += norm(across(path.step(i), direction));
  }
  return back < 0.01 * forward && sideways < 0.5 * forward;
}

/** A span that the user or a Pulseq file has chosen. */
function asGiven(path: Path, span: SampleRange): Sweep[] {
  if (samplesOf(span).every((i) => norm(path.step(i)) === 0)) return [];
  return [isLine(path, span) ? asLine({ ...span, ramps: span }) : asCurve(path, span)];
}

function fromAdc(shot: ModuleShot, path: Path, { firstSampleUs, dwellUs, samples }: AdcEvent): Sweep[] {
  const [from, to] = [-0.5, samples - 0.5].map((sample) => (firstSampleUs + sample * dwellUs) / RASTER_US);
  const span = {
    first: Math.max(Math.round(from), path.window.first),
    end: Math.min(Math.round(to), path.window.end),
  };
  // The tip of a neighbour's ramp may fall into an event's outermost sample.
  const inner = lengthOf(span) > 2 ? { first: span.first + 1, end: span.end - 1 } : span;
  if (samplesOf(inner).every((i) => norm(path.step(i)) === 0)) return [];
  const [whole] = asGiven(path, span);
  // One event may hold a whole train of lines, or a line with its prephaser.
  const lines = whole.straight
    ? []
    : fromGradients(shot, new Path(shot, path.startK, span)).filter(({ straight }) => straight);
  return totalLengthOf(lines) > LINES_SHARE * lengthOf(span)
    ? lines
    : [{ ...whole, exact: { first: from, end: to } }];
}

function fromGradients(shot: ModuleShot, path: Path): Sweep[] {
  const plateaus = plateausOf(
    { windowFirst: path.window.first, windowSamples: lengthOf(path.window) },
    waveformOf(shot),
  );
  const onPlateaus = plateauLines(path, plateaus);
  const asLines = (lines: ReadoutLine[]): Sweep[] =>
    withoutLastFlyback(path, lines).map((line) => ({
      ...asLine(line),
      dwellUs: hintedDwellUs(shot, lines[0]),
    }));
  if (totalLengthOf(onPlateaus) > CLEAR_SHARE * lengthOf(path.window)) return asLines(onPlateaus);

  const flat = new Uint8Array(path.window.end);
  for (const { first, end } of plateaus) flat.fill(1, first, end);
  const moving = path.runs((i) => !flat[i] && norm(path.step(i)) > 0);
  const turns = moving.map((span) => ({ span, turn: turnOf(path, span) }));
  const curve = ({ span }: { span: SampleRange }): Sweep => asCurve(path, windingPart(path, span));
  const winding = turns.filter(({ turn }) => norm(turn) > WINDING_RAD);
  const longest = best(winding, ({ span }) => lengthOf(span));
  const onLobes = lobeLines(path);
  // The blips and the rewinder of an echo train may add up to a turn.
  const isTrain = onLobes.length > 2 && totalLengthOf(onLobes) > CLEAR_SHARE * lengthOf(path.window);
  if (longest && !isTrain && plateaus.every((plateau) => lengthOf(plateau) < lengthOf(longest.span))) {
    return winding.filter(({ span }) => lengthOf(span) > lengthOf(longest.span) / 2).map(curve);
  }

  // A train of bare lobes may start or end with a trapezoid.
  const lines = onPlateaus.length > 0 && onLobes.length <= 2 * onPlateaus.length + 2 ? onPlateaus : onLobes;
  if (lines.length > 0) return asLines(lines);
  const bent = best(turns, ({ span }) => lengthOf(span));
  return bent && norm(bent.turn) > 0.1 ? [curve(bent)] : [];
}

/** Gives each line of a DESS readout to the echo that it reads, and halves a line that reads both. */
function shareOut(paths: [Path, Path], find: (path: Path) => Sweep[]): Sweep[] {
  const lines = new Map(paths.flatMap(find).map((sweep) => [sweep.first, sweep]));
  const shared = [...lines.values()].flatMap((sweep): Sweep[] => {
    const [direct, reversed] = paths.map((path) => {
      const place = best(samplesOf(sweep), (i) => -norm(path.at(i))) ?? sweep.first;
      return { place, distance: norm(path.at(place)), inside: place > sweep.first && place < sweep.end - 1 };
    });
    if (!direct.inside || !reversed.inside || reversed.place - direct.place < lengthOf(sweep) / 4) {
      return [{ ...sweep, second: reversed.distance < direct.distance }];
    }
    // Both echoes get the same reach, which the first one's start gives.
    const reach = Math.min(direct.place - sweep.first, (reversed.place - direct.place) >> 1);
    return [direct, reversed].map(({ place }, i) => {
      const span = { first: place - reach, end: Math.min(place + reach, sweep.end) };
      return { ...sweep, ...asLine({ ...span, ramps: span }), exact: undefined, second: i === 1 };
    });
  });
  return shared.sort((a, b) => a.first - b.first);
}

/** These fields are the user's own, so they count only where they describe the first line as it is played. */
function hintedDwellUs({ core: { mod } }: ModuleShot, line: ReadoutLine): number | undefined {
  const dwellUs = 500 / mod.floatParams[HINT.bandwidthKhz];
  const [first, samples] = [mod.intParams[HINT.plateauFirst], mod.intParams[HINT.plateauSamples]];
  const fits = Math.abs(first - line.first) <= HINT_SLACK && Math.abs(samples - lengthOf(line)) <= HINT_SLACK;
  const decimation = dwellUs / RASTER_US;
  return fits && decimation > 0.99 && Math.abs(decimation - Math.round(decimation)) < 0.01
    ? dwellUs
    : undefined;
}

/**
 * Works out which samples of an acquisition are the readout, as against ramps, encoding and spoilers.
 * Call the result with the rows in order. `chosen` overrides it with samples of the frame, from 0.
 */
export function readoutFinder(
  program: Program,
  chosen?: SampleRange,
): (shot: ModuleShot, echo: Echo) => Sweep[] {
  const { asWritten, stated } = program.scan;
  // The events of an export from TOPPE are whole frames, which say nothing of the readout.
  const events = asWritten && stated?.fromToppe ? [] : (statedAdcEvents(program.scan) ?? []);
  const known = new Map<number | string, Sweep[]>();
  let next = 0;
  return (shot, echo) => {
    const { core, amplitudes } = shot;
    while (events[next]?.row < shot.row) next++;
    const own: AdcEvent[] = [];
    for (let i = next; events[i]?.row === shot.row; i++) own.push(events[i]);

    // Phase encoding and rotation move a readout, but leave it on the same samples.
    const axes = (amplitudes[0] ? 1 : 0) + (amplitudes[1] ? 2 : 0) + (amplitudes[2] ? 4 : 0);
    const kind =
      (shot.waveform * program.cores.length + core.module) * 32 +
      axes +
      (echo.pathway === 'direct' ? 0 : 8) +
      (echo.second ? 16 : 0);
    const key =
      own.length > 0
        ? [kind, ...own.flatMap((adc) => [adc.firstSampleUs, adc.samples, adc.dwellUs])].join()
        : kind;
    let sweeps = known.get(key);
    if (sweeps) return sweeps;

    const pathFor = ({ startK }: Echo): Path => new Path(shot, startK);
    const find = (path: Path): Sweep[] => {
      const { first, end } = path.window;
      if (chosen)
        return asGiven(path, { first: first + chosen.first, end: Math.min(first + chosen.end, end) });
      return own.length > 0
        ? own.flatMap((adc, event) =>
            fromAdc(shot, path, adc).map((sweep) => ({ ...sweep, event, dwellUs: adc.dwellUs })),
          )
        : fromGradients(shot, path);
    };
    sweeps = echo.second ? shareOut([pathFor(echo), pathFor(echo.second)], find) : find(pathFor(echo));
    known.set(key, sweeps);
    return sweeps;
  };
}
