/** Characters that XML forbids or that would steer the text's layout. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu;

/** Users' text, safe inside an element or a quoted attribute of SVG or HTML. */
export function escapeText(text: string): string {
  return text.replace(UNPRINTABLE, '\uFFFD').replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export type Attributes = Record<string, string | number | undefined>;

/** An SVG element. `children` is markup; attribute values are escaped. */
export function tag(name: string, attributes: Attributes, ...children: string[]): string {
  let text = `<${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    text += ` ${key}="${typeof value === 'number' ? Math.round(value * 100) / 100 : escapeText(value)}"`;
  }
  return children.length > 0 ? `${text}>${children.join('')}</${name}>` : `${text}/>`;
}

export const label = (x: number, y: number, text: string, attributes: Attributes = {}): string =>
  tag('text', { x, y, ...attributes }, escapeText(text));

const tenths = (value: number): number => Math.round(value * 10) / 10;

/** Path data for a straight stroke. */
export const stroke = (x: number, y: number, dx: number, dy: number): string =>
  `M${tenths(x)} ${tenths(y)}l${tenths(dx)} ${tenths(dy)}`;

/** Path data for a rectangle. */
export const box = (x: number, y: number, width: number, height: number): string =>
  `M${tenths(x)} ${tenths(y)}h${tenths(width)}v${tenths(height)}h${-tenths(width)}z`;

/** A path, or nothing where it would be empty. */
export const path = (d: string, attributes: Attributes): string =>
  d === '' ? '' : tag('path', { ...attributes, d });

/** How far, in pixels, a point that is left out may lie above or below the line. */
const TOLERANCE = 0.12;

/** Path data for a line that runs from left to right. It keeps only the points that show. */
export class SvgPath {
  private text = '';
  private drawing = false;
  /** The last point written, and the last point given. */
  private x = 0;
  private y = 0;
  private heldX = NaN;
  private heldY = NaN;
  /** The slopes from the last point written that pass close to every point since. */
  private leastSlope = -Infinity;
  private mostSlope = Infinity;

  add(x: number, y: number): void {
    if (!this.drawing) {
      [this.x, this.y, this.drawing] = [x, y, true];
      this.text += `M${tenths(x)} ${tenths(y)}l0 0`;
      return;
    }
    const slope = (y - this.y) / (x - this.x);
    if (!(x > this.heldX && slope >= this.leastSlope && slope <= this.mostSlope)) this.write();
    const dx = x - this.x;
    this.leastSlope = dx > 0 ? Math.max(this.leastSlope, (y - TOLERANCE - this.y) / dx) : Infinity;
    this.mostSlope = Math.min(this.mostSlope, (y + TOLERANCE - this.y) / dx);
    this.heldX = x;
    this.heldY = y;
  }

  /** Ends the line; the next point begins another. */
  lift(): void {
    this.write();
    this.drawing = false;
  }

  finish(): string {
    this.lift();
    return this.text;
  }

  private write(): void {
    this.leastSlope = -Infinity;
    this.mostSlope = Infinity;
    if (Number.isNaN(this.heldX)) return;
    const dx = tenths(tenths(this.heldX) - tenths(this.x));
    const dy = tenths(tenths(this.heldY) - tenths(this.y));
    if (dx !== 0 || dy !== 0) this.text += ` ${dx}${dy < 0 ? '' : ' '}${dy}`;
    this.x = this.heldX;
    this.y = this.heldY;
    this.heldX = NaN;
  }
}
