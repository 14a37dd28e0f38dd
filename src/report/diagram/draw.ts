import type { AdcEvent } from '../../scan/model.js';
import { timeAxis } from './axes.js';
import { drawCurve, drawPlayed } from './curves.js';
import { COLOUR, nearX, type Lane, type DiagramLayout } from './layout.js';
import { box, escapeText, label, path, stroke, tag } from './markup.js';
import { drawSegments } from './segments.js';
import { drawBoundaries, drawModules, drawWindows } from './strips.js';
import type { TimeRange } from './timeline.js';
import type { Traces } from './traces.js';

export interface DiagramOptions {
  /** For screen readers and file browsers. */
  title?: string;
  adcEvents?: AdcEvent[];
  highlight?: TimeRange;
  /** Lines of text at the foot. The layout must leave `NOTE_HEIGHT` for each. */
  notes?: string[];
}

export const NOTE_HEIGHT = 15;

const FONT = 'Helvetica, Arial, sans-serif';
const TICK = 4;
const PIXELS_A_TIME_TICK = 58;
/** The limits of normal mode and of first level. */
const PNS_LIMITS_PERCENT = [80, 100];
const LIMIT_FONT_SIZE = 9;

function drawLaneAxis(lane: Lane, { left }: DiagramLayout): string {
  const middle = lane.top + lane.height / 2;
  const name = label(8, middle + (lane.unit ? -2 : 4), lane.title, { 'font-size': 13 });
  if (!lane.unit) return name;
  const ticks = lane.ticks.map(([value]) => stroke(left - TICK, lane.y(value), TICK, 0));
  const numbers = { 'text-anchor': 'end', 'font-size': 11 };
  return [
    name,
    label(8, middle + 12, `(${lane.unit})`, { fill: COLOUR.muted, 'font-size': 11 }),
    path(stroke(left, lane.top, 0, lane.height) + ticks.join(''), { stroke: COLOUR.muted }),
    ...lane.ticks.map(([value, text]) => label(left - TICK - 3, lane.y(value) + 4, text, numbers)),
  ].join('');
}

function drawTimeAxis({ left, right, bottom, range, x }: DiagramLayout): string {
  const { title, ticks } = timeAxis(range, (right - left) / PIXELS_A_TIME_TICK);
  const marks = ticks.map(({ timeUs }) => stroke(x(timeUs), bottom, 0, TICK));
  return tag(
    'g',
    { class: 'time', 'text-anchor': 'middle' },
    path(stroke(left, bottom, right - left, 0) + marks.join(''), { stroke: COLOUR.muted }),
    ...ticks.map(({ timeUs, text }) => label(x(timeUs), bottom + 17, text, { 'font-size': 11 })),
    label((left + right) / 2, bottom + 34, title, { 'font-size': 13 }),
  );
}

function drawPnsLimits(lane: Lane, { left, right }: DiagramLayout): string {
  const d = PNS_LIMITS_PERCENT.map((percent) => stroke(left, lane.y(percent), right - left, 0));
  const [lower, upper] = PNS_LIMITS_PERCENT.map(lane.y);
  const push = Math.max(LIMIT_FONT_SIZE - (lower - upper), 0) / 2;
  const paint = { fill: COLOUR.limit, 'font-size': LIMIT_FONT_SIZE };
  return [
    path(d.join(''), { stroke: COLOUR.limit, 'stroke-width': 0.7, 'stroke-dasharray': '5 3' }),
    ...[lower + push, upper - push].map((y, i) =>
      label(right + 3, y + 3, String(PNS_LIMITS_PERCENT[i]), paint),
    ),
  ].join('');
}

/** A tint behind the selected row, and a bar above it. */
function drawHighlight({ fromUs, toUs }: TimeRange, layout: DiagramLayout): string {
  const from = nearX(layout, fromUs);
  const width = Math.max(nearX(layout, toUs) - from, 2);
  return (
    path(box(from, 0, width, layout.bottom), { fill: COLOUR.selected }) +
    path(box(from, 0, width, 3), { fill: COLOUR.gx })
  );
}

function drawLane(lane: Lane, traces: Traces, layout: DiagramLayout, adcEvents: AdcEvent[]): string {
  const { name } = lane;
  if (name === 'segments') return drawSegments(traces, layout, lane);
  if (name === 'modules') return drawModules(traces, layout, lane);
  if (name === 'daq') return drawWindows(traces, adcEvents, layout, lane);
  const zero = path(stroke(layout.left, lane.y(0), layout.right - layout.left, 0), { stroke: COLOUR.grid });
  return zero + drawCurve(name, traces, layout, lane) + drawPlayed(name, traces, layout, lane);
}

/** The sequence diagram as SVG. It has no style sheet, so that drawing programs read it as browsers do. */
export function drawDiagram(traces: Traces, layout: DiagramLayout, options: DiagramOptions): string {
  const { title, highlight, notes = [], adcEvents = [] } = options;
  const { width, height, left, right, bottom, lanes } = layout;

  return tag(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      'font-family': FONT,
      fill: COLOUR.ink,
    },
    title === undefined ? '' : tag('title', {}, escapeText(title)),
    tag('clipPath', { id: 'plot' }, path(box(left, 0, right - left, bottom), {})),
    path(box(0, 0, width, height), { fill: '#ffffff' }),
    tag(
      'g',
      { 'clip-path': 'url(#plot)', fill: 'none', 'stroke-linejoin': 'bevel' },
      highlight ? drawHighlight(highlight, layout) : '',
      drawBoundaries(traces, layout),
      ...lanes.map((lane) => tag('g', { class: lane.name }, drawLane(lane, traces, layout, adcEvents))),
    ),
    ...lanes.map(
      (lane) => drawLaneAxis(lane, layout) + (lane.name === 'pns' ? drawPnsLimits(lane, layout) : ''),
    ),
    drawTimeAxis(layout),
    ...notes.map((text, i) =>
      label(8, height + 10 - (notes.length - i) * NOTE_HEIGHT, text, { fill: COLOUR.muted, 'font-size': 11 }),
    ),
  );
}
