// Light and dark. page.css has the frame's colours for both; drawings are made in the light ones, and turned here.
import { button } from './dom.js';

/** What white paper and black ink become. */
const [PAPER, INK] = [
  [27, 33, 41],
  [250, 252, 255],
];

const root = document.documentElement;
const isDark = (): boolean => root.classList.contains('dark');

/** A colour `#rrggbb` for the present theme. In the dark it keeps its hue, and its lightness is mirrored. */
export function themed(colour: string): string {
  if (!isDark()) return colour;
  const levels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  const shift = 255 - Math.max(...levels) - Math.min(...levels);
  return `rgb(${levels.map((level, i) => Math.round(PAPER[i] + ((level + shift) / 255) * (INK[i] - PAPER[i])))})`;
}

/** The same for all of an SVG. Users' text in it has its quotes escaped, and so is left alone. */
export const themedSvg = (svg: string): string =>
  isDark() ? svg.replace(/"(#[\da-f]{6})"/g, (_, colour: string) => `"${themed(colour)}"`) : svg;

function setDark(dark: boolean): void {
  root.classList.toggle('dark', dark);
  for (const drawing of document.querySelectorAll('.plot, #diagram'))
    drawing.dispatchEvent(new Event('theme'));
}

/** Follows the system's theme, and gives a button that chooses the other. */
export function themeSwitch(): HTMLElement {
  const system = matchMedia('(prefers-color-scheme: dark)');
  system.addEventListener('change', () => setDark(system.matches));
  setDark(system.matches);
  const name = 'Switch between light and dark';
  return button('', () => setDark(!isDark()), { id: 'theme', 'aria-label': name, title: name });
}
