import { clamp } from '../../math/scalars.js';
import { numeral, roundLimit } from './axes.js';
import type { TimeRange } from './timeline.js';
import type { TraceName, Peaks } from './traces.js';

/** After Okabe and Ito, so that they stay apart for colour-blind readers. */
export const COLOUR = {
  ink: '#1c2530',
  muted: '#5b6775',
  rule: '#c5ccd4',
  grid: '#e6eaee',
  b1: '#c2410c',
  phase: '#c2410c',
  gx: '#0067a5',
  gy: '#00845f',
  gz: '#8a4fa8',
  pns: '#55606d',
  daq: '#b07800',
  limit: '#c62828',
  selected: '#f2f6fb',
} as const;

export interface Lane {
  name: TraceName | 'daq' | 'modules' | 'segments';
  title: string;
  unit?: string;
  top: number;
  height: number;
  ticks: [value: number, text: string][];
  /** The height of a value. */
  y: (value: number) => number;
}

/** Where everything lies in a diagram, in pixels. */
export interface DiagramLayout {
  width: number;
  height: number;
  left: number;
  right: number;
  bottom: number;
  lanes: Lane[];
  range: TimeRange;
  /** The place of a time. */
  x: (timeUs: number) => number;
}

export const MARGIN = { left: 104, right: 26, top: 4, bottom: 44 } as const;
const STRIP_HEIGHT = 20;
const GAP = 15;

interface LaneSpec extends Pick<Lane, 'name' | 'title' | 'unit' | 'ticks'> {
  /** Its share of the free height; a strip has none. */
  share: number;
}

function laneSpecs(peaks: Peaks, segmented: boolean): LaneSpec[] {
  const ticks = (...values: number[]): Lane['ticks'] => values.map((value) => [value, numeral(value)]);
  const strongest = Math.max(peaks.gx, peaks.gy, peaks.gz) || 1;
  const gradient = (name: 'gx' | 'gy' | 'gz'): LaneSpec => {
    // What rounding leaves on an idle axis is not blown up to look like a waveform.
    const limit = roundLimit(peaks[name] > 1e-3 * strongest ? peaks[name] : strongest);
    return { name, title: `G${name[1]}`, unit: 'mT/m', share: 1.15, ticks: ticks(-limit, 0, limit) };
  };
  const halfTurns: Lane['ticks'] = [
    [-Math.PI, '−π'],
    [0, '0'],
    [Math.PI, 'π'],
  ];
  return [
    ...(segmented ? [{ name: 'segments' as const, title: 'Segment', share: 0, ticks: [] }] : []),
    { name: 'modules', title: segmented ? 'Block' : 'Module', share: 0, ticks: [] },
    { name: 'b1', title: '|B1|', unit: 'G', share: 0.9, ticks: ticks(0, roundLimit(peaks.b1 || 0.1)) },
    { name: 'phase', title: 'Phase', unit: 'rad', share: 0.7, ticks: halfTurns },
    ...(['gx', 'gy', 'gz'] as const).map(gradient),
    { name: 'daq', title: 'DAQ', share: 0, ticks: [] },
    {
      name: 'pns',
      title: 'PNS',
      unit: '%',
      share: 0.9,
      ticks: ticks(0, roundLimit(Math.max(peaks.pns, 100))),
    },
  ];
}

export function layOut(
  width: number,
  height: number,
  range: TimeRange,
  peaks: Peaks,
  { foot = 0, segmented = false } = {},
): DiagramLayout {
  const specs = laneSpecs(peaks, segmented);
  const [left, right, bottom] = [MARGIN.left, width - MARGIN.right, height - MARGIN.bottom - foot];
  const strips = specs.filter(({ share }) => share === 0).length;
  const free = bottom - MARGIN.top - strips * STRIP_HEIGHT - (specs.length - 1) * GAP;
  const shares = specs.reduce((sum, { share }) => sum + share, 0);
  let next: number = MARGIN.top;
  const lanes = specs.map(({ share, ...spec }): Lane => {
    const top = next;
    // An even height puts the zero line on a whole pixel.
    const laneHeight = share === 0 ? STRIP_HEIGHT : 2 * Math.floor((free * share) / shares / 2);
    const [least, most] = [spec.ticks[0]?.[0] ?? 0, spec.ticks.at(-1)?.[0] ?? 1];
    next += laneHeight + GAP;
    return { ...spec, top, height: laneHeight, y: (v) => top + (laneHeight * (most - v)) / (most - least) };
  });
  const pixelsPerUs = (right - left) / Math.max(range.toUs - range.fromUs, 1);
  const x = (timeUs: number): number => left + (timeUs - range.fromUs) * pixelsPerUs;
  return { width, height, left, right, bottom: next - GAP + 6, lanes, range, x };
}

/** The place of a time, held just outside the plot so that a deep zoom gives no huge coordinates. */
export const nearX = ({ x, left, right }: DiagramLayout, timeUs: number): number =>
  clamp(x(timeUs), left - 8, right + 8);
