import type { Core } from '../../interpreter/createseq.js';
import type { Shot } from '../../interpreter/startseq.js';
import { RASTER_US } from '../../scan/constants.js';
import type { AdcEvent } from '../../scan/model.js';
import { whole } from '../../checks/format.js';
import { eachColumn } from './curves.js';
import { COLUMN_SIZE, DAQ } from './envelope.js';
import { COLOUR, nearX, type Lane, type DiagramLayout } from './layout.js';
import { box, label, path, stroke } from './markup.js';
import type { Traces } from './traces.js';

const ROW_FILL = { rf: '#fbe3d5', daq: '#faeec8', gradient: '#dbe9f5', delay: '#eef0f3' } as const;
/** A generous width for a character of a strip's label. */
const CHARACTER_PIXELS = 6.6;
const LEAST_BOUNDARY_PIXELS = 14;
const LEAST_SAMPLE_PIXELS = 5;

const fits = (characters: number, pixels: number): boolean => characters * CHARACTER_PIXELS + 4 <= pixels;
const stemOf = (file: string): string => file.replace(/\.mod$/, '');

export function spanBox(layout: DiagramLayout, lane: Lane, fromUs: number, toUs: number, inset = 0): string {
  const from = nearX(layout, fromUs);
  const width = nearX(layout, toUs) - from;
  return box(from, lane.top + inset, Math.max(width, 0.4), lane.height - 2 * inset);
}

/** The first of the texts that fits in the part of a span that shows. */
export function spanLabel(
  layout: DiagramLayout,
  lane: Lane,
  fromUs: number,
  toUs: number,
  texts: string[],
): string {
  const from = Math.max(layout.x(fromUs), layout.left);
  const to = Math.min(layout.x(toUs), layout.right);
  const text = texts.find(({ length }) => fits(length, to - from));
  const paint = { fill: COLOUR.ink, 'font-size': 11, 'text-anchor': 'middle' };
  return text === undefined ? '' : label((from + to) / 2, lane.top + lane.height / 2 + 4, text, paint);
}

function rowLabel({ row, core, startUs, durationUs }: Shot, layout: DiagramLayout, lane: Lane): string {
  const name = core?.file ?? 'delay';

  const texts = [`${name} · row ${whole(row)}`, name, stemOf(name), ...(core ? [String(core.module)] : [])];
  return spanLabel(layout, lane, startUs, startUs + durationUs, texts);
}

/** Each row as a box with its module's name, and the triggers. */
export function drawModules({ shots, rows, range }: Traces, layout: DiagramLayout, lane: Lane): string {
  if (!shots) {
    const text = `rows ${whole(rows.first)} to ${whole(rows.last)}, as an envelope`;
    return (
      path(spanBox(layout, lane, range.fromUs, range.toUs), { fill: ROW_FILL.delay }) +
      spanLabel(layout, lane, range.fromUs, range.toUs, [text])
    );
  }
  const boxes = Object.entries(ROW_FILL).map(([kind, fill]) => {
    const ofKind = shots.filter(({ core }) => (core?.kind ?? 'delay') === kind);
    const d = ofKind.map(({ startUs, durationUs }) => spanBox(layout, lane, startUs, startUs + durationUs));
    return path(d.join(''), { fill, stroke: COLOUR.rule, 'stroke-width': 0.6 });
  });
  const triggers = shots.map(({ startUs, durationUs, triggerWaitUs, triggerOut, core }) => {
    let marks = '';
    if (triggerWaitUs > 0) {
      const fromUs = startUs - triggerWaitUs;
      marks += path(spanBox(layout, lane, fromUs, startUs), {
        stroke: COLOUR.muted,
        'stroke-dasharray': '2 2',
      });
      marks += spanLabel(layout, lane, fromUs, startUs, ['waiting for the trigger', 'trigger']);
    }
    if (triggerOut && core?.triggerUs !== undefined) {
      const x = nearX(layout, startUs + Math.min(core.triggerUs, durationUs));
      marks += path(`${stroke(x, lane.top + lane.height, 4, 7)}h-8z`, { fill: COLOUR.limit });
    }
    return marks;
  });
  return [...boxes, ...triggers, ...shots.map((shot) => rowLabel(shot, layout, lane))].join('');
}

/** The names of the modules whose boxes have room only for their number, as far as they fit on one line. */
export function moduleKey({ shots = [] }: Traces, { x, width }: DiagramLayout): string | undefined {
  const numbered = shots.flatMap(({ core, durationUs, place }) => {
    // A base block's number needs no key, unless an earlier block took two modules.
    if (place && core?.file.endsWith(` ${core.module}`)) return [];
    const pixels = x(durationUs) - x(0);
    return core && fits(String(core.module).length, pixels) && !fits(stemOf(core.file).length, pixels)
      ? core
      : [];
  });
  if (numbered.length === 0) return undefined;
  const cores = [...new Set(numbered)].sort((a, b) => a.module - b.module);
  const text = `Modules: ${cores.map(({ module, file }) => `${module} ${file}`).join(', ')}`;
  return fits(text.length, width) ? text : `${text.slice(0, width / CHARACTER_PIXELS - 2)}…`;
}

/** A line down the whole diagram where each row begins. */
export function drawBoundaries({ shots = [] }: Traces, layout: DiagramLayout): string {
  if (shots.length * LEAST_BOUNDARY_PIXELS > layout.right - layout.left) return '';
  const top = layout.lanes[0].top;
  const times = new Set(shots.flatMap(({ startUs, durationUs }) => [startUs, startUs + durationUs]));
  const d = [...times].map((timeUs) => stroke(nearX(layout, timeUs), top, 0, layout.bottom - top));
  return path(d.join(''), { stroke: COLOUR.rule, 'stroke-width': 0.8, 'stroke-dasharray': '3 3' });
}

/** A mark at each sample, once there is room for them. */
function sampleMarks(
  layout: DiagramLayout,
  lane: Lane,
  firstUs: number,
  dwellUs: number,
  samples: number,
): string {
  if (layout.x(dwellUs) - layout.x(0) < LEAST_SAMPLE_PIXELS) return '';
  const first = Math.max(Math.ceil((layout.range.fromUs - firstUs) / dwellUs), 0);
  const last = Math.min(Math.floor((layout.range.toUs - firstUs) / dwellUs), samples - 1);
  let d = '';
  for (let i = first; i <= last; i++)
    d += stroke(layout.x(firstUs + i * dwellUs), lane.top + 6, 0, lane.height - 12);
  return d;
}

/** Boxes over the runs of columns in which windows are open. */
function windowRuns({ envelope }: Traces, layout: DiagramLayout, lane: Lane, level: number): string {
  const half = ((layout.right - layout.left) * COLUMN_SIZE) / envelope.length / 2;
  const runs: [number, number][] = [];
  eachColumn(envelope, 'daq', layout, (x, _, most) => {
    if (most !== level) return;
    const last = runs.at(-1);
    if (last && x - last[1] < 2 * half) last[1] = x + half;
    else runs.push([x - half, x + half]);
  });
  return runs.map(([from, to]) => box(from, lane.top + 2, to - from, lane.height - 4)).join('');
}

/** When sample 0 of a row's waveforms meets the receiver, on the sequencer's clock. */
const receiverZeroUs = (core: Core, startUs: number): number =>
  startUs + core.windowStartUs - core.windowFirst * RASTER_US;

/** The DAQ windows: filled where the samples are kept. A Pulseq file's own ADC events are darker. */
export function drawWindows(
  traces: Traces,
  adcEvents: AdcEvent[],
  layout: DiagramLayout,
  lane: Lane,
): string {
  const { shots, rows } = traces;
  const d = { on: '', off: '', adc: '', samples: '' };
  if (!shots) {
    d.on = windowRuns(traces, layout, lane, DAQ.on);
    d.off = windowRuns(traces, layout, lane, DAQ.off);
  }
  for (const { core, daq, startUs } of shots ?? []) {
    if (!core || !daq) continue;
    const openUs = startUs + core.windowStartUs;
    const kept = daq.mode === 'off' ? 'off' : 'on';
    d[kept] += spanBox(layout, lane, openUs, openUs + core.windowSamples * RASTER_US, 2);
    if (kept === 'on' && adcEvents.length === 0) {
      d.samples += sampleMarks(layout, lane, openUs + RASTER_US / 2, RASTER_US, core.windowSamples);
    }
  }
  for (const { row, firstSampleUs, dwellUs, samples } of adcEvents) {
    const shot = shots?.[row - rows.first];
    if (!shot?.core) continue;
    const firstUs = receiverZeroUs(shot.core, shot.startUs) + firstSampleUs;
    d.adc += spanBox(layout, lane, firstUs - dwellUs / 2, firstUs + (samples - 0.5) * dwellUs, 2);
    d.samples += sampleMarks(layout, lane, firstUs, dwellUs, samples);
  }
  return [
    path(d.off, { stroke: COLOUR.muted, 'stroke-width': 0.8, 'stroke-dasharray': '2 2' }),
    path(d.on, { fill: COLOUR.daq, 'fill-opacity': 0.3, stroke: COLOUR.daq, 'stroke-width': 0.8 }),
    path(d.adc, { fill: COLOUR.daq, 'fill-opacity': 0.6 }),
    path(d.samples, { stroke: COLOUR.ink }),
  ].join('');
}
