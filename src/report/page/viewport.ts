import { countUpTo } from '../../math/lists.js';
import { clamp } from '../../math/scalars.js';
import { RASTER_US } from '../../scan/constants.js';
import { type RowRange, type Timeline, type TimeRange } from '../diagram/timeline.js';

const LEAST_SPAN_US = 2 * RASTER_US;

/** What the user is looking at: a stretch of time, and one row in it. */
export class Viewport {
  range: TimeRange;
  row: number;
  /** How the view was fitted to its TR, if it has not moved since. A step fits the next TR in the same way. */
  private fitted?: 'whole' | 'active' = 'active';
  private readonly listeners: (() => void)[] = [];

  constructor(
    readonly timeline: Timeline,
    private readonly trStarts: Uint32Array,
    row: number,
  ) {
    this.row = row;
    this.range = this.activePart();
  }

  /** The TR that holds the row, from 1. */
  get tr(): number {
    return countUpTo(this.trStarts, this.row);
  }

  get trs(): number {
    return this.trStarts.length;
  }

  get spanUs(): number {
    return this.range.toUs - this.range.fromUs;
  }

  rowsOfTr(tr: number): RowRange {
    return { first: this.trStarts[tr - 1], last: tr < this.trs ? this.trStarts[tr] - 1 : this.timeline.rows };
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Shows a stretch, kept inside the scan. A row that leaves the view gives way to the one in its middle. */
  show(fromUs: number, spanUs: number, fitted?: Viewport['fitted']): void {
    const { timeline } = this;
    this.fitted = fitted;
    const span = clamp(spanUs, LEAST_SPAN_US, timeline.durationUs);
    const from = clamp(fromUs, 0, timeline.durationUs - span);
    this.range = { fromUs: from, toUs: from + span };
    const own = timeline.rangeOf({ first: this.row, last: this.row });
    if (!fitted && (own.toUs < from || own.fromUs > from + span)) this.row = timeline.rowAt(from + span / 2);
    this.listeners.forEach((listener) => listener());
  }

  showAll(): void {
    this.show(0, this.timeline.durationUs);
  }

  showRow(): void {
    const { fromUs, toUs } = this.timeline.rangeOf({ first: this.row, last: this.row });
    this.show(fromUs, toUs - fromUs);
  }

  showTr(fitted: 'whole' | 'active' = 'whole'): void {
    const { fromUs, toUs } =
      fitted === 'whole' ? this.timeline.rangeOf(this.rowsOfTr(this.tr)) : this.activePart();
    this.show(fromUs, toUs - fromUs, fitted);
  }

  /** Multiplies the span, and keeps the time `aboutUs` where it is. */
  zoomAbout(factor: number, aboutUs: number): void {
    const span = this.zoomedSpanUs(factor);
    this.show(aboutUs - ((aboutUs - this.range.fromUs) * span) / this.spanUs, span);
  }

  /** Multiplies the span. While all of the row's module shows, the view centres on it. */
  zoom(factor: number): void {
    const { startUs, durationUs, core } = this.timeline.shot(this.row);
    const endUs = startUs + (core?.minimumUs ?? durationUs);
    const { fromUs, toUs } = this.range;
    const middleUs = (startUs >= fromUs && endUs <= toUs ? startUs + endUs : fromUs + toUs) / 2;
    const span = this.zoomedSpanUs(factor);
    this.show(middleUs - span / 2, span);
  }

  /** Moves by a share of the span. */
  pan(share: number): void {
    this.show(this.range.fromUs + share * this.spanUs, this.spanUs);
  }

  /** Selects a row, and leaves the view where it is. */
  select(row: number): void {
    this.row = row;
    this.show(this.range.fromUs, this.spanUs, this.fitted);
  }

  /** Selects a row, and shows the active part of its TR. */
  goToRow(row: number): void {
    this.row = clamp(Math.round(row), 1, this.timeline.rows);
    this.showTr('active');
  }

  /** Goes to the same place in another TR. A view of only a part of the TR keeps its zoom. */
  goToTr(tr: number): void {
    const here = this.rowsOfTr(this.tr);
    const there = this.rowsOfTr(clamp(Math.round(tr), 1, this.trs));
    const [old, next] = [this.timeline.rangeOf(here), this.timeline.rangeOf(there)];
    const offsetUs = this.range.fromUs - old.fromUs;
    this.row = Math.min(there.first + this.row - here.first, there.last);
    if (this.fitted || this.spanUs >= old.toUs - old.fromUs || offsetUs >= next.toUs - next.fromUs) {
      this.showTr(this.fitted ?? 'active');
      return;
    }
    const fromUs = next.fromUs + offsetUs;
    const shown = this.timeline.rowsIn({ fromUs, toUs: fromUs + this.spanUs });
    this.row = clamp(clamp(this.row, shown.first, shown.last), there.first, there.last);
    this.show(fromUs, this.spanUs);
  }

  private activePart(): TimeRange {
    return this.timeline.activeRangeOf(this.rowsOfTr(this.tr), this.row);
  }

  private zoomedSpanUs(factor: number): number {
    return clamp(this.spanUs * factor, LEAST_SPAN_US, this.timeline.durationUs);
  }
}
