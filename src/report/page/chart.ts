/*! This page includes uPlot, under this licence:

The MIT License (MIT)

Copyright (c) 2022 Leon Sorokin

Permission is hereby granted, free of charge, to any person obtaining a copy
of this software and associated documentation files (the "Software"), to deal
in the Software without restriction, including without limitation the rights
to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in
all copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN
THE SOFTWARE.
*/
import UPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { numeral } from '../diagram/axes.js';
import { COLOUR } from '../diagram/layout.js';
import type { Scale, PictureStack } from '../stacks/stack.js';
import { el } from './dom.js';
import { themed } from './theme.js';

const FONT = 'system-ui, sans-serif';
const TICK_STEPS = Array.from({ length: 16 }, (_, i) =>
  [1, 2, 5].map((digit) => Number(`${digit}e${i - 8}`)),
).flat();
/** What the axes and the padding add to a plot's size. */
export const FRAME = { width: 82, height: 56 };

export const titleOf = ({ title, unit }: Scale): string => (unit ? `${title} (${unit})` : title);

function optionsFor(x: Scale, y: Scale, width: number, height: number): Omit<UPlot.Options, 'series'> {
  const axis = (scale: Scale, size: number, space: number): UPlot.Axis => ({
    label: titleOf(scale),
    size,
    space,
    gap: 2,
    labelSize: 20,
    font: `11px ${FONT}`,
    labelFont: `12px ${FONT}`,
    stroke: themed(COLOUR.ink),
    grid: { stroke: themed(COLOUR.grid), width: 1 },
    ticks: { stroke: themed(COLOUR.muted), width: 1, size: 4 },
    // A scale with no unit counts things.
    incrs: TICK_STEPS.filter((step) => scale.unit !== '' || step >= 1),
    values: (_, ticks) => ticks.map((tick) => numeral(tick, 6)),
  });
  return {
    width,
    height,
    padding: [12, 14, 0, 0],
    scales: { x: { time: false, range: [x.from, x.to] }, y: { range: [y.from, y.to] } },
    axes: [axis(x, 24, 46), axis(y, 48, 24)],
    cursor: { drag: { x: false, y: false } },
  };
}

const charts = new WeakMap<HTMLElement, UPlot>();

function mount(host: HTMLElement, options: UPlot.Options, data: UPlot.AlignedData): UPlot {
  charts.get(host)?.destroy();
  const chart = new UPlot(options, data, host);
  charts.set(host, chart);
  return chart;
}

export interface ChartLine {
  name: string;
  colour: string;
  values: number[];
}

/** Fills `host` with curves over `places`. The legend reads the values under the pointer. */
export function lineChart(
  host: HTMLElement,
  x: Scale,
  y: Scale,
  places: number[],
  lines: ChartLine[],
): UPlot {
  const value = (_: UPlot, number: number | null): string => (number === null ? '–' : numeral(number, 3));
  const series = lines.map(({ name, colour }) => ({
    label: name,
    stroke: themed(colour),
    width: 1.6,
    value,
  }));
  const options = {
    ...optionsFor(x, y, host.clientWidth, 250),
    series: [{ label: titleOf(x), value }, ...series],
  };
  return mount(host, options, [places, ...lines.map(({ values }) => values)]);
}

/** Draws inside a plot's axes. `at` takes a pair of values to the canvas. */
export type Painter = (
  context: CanvasRenderingContext2D,
  at: (x: number, y: number) => [number, number],
) => void;

/** Fills `host` with axes around a plot of the given size, which `paint` draws on each `redraw()`. */
export function paintedChart(host: HTMLElement, x: Scale, y: Scale, size: number[], paint: Painter): UPlot {
  const draw = ({ ctx, bbox: { left, top, width, height } }: UPlot): void => {
    ctx.save();
    ctx.beginPath();
    ctx.rect(left, top, width, height);
    ctx.clip();
    paint(ctx, (u, v) => [
      left + (width * (u - x.from)) / (x.to - x.from),
      top + (height * (y.to - v)) / (y.to - y.from),
    ]);
    ctx.restore();
  };
  const options = {
    ...optionsFor(x, y, size[0] + FRAME.width, size[1] + FRAME.height),
    series: [{}, { paths: () => null, points: { show: false } }],
    legend: { show: false },
    cursor: { show: false },
    hooks: { draw: [draw] },
  };
  return mount(host, options, [
    [x.from, x.to],
    [y.from, y.to],
  ]);
}

/** A picture as a canvas of its own size. */
function greyCanvas(pixels: Uint8Array, width: number, height: number): HTMLCanvasElement {
  const image = new ImageData(width, height);
  pixels.forEach((level, i) => {
    const at = 4 * ((height - 1 - Math.floor(i / width)) * width + (i % width));
    image.data[at] = image.data[at + 1] = image.data[at + 2] = level;
    image.data[at + 3] = 255;
  });
  const canvas = el('canvas', { width: String(width), height: String(height) });
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return canvas;
}

/** Averages a picture along each axis that has too little room. The other keeps its sharp pixels. */
function shrunk(picture: HTMLCanvasElement, width: number, height: number): HTMLCanvasElement {
  const canvas = el('canvas');
  canvas.width = Math.min(picture.width, Math.max(Math.ceil(width), 1));
  canvas.height = Math.min(picture.height, Math.max(Math.ceil(height), 1));
  const context = canvas.getContext('2d')!;
  context.imageSmoothingQuality = 'high';
  context.drawImage(picture, 0, 0, canvas.width, canvas.height);
  return canvas;
}

/** Fills `host` with a grey picture in its axes. */
export function pictureChart(
  host: HTMLElement,
  picture: Pick<PictureStack, 'width' | 'height' | 'x' | 'y'>,
  pixels: Uint8Array,
  size: number[],
): UPlot {
  const { width, height, x, y } = picture;
  const canvas = greyCanvas(pixels, width, height);
  return paintedChart(host, x, y, size, (context, at) => {
    const [[left, top], [right, bottom]] = [at(x.from, y.to), at(x.to, y.from)];
    context.imageSmoothingEnabled = false;
    context.drawImage(shrunk(canvas, right - left, bottom - top), left, top, right - left, bottom - top);
  });
}
