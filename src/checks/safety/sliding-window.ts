/** A span in the queue holds its start and end, then its amount on each channel. */
const START = 0;
const END = 1;
const AMOUNTS = 2;

/**
 * The largest total that any window of one length holds, on each of several channels. An amount is spread evenly
 * over its span, so the fullest window starts where a span starts or ends where one ends. Only one window is kept.
 */
export class SlidingWindow {
  readonly most: Float64Array;
  /** Where the fullest window of channel 0 ends. */
  fullestEndUs = 0;
  private readonly totals: Float64Array;
  private readonly stride: number;
  /** A ring, in which the spans lie from `head` up to `tail`. */
  private queue: Float64Array;
  private head = 0;
  private tail = 0;
  /** Whether the window that starts with the oldest span has been tried. */
  private tried = false;

  constructor(
    readonly lengthUs: number,
    private readonly channels: number,
  ) {
    this.most = new Float64Array(channels);
    this.totals = new Float64Array(channels);
    this.stride = AMOUNTS + channels;
    this.queue = new Float64Array(64 * this.stride);
  }

  /** Spans come in order, and do not overlap. */
  add(startUs: number, endUs: number, amounts: Float64Array): void {
    if (!(endUs > startUs)) return;
    const { channels, totals, lengthUs } = this;
    const newest = this.push(startUs, endUs, amounts);
    const { queue } = this;
    const fromUs = endUs - lengthUs;
    while (queue[this.head + START] < fromUs) {
      const { head } = this;
      const untilUs = queue[head + START] + lengthUs;
      if (!this.tried) this.offer(newest, Math.min((endUs - untilUs) / (endUs - startUs), 1), untilUs);
      this.tried = queue[head + END] > fromUs;
      if (this.tried) break;
      for (let i = 0; i < channels; i++) totals[i] -= queue[head + AMOUNTS + i];
      this.head = this.next(head);
    }
    const oldestUs = queue[this.head + START];
    this.offer(this.head, Math.max(fromUs - oldestUs, 0) / (queue[this.head + END] - oldestUs), endUs);
  }

  /** Tries the window that holds all of the queue but a share of one span. */
  private offer(span: number, share: number, endUs: number): void {
    for (let i = 0; i < this.channels; i++) {
      const total = this.totals[i] - share * this.queue[span + AMOUNTS + i];
      if (!(total > this.most[i])) continue;
      // Of equal windows, the first is the one to name.
      if (i === 0 && total > this.most[i] * (1 + 1e-9)) this.fullestEndUs = endUs;
      this.most[i] = total;
    }
  }

  private next(span: number): number {
    return span + this.stride < this.queue.length ? span + this.stride : 0;
  }

  private push(startUs: number, endUs: number, amounts: Float64Array): number {
    if (this.next(this.tail) === this.head) {
      const grown = new Float64Array(2 * this.queue.length);
      grown.set(this.queue.subarray(this.head));
      grown.set(this.queue.subarray(0, this.head), this.queue.length - this.head);
      this.head = 0;
      this.tail = this.queue.length - this.stride;
      this.queue = grown;
    }
    const { queue, tail } = this;
    queue[tail + START] = startUs;
    queue[tail + END] = endUs;
    for (let i = 0; i < this.channels; i++) this.totals[i] += queue[tail + AMOUNTS + i] = amounts[i];
    this.tail = this.next(tail);
    return tail;
  }
}
