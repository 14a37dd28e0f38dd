// Tells apart the readouts that cover the same k of one slice: as contrasts, averages or repetitions.
import { groupBy, median, rangeOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { dot } from '../../math/vector.js';
import { COUNTERS, isImaging, type Readout, type SliceStack } from './model.js';

const STATED = {
  contrast: 'ECO',
  repetition: 'REP',
  average: 'AVG',
  phase: 'PHS',
  set: 'SET',
  segment: 'SEG',
} as const;
/** Echo times this close are one. */
const SAME_TE_US = 12;
const MOST_ECHO_TIMES = 64;

const placesIn = (lines: Readout[]): number => new Set(lines.map(({ place }) => place)).size;

/** Gives how often a key has come before. */
function visitCounter(): (key: number) => number {
  const visits = new Map<number, number>();
  return (key) => visits.set(key, (visits.get(key) ?? 0) + 1).get(key)! - 1;
}

/** Whether the loop's echo slots hold the same k again, and so are echoes rather than more room. */
function slotsAreEchoes(lines: Readout[]): boolean {
  if (lines.every(({ daq }) => daq.echo === lines[0].daq.echo)) return false;
  const places = [...groupBy(lines, ({ place }) => place).values()];
  return (
    places.filter((same) => same.some(({ daq }) => daq.echo !== same[0].daq.echo)).length > places.length / 2
  );
}

/** Splits lines that one excitation reads again and again. */
function byVisit(lines: Readout[]): Readout[][] {
  const echoes: Readout[][] = [];
  for (const train of groupBy(lines, ({ excitation }) => excitation).values()) {
    const visitOf = visitCounter();
    for (const line of train) (echoes[visitOf(line.place)] ??= []).push(line);
  }
  return echoes[1]?.length > echoes[0].length / 2 ? echoes : [lines];
}

/** Splits lines by their echo time, where each time covers the k-space anew. */
function byEchoTime(lines: Readout[]): Readout[][] {
  const timesUs = [...new Set(lines.map(({ echoTimeUs }) => Math.round(echoTimeUs)))].sort((a, b) => a - b);
  const starts = timesUs.filter((us, i) => i === 0 || us - timesUs[i - 1] > SAME_TE_US);
  if (starts.length < 2 || starts.length > MOST_ECHO_TIMES) return [lines];
  const echoes = starts.map((): Readout[] => []);
  for (const line of lines)
    echoes[starts.findLastIndex((us) => us <= Math.round(line.echoTimeUs))].push(line);
  const places = placesIn(lines);
  return echoes.every((echo) => placesIn(echo) > places / 2) ? echoes : [lines];
}

/** Contrasts are echo slots, pathways and echo times, numbered alike in all slices. */
function numberContrasts(slices: Readout[][]): void {
  const named = new Map<string, Readout[][]>();
  for (const lines of slices) {
    const slots = slotsAreEchoes(lines);
    for (const [kind, alike] of groupBy(lines, ({ daq, pathway }) => `${slots ? daq.echo : 0} ${pathway}`)) {
      byVisit(alike)
        .flatMap(byEchoTime)
        .forEach((echo, i) => remembered(named, `${kind} ${i}`, () => []).push(echo));
    }
  }
  [...named]
    .sort(([a], [b]) => parseInt(a) - parseInt(b))
    .forEach(([, echoes], contrast) => {
      for (const echo of echoes) for (const line of echo) line.contrast = contrast;
    });
}

/** The two halves of a half pulse have opposite slice gradients, and are meant to be summed. */
const completes = (line: Readout, before: Readout): boolean => {
  const [a, b] = [line.excitation, before.excitation];
  if (!a?.slice || !b?.slice || before.average > 0 || dot(a.slice.normal, b.slice.normal) > 0) return false;
  return a.shape.centre > a.shape.first + 0.8 * (a.shape.end - a.shape.first);
};

/** Counts what is added to a slot, or completes a half pulse, as averages. Gives the line that each belongs with. */
function findAverages(series: Readout[]): Map<Readout, Readout> {
  const firsts = new Map<Readout, Readout>();
  const lasts = new Map<number, Readout>();
  for (const line of series) {
    const before = lasts.get(line.course);
    lasts.set(line.course, line);
    if (!before) continue;
    const { mode, slice, echo, view } = line.daq;
    const added =
      mode === 'add' && slice === before.daq.slice && echo === before.daq.echo && view === before.daq.view;
    if (!added && !completes(line, before)) continue;
    line.average = before.average + 1;
    firsts.set(line, firsts.get(before) ?? before);
  }
  return firsts;
}

/** A few lines that come more often than the rest are dummy shots where they come first, and otherwise navigators. */
function markSurplus(series: Readout[], repeats: Readout[][], usual: number): void {
  const often = repeats.filter((same) => same.length > usual);
  if (often.length >= 0.1 * repeats.length && (often.length > 1 || repeats.length < 4)) return;
  const surplus = new Set(often.flatMap((same) => same.slice(0, -usual)));
  const start = series.find((line) => !surplus.has(line))!;
  for (const line of surplus)
    line.purpose = line.row < start.row && line.excitation !== start.excitation ? 'dummy' : 'navigator';
}

/** Splits the lines of one slice and contrast into laps, by how often each has covered its k before. */
function byLap(series: Readout[]): Readout[][] {
  const repeats = [...groupBy(series, ({ course }) => course).values()];
  if (repeats.length === series.length) return [series];
  const usual = median(repeats.map((same) => same.length));
  markSurplus(series, repeats, usual);
  const kept = series.filter(isImaging);

  // Where one lap ends before the next begins, a line that strays from the pattern stays with its neighbours.
  const start = kept.slice(0, Math.ceil((1.2 * kept.length) / usual));
  const inTurn = usual > 1 && new Set(start.map(({ course }) => course)).size > 0.8 * repeats.length;
  const next = new Map<number, number>();
  const laps: Readout[][] = [];
  for (const line of kept) {
    const lap = Math.max(next.get(line.course) ?? 0, inTurn ? laps.length - 1 : 0);
    next.set(line.course, lap + 1);
    (laps[lap] ??= []).push(line);
  }
  return laps;
}

/** Splits them into laps of a given number of acquisitions. */
function byCount(series: Readout[], acquisitions: number): Readout[][] {
  const rows = [...groupBy(series, ({ row }) => row).values()];
  return Array.from({ length: Math.ceil(rows.length / acquisitions) }, (_, i) =>
    rows.slice(i * acquisitions, (i + 1) * acquisitions).flat(),
  );
}

/** Sets the counters other than the steps and the slice. A label that varies is believed. */
export function numberSeries({ readouts }: SliceStack, acquisitionsPerImage?: number): void {
  const lines = readouts.filter(isImaging);
  const stated = new Set<keyof typeof STATED>();
  for (const [counter, label] of Object.entries(STATED) as [
    keyof typeof STATED,
    (typeof STATED)[keyof typeof STATED],
  ][]) {
    if (readouts[0]?.labels[label] === undefined) continue;
    for (const readout of readouts) readout[counter] = readout.labels[label]!;
    if (lines.some((line) => line[counter] !== lines[0][counter])) stated.add(counter);
  }
  if (!stated.has('contrast')) numberContrasts([...groupBy(lines, ({ slice }) => slice).values()]);

  if (acquisitionsPerImage) {
    for (const series of groupBy(lines, ({ slice, contrast }) => `${slice} ${contrast}`).values()) {
      byCount(series, acquisitionsPerImage).forEach((lap, repetition) => {
        for (const line of lap) Object.assign(line, { repetition, phase: 0, set: 0 });
      });
    }
    return;
  }
  // Laps that the labels leave open take the first counter that the file does not use.
  const free =
    (['repetition', 'set', 'phase'] as const).find((counter) => !stated.has(counter)) ?? 'repetition';
  const keyOf = (line: Readout): string =>
    `${line.slice} ${line.contrast} ${line.repetition} ${line.average} ${line.phase} ${line.set}`;
  for (const series of groupBy(lines, keyOf).values()) {
    const firsts = stated.has('average') ? new Map<Readout, Readout>() : findAverages(series);
    byLap(series.filter((line) => !firsts.has(line))).forEach((lap, i) => {
      for (const line of lap) line[free] += i;
    });
    for (const [line, first] of firsts) [line[free], line.purpose] = [first[free], first.purpose];
  }
}

/** A label that goes below 0 is shifted to start there. */
export function startAtZero(readouts: Readout[]): void {
  const lines = readouts.filter(isImaging);
  for (const counter of COUNTERS) {
    const least = Math.min(rangeOf(lines.map((line) => line[counter]))[0], 0);
    for (const readout of readouts) readout[counter] = Math.max(readout[counter] - least, 0);
  }
}
