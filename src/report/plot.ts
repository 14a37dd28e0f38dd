import { pnsByRow } from '../checks/safety/pns.js';
import { predownload } from '../interpreter/predownload.js';
import type { Settings } from '../interpreter/settings.js';
import { rowsPastEnd } from '../scan/columns.js';
import { inputError } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { timeText } from './diagram/axes.js';
import { drawDiagram, NOTE_HEIGHT } from './diagram/draw.js';
import { layOut } from './diagram/layout.js';
import { moduleKey } from './diagram/strips.js';
import { Timeline } from './diagram/timeline.js';
import { Tracer } from './diagram/traces.js';

export interface PlotOptions {
  /** Rows from 1, both ends included. A `last` past the end means the end. */
  first: number;
  last: number;
  /** In pixels. Default: 720 by 520, which at the width of a page gives labels of about 8 pt. */
  width?: number;
  height?: number;
  /** Also draw a first wait for a trigger, and a last dead time that fills over half of the rows' time. */
  deadTime?: boolean;
}

export const PLOT_SIZE = { least: 360, most: 10_000 } as const;

/** Finer than a screen's, for print. */
const COLUMNS_A_PIXEL = 1.5;

/** The sequence diagram of some rows, as an SVG file's text. */
export function plotSvg(scan: Scan, options: PlotOptions, settings: Settings = {}): string {
  const { first, width = 720, height = 520 } = options;
  const last = Math.min(options.last, scan.loop.rows);
  if (!Number.isInteger(first) || first < 1 || first > scan.loop.rows)
    throw rowsPastEnd(first, scan.loop.rows);
  if (!Number.isInteger(last) || last < first) {
    throw inputError('setting', `the rows run from ${first} to ${last}`, {
      remedy: 'give whole numbers, in order',
    });
  }
  if (![width, height].every((side) => side >= PLOT_SIZE.least && side <= PLOT_SIZE.most)) {
    const remedy = `give sides from ${PLOT_SIZE.least} to ${PLOT_SIZE.most} pixels`;
    throw inputError('setting', `the plot is ${width} by ${height} pixels`, { remedy });
  }

  // Later rows change nothing here: they cost no time, and may hold errors.
  const program = predownload({ ...scan, loop: { ...scan.loop, rows: last } }, settings);
  const timeline = new Timeline(program);
  const tracer = new Tracer(timeline, pnsByRow(program));
  const whole = timeline.rangeOf({ first, last });
  const range = options.deadTime ? whole : timeline.activeRangeOf({ first, last });
  const peaks = tracer.peaks({ first, last });
  const segmented = scan.pge2 !== undefined;
  const plain = layOut(width, height, range, peaks, { segmented });
  const traces = tracer.trace(range, Math.round((plain.right - plain.left) * COLUMNS_A_PIXEL));
  const restUs = whole.toUs - range.toUs;
  const notes = [
    moduleKey(traces, plain) ?? [],
    restUs > 0 ? `Not shown: a further ${timeText(restUs, 4)} of dead time` : [],
  ].flat();
  const layout = layOut(width, height, range, peaks, { segmented, foot: notes.length * NOTE_HEIGHT });
  const title = `Sequence diagram of rows ${first} to ${last}`;
  return `${drawDiagram(traces, layout, { title, notes, adcEvents: scan.adcEvents })}\n`;
}
