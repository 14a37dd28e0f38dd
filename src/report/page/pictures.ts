import { numeral } from '../diagram/axes.js';
import type { Scale, PictureStack } from '../stacks/stack.js';
import { FRAME, pictureChart, titleOf } from './chart.js';
import { card, el, labelled, note, keepDrawn, select } from './dom.js';

const PLOT_HEIGHT = 400;
/** Keeps an image of a single line visible. */
const LEAST_SIDE = 24;

const valueAt = ({ from, to }: Scale, share: number): number => from + share * (to - from);

function plotSize({ x, y, toScale }: PictureStack, room: number): number[] {
  if (!toScale) return [room, PLOT_HEIGHT];
  const sides = [x.to - x.from, y.to - y.from].map(Math.abs);
  const scale = Math.min(room / sides[0], PLOT_HEIGHT / sides[1]);
  return sides.map((side) => Math.max(Math.round(side * scale), LEAST_SIDE));
}

function greyScale(value: Scale): HTMLElement {
  const bar = el('span', { class: 'grey-bar' });
  return el(
    'span',
    { class: 'grey-scale' },
    `${titleOf(value)}:`,
    el('span', {}, numeral(value.from)),
    bar,
    numeral(value.to),
  );
}

/** The raw data or the images: one picture at a time, chosen by selectors. */
export function picturesCard(id: string, stack: PictureStack): HTMLElement {
  const { width, height, x, y, value } = stack;
  const host = el('div', { class: 'plot', role: 'img', 'aria-label': stack.title });
  const readout = el('span', { class: 'readout' });

  const draw = (): void => {
    const index = selects.reduce((sum, { length, selectedIndex }) => sum * length + selectedIndex, 0);
    const pixels = stack.pixels.subarray(index * width * height, (index + 1) * width * height);
    const { over } = pictureChart(host, stack, pixels, plotSize(stack, host.clientWidth - FRAME.width));
    over.addEventListener('pointerleave', () => (readout.textContent = ''));
    over.addEventListener('pointermove', ({ offsetX, offsetY }) => {
      const pixel = (share: number, pixels: number): number =>
        Math.max(Math.min(Math.floor(share * pixels), pixels - 1), 0);
      const [i, j] = [
        pixel(offsetX / over.clientWidth, width),
        pixel(1 - offsetY / over.clientHeight, height),
      ];
      const text = (scale: Scale, share: number, digits: number): string =>
        `${numeral(valueAt(scale, share), digits)} ${scale.unit}`.trim();
      const where = `${text(x, (i + 0.5) / width, 4)}, ${y.unit ? '' : `${y.title.toLowerCase()} `}${text(y, (j + 0.5) / height, 4)}`;
      readout.textContent = `${where}: ${text(value, pixels[j * width + i] / 255, 3)}`;
    });
  };

  const selects = stack.selectors.map(({ name, options, initial }) => select(name, options, draw, initial));
  selects.forEach((element) => (element.disabled = element.length === 1));
  keepDrawn(host, draw);
  return card(
    id,
    stack.title,
    selects.map((element, i) => labelled(stack.selectors[i].name, element)),
    host,
    el('div', { class: 'status' }, greyScale(value), readout),
    ...stack.notes.map((text) => note(text)),
  );
}
