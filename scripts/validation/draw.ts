// Rows of line charts as SVG, and grids of images as PNG.
import { encode } from 'fast-png';
import { peakOf } from '../../src/math/lists.js';
import { clamp } from '../../src/math/scalars.js';

export interface Series {
  name: string;
  x: number[];
  y: number[];
  dots?: boolean;
}

export interface Chart {
  title: string;
  xLabel: string;
  /** The first and last are the axis's ends. */
  xTicks: number[];
  yTicks: number[];
  series: Series[];
}

const COLOURS = ['#222', '#d55e00', '#0072b2', '#009e73'];
const [WIDTH, HEIGHT] = [250, 170];
const MARGIN = { left: 40, right: 16, top: 28, bottom: 42 };
const LINE = 16;

const text = (x: number, y: number, words: string | number, anchor = 'middle', fill = '#222'): string =>
  `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" text-anchor="${anchor}" fill="${fill}">${String(words).replace(/^-/, '−')}</text>`;

function chartOf({ title, xLabel, xTicks, yTicks, series }: Chart): string {
  const share = (ticks: number[], value: number): number => (value - ticks[0]) / (ticks.at(-1)! - ticks[0]);
  const [xAt, yAt] = [
    (x: number) => WIDTH * share(xTicks, x),
    (y: number) => HEIGHT * (1 - share(yTicks, y)),
  ];
  const curves = series.map(({ name, x, y, dots }, n) => {
    const points = x.flatMap((_, i) =>
      xAt(x[i]) < 0 || xAt(x[i]) > WIDTH ? [] : `${xAt(x[i]).toFixed(1)} ${yAt(y[i]).toFixed(1)}`,
    );
    const path = dots ? points.map((point) => `M${point}h0`).join('') : `M${points.join('L')}`;
    return (
      `<path d="${path}" fill="none" stroke="${COLOURS[n]}" stroke-width="${dots ? 6 : 1.5}" stroke-linecap="round"/>` +
      text(0, HEIGHT + MARGIN.bottom + LINE * (n + 0.5), `${dots ? '●' : '—'} ${name}`, 'start', COLOURS[n])
    );
  });
  return [
    `<g font-weight="bold">${text(WIDTH / 2, -10, title)}</g>`,
    ...xTicks.map(
      (x) => `<path d="M${xAt(x).toFixed(1)} 0v${HEIGHT}" stroke="#ddd"/>${text(xAt(x), HEIGHT + LINE, x)}`,
    ),
    ...yTicks.map(
      (y) => `<path d="M0 ${yAt(y).toFixed(1)}h${WIDTH}" stroke="#ddd"/>${text(-6, yAt(y) + 4, y, 'end')}`,
    ),
    text(WIDTH / 2, HEIGHT + 2 * LINE, xLabel),
    ...curves,
  ].join('\n');
}

export function chartsOf(charts: Chart[]): string {
  const step = MARGIN.left + WIDTH + MARGIN.right;
  const width = step * charts.length;
  const height =
    MARGIN.top + HEIGHT + MARGIN.bottom + LINE * peakOf(charts.map(({ series }) => series.length));
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
${charts.map((chart, i) => `<g transform="translate(${i * step + MARGIN.left} ${MARGIN.top})">\n${chartOf(chart)}\n</g>`).join('\n')}
</svg>
`;
}

const GAP = 4;

/** Square images of one size, with y upward. Each row has its own value for white. */
export function montageOf(rows: { images: number[][][]; white: number }[], zoom = 1): Uint8Array {
  const side = rows[0].images[0].length * zoom;
  const [width, height] = [rows[0].images.length, rows.length].map((count) => count * (side + GAP) - GAP);
  const data = Uint8Array.from({ length: width * height }, (_, at) => {
    const [[column, x], [row, y]] = [at % width, Math.floor(at / width)].map((i) => [
      Math.floor(i / (side + GAP)),
      i % (side + GAP),
    ]);
    if (x >= side || y >= side) return 255;
    const { images, white } = rows[row];
    return 255 * clamp(images[column][Math.floor((side - 1 - y) / zoom)][Math.floor(x / zoom)] / white, 0, 1);
  });
  return encode({ width, height, data, channels: 1, depth: 8 });
}
