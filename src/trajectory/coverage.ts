import { median } from '../math/lists.js';
import { across, minus, norm } from '../math/vector.js';
import { geometryOf, type Geometry } from './geometry.js';
import { directionOf, SAME_K, type Stroke } from './strokes.js';

/** Strokes this much farther from the centre than the nearest, in cycles/mm, still give an echo time. */
const CENTRAL = 2 * SAME_K;
const MOST_ECHO_TIMES = 4096;
/** Past this many distinct strokes, an even sample of them stands for the rest. */
const MOST_STROKES = 1 << 15;

/** Gathers what a scan's readouts cover, in bounded memory. */
export class Coverage {
  private readonly distinct = new Map<number, { stroke: Stroke; count: number }>();
  private keepOneIn = 1;
  private previous?: Stroke;
  private train = false;
  private nearest = Infinity;
  /** The least distance from the centre at each echo time. */
  private readonly echoes = new Map<number, number>();

  /** Takes the strokes in the order played. */
  add(stroke: Stroke): void {
    this.keep(stroke);
    const { previous } = this;
    if (!this.train && previous?.echo.excitation === stroke.echo.excitation && stroke.sweep.straight) {
      const step = across(minus(stroke.nearest, previous.nearest), directionOf(stroke));
      const { refocusings, pathway } = stroke.echo;
      this.train =
        previous.echo.refocusings === refocusings &&
        previous.echo.pathway === pathway &&
        norm(step) > 2 * SAME_K;
    }
    this.previous = stroke;

    const distance = norm(stroke.nearest);
    if (distance > this.nearest + CENTRAL) return;
    if (distance < this.nearest - CENTRAL) this.echoes.clear();
    this.nearest = Math.min(this.nearest, distance);
    const timeUs = Math.round(stroke.echoTimeUs);
    if (this.echoes.size < MOST_ECHO_TIMES)
      this.echoes.set(timeUs, Math.min(distance, this.echoes.get(timeUs) ?? Infinity));
  }

  /** Absent where no readout has a gradient. */
  geometry(): Geometry | undefined {
    const all = [...this.distinct.values()];
    if (all.length === 0) return undefined;
    // In a scan that repeats, a few strokes that do not are transients, as where a spoiler changes.
    const usual = median(all.map(({ count }) => count));
    const common = all.filter(({ count }) => count > usual / 4);
    const kept = common.length >= 0.8 * all.length ? common : all;
    return geometryOf(
      kept.map(({ stroke }) => stroke),
      this.train,
    );
  }

  /** The times from an excitation to the centre of k-space, rising. */
  echoTimesUs(): number[] {
    const central = [...this.echoes].filter(([, distance]) => distance <= this.nearest + CENTRAL);
    return central.map(([timeUs]) => timeUs).sort((a, b) => a - b);
  }

  private keep(stroke: Stroke): void {
    if (stroke.id % this.keepOneIn !== 0) return;
    const known = this.distinct.get(stroke.id);
    if (known) known.count++;
    else this.distinct.set(stroke.id, { stroke, count: 1 });
    if (this.distinct.size <= MOST_STROKES) return;
    this.keepOneIn *= 2;
    for (const id of this.distinct.keys()) if (id % this.keepOneIn !== 0) this.distinct.delete(id);
  }
}
