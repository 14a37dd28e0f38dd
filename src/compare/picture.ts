// Both sets of data after the fit, beside what is left.
import { resolve } from 'node:path';
import { saveFile } from '../files/atomic.js';
import { best, groupBy } from '../math/lists.js';
import { clamp } from '../math/scalars.js';
import type { TransformOf } from '../recon/fourier.js';
import type { Picture } from '../recon/montage.js';
import { escapeText } from '../report/diagram/markup.js';
import { inputError } from '../scan/diagnostic.js';
import { percent } from './differences.js';
import { aligner, differenceOf, type Sides } from './fit/alignment.js';
import type { AlignmentFit } from './fit/fit.js';
import { energyOf, type CoilLines } from './fit/lines.js';
import type { RawComparison, Remainder } from './model.js';

const SIDE = 256;
const GAP = 16;
const DECADES = 3;
const CHART_HEIGHT = 70;
/** The samples of one panel, over all its coils. */
const MOST_SAMPLES = 1 << 22;

/** Refuses a name that no picture can have, so call it before long work. */
export function pictureFormat(path: string, inputs: string[] = []): 'svg' | 'png' {
  const format = (['svg', 'png'] as const).find((ending) => path.toLowerCase().endsWith(`.${ending}`));
  if (format && !inputs.some((input) => resolve(input) === resolve(path))) return format;
  throw inputError('setting', 'this is not a name for the picture', {
    file: path,
    remedy: 'give a new one that ends in .svg or .png',
  });
}

/** The root sum of squares of views, at its largest within each pixel. */
function panelOf(views: CoilLines[]): Float64Array {
  const samples = views[0][0].length / 2;
  const span = (pixel: number, count: number): number[] => {
    const first = Math.floor((pixel * count) / SIDE);
    return [first, Math.max(Math.floor(((pixel + 1) * count) / SIDE), first + 1)];
  };
  return Float64Array.from({ length: SIDE * SIDE }, (_, at) => {
    const [first, end] = span(at % SIDE, samples);
    let most = 0;
    for (const lines of views.slice(...span(Math.floor(at / SIDE), views.length)))
      for (let i = first; i < end; i++) most = Math.max(most, energyOf(lines, i, i + 1));
    return Math.sqrt(most);
  });
}

/** The inverse FFT over samples and views, centred, with the first axis to the right and the second up. */
function transformed(views: CoilLines[], transformOf: TransformOf): CoilLines[] {
  const [height, width] = [views.length, views[0][0].length / 2];
  const [across, down] = [transformOf(width), transformOf(height)];
  const image = views.map((lines) => lines.map((line) => new Float64Array(line.length)));
  const line = new Float64Array(2 * height);
  views[0].forEach((_, coil) => {
    const rows = views.map((lines) => across(lines[coil].slice()).slice(0, 2 * width));
    for (let x = 0; x < width; x++) {
      for (let i = 0; i < 2 * height; i++) line[i] = rows[i >> 1][2 * x + (i & 1)];
      const column = down(line);
      const to = 2 * ((x + (width >> 1)) % width);
      for (let i = 0; i < 2 * height; i++)
        image[height - 1 - (((i >> 1) + (height >> 1)) % height)][coil][to + (i & 1)] = column[i];
    }
  });
  return image;
}

/** a, b and their difference for one slice and echo: as acquired above, and transformed below. */
function panelsOf(
  sides: Sides,
  { alignment, weights }: AlignmentFit,
  transformOf: TransformOf,
): Picture & { shown: string } {
  const { pairs, a, b } = sides;
  const images = [
    ...groupBy(pairs.keys(), (i) => `${pairs[i].slice} ${pairs[i].echo} ${pairs[i].later}`).values(),
  ];
  const image = best(
    images,
    (group) => Math.sqrt(group.length) * group.reduce((sum, i) => sum + pairs[i].energy, 0),
  )!;
  const most = Math.ceil(MOST_SAMPLES / (a.samples * Math.min(a.coils, b.coils)));
  const views = image.sort((i, j) => pairs[i].view - pairs[j].view).slice(0, most);
  const aligned = aligner(sides, alignment, weights);
  const both = views.map((i) => aligned(i)[0]);
  const acquired = [both.map((pair) => pair.a), both.map((pair) => pair.b), both.map(differenceOf)];

  const [width, height] = [3 * SIDE + 2 * GAP, 2 * SIDE + GAP];
  const data = new Uint8Array(width * height).fill(255);
  [acquired, acquired.map((one) => transformed(one, transformOf))].forEach((row, isImage) => {
    const panels = row.map(panelOf);
    const peak = panels.reduce((top, panel) => panel.reduce((x, y) => Math.max(x, y), top), 0);
    panels.forEach((panel, column) =>
      panel.forEach((value, at) => {
        const grey = isImage ? value / peak : 1 + Math.log10(value / peak) / DECADES;
        data[(isImage * (SIDE + GAP) + Math.floor(at / SIDE)) * width + column * (SIDE + GAP) + (at % SIDE)] =
          255 * clamp(grey, 0, 1);
      }),
    );
  });
  const [{ slice, echo, view }, last] = [pairs[views[0]], pairs[views.at(-1)!]];
  return { width, height, data, shown: `Slice ${slice}, echo ${echo}, views ${view} to ${last.view}` };
}

const text = (x: number, y: number, words: string, anchor = 'start'): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeText(words)}</text>`;

function chart(axis: string, all: Remainder[], top: number, width: number): string {
  const peak = all.reduce((most, { residual }) => Math.max(most, residual), 0);
  const base = top + 8 + CHART_HEIGHT;
  const steps = all.map(
    ({ residual }, i) =>
      `V${(base - CHART_HEIGHT * (residual / peak || 0)).toFixed(1)}H${(((i + 1) * width) / all.length).toFixed(2)}`,
  );
  return [
    text(0, top, `Left in each ${axis}, from 0 to ${percent(peak)} of its own signal`),
    `<path d="M0 ${base}${steps.join('')}V${base}Z" fill="#9dbfdf" stroke="#1f5c99"/>`,
    text(0, base + 16, String(all[0].index)),
    text(width, base + 16, String(all.at(-1)!.index), 'end'),
  ].join('\n');
}

function svgOf(
  comparison: RawComparison,
  { width, height, shown }: ReturnType<typeof panelsOf>,
  png: Uint8Array,
): string {
  const { a, b, differences, residual, bySlice, byEcho, byView } = comparison;
  const nameOf = (file: string): string => file.replace(/^.*[\\/]/, '').slice(-32);
  const titles = [`a: ${nameOf(a.file)}`, `b: ${nameOf(b.file)}`, `Left: ${percent(residual)} in all`];
  const notes = [
    `${shown}, after the fit. Above: the samples, over ${DECADES} decades. Below: their 2D FFT.`,
    ...differences.map(({ message }) => `In b, ${message}.`),
  ];
  const charts = Object.entries({ view: byView, slice: bySlice, echo: byEcho }).filter(
    ([, all]) => all.length > 1,
  );
  const notesTop = 24 + height + 22;
  const chartTop = (n: number): number => notesTop + 18 * notes.length + 14 + n * (CHART_HEIGHT + 50);
  const [outerWidth, outerHeight] = [width + 2 * GAP, chartTop(charts.length)];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${outerWidth}" height="${outerHeight}" viewBox="0 0 ${outerWidth} ${outerHeight}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<g transform="translate(${GAP} 8)">
${titles.map((title, i) => text(i * (SIDE + GAP), 16, title)).join('\n')}
<image y="24" width="${width}" height="${height}" href="data:image/png;base64,${Buffer.from(png).toString('base64')}"/>
${notes.map((note, i) => text(0, notesTop + 18 * i, note)).join('\n')}
${charts.map(([axis, all], n) => chart(axis, all, chartTop(n), width)).join('\n')}
</g>
</svg>
`;
}

export async function savePicture(
  path: string,
  sides: Sides,
  fit: AlignmentFit,
  comparison: RawComparison,
  transformOf: TransformOf,
): Promise<void> {
  const panels = panelsOf(sides, fit, transformOf);
  const png = (await import('fast-png')).encode({ ...panels, channels: 1, depth: 8 });
  await saveFile(path, pictureFormat(path) === 'png' ? png : svgOf(comparison, panels, png));
}
