import { RASTER_US } from '../../scan/constants.js';
import { whole } from '../../checks/format.js';
import { numeral, timeText } from '../diagram/axes.js';
import { drawDiagram } from '../diagram/draw.js';
import { layOut, MARGIN } from '../diagram/layout.js';
import type { TraceName, Peaks, Tracer, Traces } from '../diagram/traces.js';
import { el } from './dom.js';
import { themedSvg } from './theme.js';
import type { Viewport } from './viewport.js';

const WHEEL_ZOOM_A_PIXEL = 0.004;
const PIXELS_A_WHEEL_LINE = 30;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = 4;

const READINGS: [TraceName, name: string, unit: string][] = [
  ['b1', '|B1|', 'G'],
  ['phase', 'phase', 'rad'],
  ['gx', 'Gx', 'mT/m'],
  ['gy', 'Gy', 'mT/m'],
  ['gz', 'Gz', 'mT/m'],
  ['pns', 'PNS', '%'],
];

function readingsAt({ pieces }: Traces, timeUs: number): string[] {
  return READINGS.flatMap(([curve, name, unit]) => {
    const piece = pieces?.[curve].findLast(({ startUs }) => startUs <= timeUs);
    const value = piece?.values[Math.floor((timeUs - piece.startUs) / RASTER_US)];
    return value === undefined || Number.isNaN(value)
      ? []
      : [`${name} ${numeral(Number(value.toFixed(5)))} ${unit}`];
  });
}

/** Zooming with the wheel, panning with a drag, a click to select a row and a double click to fill the view with it. */
function followPointer(
  host: HTMLElement,
  view: Viewport,
  timeAt: (event: MouseEvent) => number,
  plotWidth: () => number,
): void {
  const onWheel = (event: WheelEvent): void => {
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_A_WHEEL_LINE;
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    // With nothing left to zoom out to, and over the labels, the wheel scrolls the page.
    if (!sideways && event.deltaY > 0 && view.spanUs >= view.timeline.durationUs) return;
    if (timeAt(event) < view.range.fromUs) return;
    event.preventDefault();
    if (sideways) view.pan((event.deltaX * unit) / plotWidth());
    else view.zoomAbout(Math.exp(event.deltaY * unit * WHEEL_ZOOM_A_PIXEL), timeAt(event));
  };
  host.addEventListener('wheel', onWheel, { passive: false });

  let press: { x: number; fromUs: number; dragged: boolean } | undefined;
  host.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, fromUs: view.range.fromUs, dragged: false };
    host.setPointerCapture(event.pointerId);
  });
  host.addEventListener('pointermove', ({ clientX }) => {
    if (!press) return;
    press.dragged ||= Math.abs(clientX - press.x) >= DRAG_PIXELS;
    if (press.dragged)
      view.show(press.fromUs - ((clientX - press.x) / plotWidth()) * view.spanUs, view.spanUs);
  });
  host.addEventListener('pointerup', (event) => {
    if (press?.dragged === false) view.select(view.timeline.rowAt(timeAt(event)));
  });
  host.addEventListener('lostpointercapture', () => (press = undefined));
  host.addEventListener('dblclick', () => view.showRow());
}

/** The sequence diagram, and the line below it that reads it out. */
export function diagram(
  view: Viewport,
  tracer: Tracer,
  peaks: Peaks,
): { host: HTMLElement; status: HTMLElement } {
  const { timeline } = view;

  const picture = el('div', { class: 'picture', 'aria-hidden': 'true' });
  const cursor = el('div', { class: 'cursor', hidden: '' });
  const host = el(
    'div',
    {
      id: 'diagram',
      tabindex: '0',
      role: 'group',
      'aria-label': 'Sequence diagram',
      'aria-describedby': 'shown',
    },
    picture,
    cursor,
  );
  const shown = el('span', { id: 'shown' });
  const readout = el('span', { id: 'readout' });
  let traces: Traces | undefined;
  let pointer: MouseEvent | undefined;

  const plotWidth = (): number => host.clientWidth - MARGIN.left - MARGIN.right;
  const shareAt = ({ clientX }: MouseEvent): number =>
    (clientX - host.getBoundingClientRect().left - MARGIN.left) / plotWidth();
  const timeAt = (event: MouseEvent): number => view.range.fromUs + view.spanUs * shareAt(event);

  /** Reads the curves under the pointer or, for the keyboard, in the middle of the view. */
  const read = (): void => {
    const share = pointer ? shareAt(pointer) : host.matches(':focus-visible') ? 0.5 : NaN;
    cursor.hidden = !(share >= 0 && share <= 1);
    readout.replaceChildren();
    if (cursor.hidden || !traces) return;
    cursor.style.left = `${MARGIN.left + share * plotWidth()}px`;
    const timeUs = view.range.fromUs + share * view.spanUs;
    const texts = [timeText(timeUs), `row ${whole(timeline.rowAt(timeUs))}`, ...readingsAt(traces, timeUs)];
    readout.append(...texts.map((text) => el('span', {}, text)));
  };

  let waiting = false;
  const draw = (): void => {
    waiting = false;
    if (host.clientWidth === 0) return;
    const { range, row } = view;
    const layout = layOut(host.clientWidth, host.clientHeight, range, peaks, {
      segmented: view.timeline.program.scan.pge2 !== undefined,
    });
    traces = tracer.trace(range, Math.max(Math.round(layout.right - layout.left), 1));
    const { first, last } = traces.rows;
    const highlight = first < last ? timeline.rangeOf({ first: row, last: row }) : undefined;
    picture.innerHTML = themedSvg(
      drawDiagram(traces, layout, { highlight, adcEvents: timeline.program.scan.adcEvents }),
    );
    const rows = first < last ? `Rows ${whole(first)} to ${whole(last)}` : `Row ${whole(first)}`;
    shown.textContent = `${rows} · ${timeText(view.spanUs, 4)} shown${traces.pieces ? '' : ' as an envelope'}`;
    read();
  };
  const redraw = (): void => {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  };

  view.onChange(redraw);
  new ResizeObserver(redraw).observe(host);
  host.addEventListener('theme', redraw);
  followPointer(host, view, timeAt, plotWidth);
  for (const type of ['focus', 'blur']) host.addEventListener(type, read);
  for (const type of ['pointermove', 'pointerleave'] as const) {
    host.addEventListener(type, (event) => {
      pointer = type === 'pointermove' ? event : undefined;
      read();
    });
  }
  return { host, status: el('div', { class: 'status' }, shown, readout) };
}
