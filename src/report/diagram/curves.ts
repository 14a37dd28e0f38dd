import { RASTER_US } from '../../scan/constants.js';
import { CHANNEL, COLUMN_SIZE, type TraceChannel } from './envelope.js';
import { COLOUR, nearX, type Lane, type DiagramLayout } from './layout.js';
import { label, path, SvgPath, stroke } from './markup.js';
import { wrapPhase, type TracePiece } from './pieces.js';
import type { TraceName, Traces } from './traces.js';

/** From this width on, a sample is drawn as the step that it is. */
const STEP_PIXELS = 3;

function addSamples(line: SvgPath, { startUs, values }: TracePiece, layout: DiagramLayout, lane: Lane): void {
  const { fromUs, toUs } = layout.range;
  const stepped = layout.x(RASTER_US) - layout.x(0) >= STEP_PIXELS;
  const first = Math.max(Math.floor((fromUs - startUs) / RASTER_US) - 1, 0);
  const end = Math.min(Math.ceil((toUs - startUs) / RASTER_US) + 1, values.length);
  const add = (place: number, value: number): void =>
    line.add(nearX(layout, startUs + place * RASTER_US), lane.y(value));
  for (let i = first; i < end; i++) {
    const value = values[i];
    if (Number.isNaN(value)) {
      line.lift();
    } else {
      if (stepped || i === 0) add(i, value);
      add(stepped || i === values.length - 1 ? i + 1 : i + 0.5, value);
    }
  }
}

/** One line through all the pieces, at zero between those that do not meet. */
function fieldLine(pieces: TracePiece[], layout: DiagramLayout, lane: Lane): string {
  const line = new SvgPath();
  const rest = (timeUs: number): void => line.add(nearX(layout, timeUs), lane.y(0));
  let endUs = -Infinity;
  for (const piece of pieces) {
    if (piece.startUs !== endUs) [endUs, piece.startUs].forEach(rest);
    addSamples(line, piece, layout, lane);
    endUs = piece.startUs + piece.values.length * RASTER_US;
  }
  [endUs, Infinity].forEach(rest);
  return line.finish();
}

function phaseLine(pieces: TracePiece[], layout: DiagramLayout, lane: Lane): string {
  const line = new SvgPath();
  for (const piece of pieces) {
    addSamples(line, piece, layout, lane);
    line.lift();
  }
  return line.finish();
}

/** Calls `visit` with the middle of each column, and a channel's least and greatest value there. */
export function eachColumn(
  envelope: Float32Array,
  channel: TraceChannel,
  { left, right }: DiagramLayout,
  visit: (x: number, least: number, most: number) => void,
): void {
  const columns = envelope.length / COLUMN_SIZE;
  for (let column = 0; column < columns; column++) {
    const at = column * COLUMN_SIZE + CHANNEL[channel];
    visit(left + ((column + 0.5) * (right - left)) / columns, envelope[at], envelope[at + 1]);
  }
}

function envelopeOutline(
  envelope: Float32Array,
  channel: TraceChannel,
  layout: DiagramLayout,
  lane: Lane,
): string {
  const sides = [new SvgPath(), new SvgPath()];
  const rest = (timeUs: number): void => sides.forEach((side) => side.add(nearX(layout, timeUs), lane.y(0)));
  rest(-Infinity);
  sides.forEach((side) => side.add(layout.left, lane.y(0)));
  eachColumn(envelope, channel, layout, (x, least, most) => {
    sides[0].add(x, lane.y(least));
    sides[1].add(x, lane.y(most));
  });
  sides.forEach((side) => side.add(layout.right, lane.y(0)));
  rest(Infinity);
  return sides.map((side) => side.finish()).join('');
}

function phaseBars(envelope: Float32Array, channel: TraceChannel, layout: DiagramLayout, lane: Lane): string {
  const width = ((layout.right - layout.left) * COLUMN_SIZE) / envelope.length;
  let d = '';
  eachColumn(envelope, channel, layout, (x, least, most) => {
    if (least <= most) d += stroke(x, lane.y(most) - 0.8, 0, lane.y(least) - lane.y(most) + 1.6);
  });
  const colour = channel === 'phase' ? COLOUR.phase : COLOUR.daq;
  return path(d, { stroke: colour, 'stroke-width': width * 1.2, opacity: 0.75 });
}

function drawPhase({ pieces, shots = [], envelope }: Traces, layout: DiagramLayout, lane: Lane): string {
  if (!pieces) {
    return phaseBars(envelope, 'receivePhase', layout, lane) + phaseBars(envelope, 'phase', layout, lane);
  }
  const receive = shots.map(({ core, daq, startUs }) => {
    if (!core || !daq || daq.mode === 'off') return '';
    const from = nearX(layout, startUs + core.windowStartUs);
    const to = nearX(layout, startUs + core.windowStartUs + core.windowSamples * RASTER_US);
    return stroke(from, lane.y(wrapPhase(daq.phaseRad)), to - from, 0);
  });
  return (
    path(receive.join(''), { stroke: COLOUR.daq, 'stroke-width': 1.3, 'stroke-dasharray': '4 2' }) +
    path(phaseLine(pieces.phase, layout, lane), { stroke: COLOUR.phase, 'stroke-width': 1.2 })
  );
}

/** A gradient as it is played, dashed over the nominal one. */
export function drawPlayed(curve: TraceName, { played }: Traces, layout: DiagramLayout, lane: Lane): string {
  const pieces = played?.[['gx', 'gy', 'gz'].indexOf(curve)];
  if (!pieces) return '';
  const line = path(fieldLine(pieces, layout, lane), {
    class: 'played',
    stroke: COLOUR.ink,
    'stroke-width': 0.9,
    'stroke-dasharray': '3 2',
  });
  const key = { fill: COLOUR.muted, 'font-size': 10, 'text-anchor': 'end' };
  return line + (curve === 'gx' ? label(layout.right - 2, lane.top + 9, 'dashed: as played', key) : '');
}

/** A lane's curve: its samples where the traces hold them, and its envelope otherwise. */
export function drawCurve(curve: TraceName, traces: Traces, layout: DiagramLayout, lane: Lane): string {
  if (curve === 'phase') return drawPhase(traces, layout, lane);
  const paint = { stroke: COLOUR[curve], fill: COLOUR[curve] };
  return traces.pieces
    ? path(fieldLine(traces.pieces[curve], layout, lane), {
        ...paint,
        'fill-opacity': 0.12,
        'stroke-width': 1.2,
      })
    : path(envelopeOutline(traces.envelope, curve, layout, lane), {
        ...paint,
        'fill-opacity': 0.45,
        'stroke-width': 0.6,
      });
}
