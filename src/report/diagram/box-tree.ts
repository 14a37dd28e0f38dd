const LEAF_SAMPLES = 8;

/**
 * Bounding boxes over ever shorter runs of a waveform. They give the exact extreme of any mix of its axes,
 * such as a rotated gradient, over any run of samples, without a visit to most of them.
 */
export class BoxTree {
  /** For each node and axis, the centre and the half width. Node n has the children 2n and 2n + 1. */
  private readonly boxes: Float32Array;
  private readonly samples: number;
  private readonly weights: Float64Array;
  private from = 0;
  private to = 0;
  private best = 0;
  /** Whether the last bound is reached: so it is where at most one weighted axis varies. */
  private tight = false;

  constructor(private readonly axes: readonly Int16Array[]) {
    this.samples = axes[0].length;
    this.weights = new Float64Array(axes.length);
    const leaves = 2 ** Math.ceil(Math.log2(Math.max(this.samples / LEAF_SAMPLES, 1)));
    this.boxes = new Float32Array(2 * leaves * axes.length * 2);
    axes.forEach((_, axis) => this.build(axis, 1, 0, this.samples));
  }

  /** The largest of `floor` and sign · Σ weights[offset + a] · axes[a][i], for i in [from, to). */
  largest(
    weights: readonly number[],
    offset: number,
    sign: number,
    from: number,
    to: number,
    floor: number,
  ): number {
    for (let axis = 0; axis < this.axes.length; axis++) this.weights[axis] = sign * weights[offset + axis];
    this.from = from;
    this.to = to;
    this.best = floor;
    this.search(1, 0, this.samples);
    return this.best;
  }

  private build(axis: number, node: number, start: number, end: number): [number, number] {
    const middle = (start + end) >> 1;
    const values =
      end - start <= LEAF_SAMPLES
        ? this.axes[axis].subarray(start, end)
        : [...this.build(axis, 2 * node, start, middle), ...this.build(axis, 2 * node + 1, middle, end)];
    const least = Math.min(...values);
    const most = Math.max(...values);
    const at = (node * this.axes.length + axis) * 2;
    this.boxes[at] = (least + most) / 2;
    this.boxes[at + 1] = (most - least) / 2;
    return [least, most];
  }

  private bound(node: number): number {
    const { boxes, weights } = this;
    let bound = 0;
    let varying = 0;
    for (let axis = 0, at = node * weights.length * 2; axis < weights.length; axis++, at += 2) {
      const reach = Math.abs(weights[axis]) * boxes[at + 1];
      bound += weights[axis] * boxes[at] + reach;
      if (reach > 0) varying++;
    }
    this.tight = varying <= 1;
    return bound;
  }

  private search(node: number, start: number, end: number): void {
    if (start >= this.to || end <= this.from) return;
    const bound = this.bound(node);
    if (bound <= this.best) return;
    const middle = (start + end) >> 1;
    if (this.tight && start >= this.from && end <= this.to) {
      this.best = bound;
    } else if (end - start <= LEAF_SAMPLES) {
      this.scan(Math.max(start, this.from), Math.min(end, this.to));
    } else if (this.bound(2 * node) >= this.bound(2 * node + 1)) {
      this.search(2 * node, start, middle);
      this.search(2 * node + 1, middle, end);
    } else {
      this.search(2 * node + 1, middle, end);
      this.search(2 * node, start, middle);
    }
  }

  private scan(start: number, end: number): void {
    const { axes, weights } = this;
    for (let i = start; i < end; i++) {
      let value = 0;
      for (let axis = 0; axis < axes.length; axis++) value += weights[axis] * axes[axis][i];
      if (value > this.best) this.best = value;
    }
  }
}
