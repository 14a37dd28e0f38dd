import { clamp } from '../../math/scalars.js';

/** A peak that is found is the true one to within this share of it. */
export const PEAK_TOLERANCE = 1e-6;

/**
 * A node is a stretch of samples. After these it holds, for each channel, the value at the split, and then
 * a bound on its distance from the chord.
 */
const FIRST = 0;
const LAST = 1;
const SPLIT = 2;
const LEFT = 3;
const RIGHT = 4;
const RADIUS = 5;
const VALUES = 6;
/** The channels that a row rotates, and that choose where to split. Any others are decays: positive, falling and convex. */
const LEADING = 3;
/** Nodes still to search, each with the values at its ends. A split takes off a sixteenth, so 2³¹ samples make under 400 levels. */
const STACK = new Float64Array(3 * 400);

/**
 * Finds the peak of |W·x[n]| over fixed channels x, for a new W on every row, without visiting most samples.
 *
 * A norm is convex, so along a chord it peaks at an end. A stretch of samples is thus bounded by its two ends and
 * its distance from the chord; and, which suits a spiral better, by its radius. It is skipped if either bound cannot
 * beat what is known. Stretches are split at their corners, when first needed.
 */
export class PeakSearch {
  private nodes = new Float64Array(0);
  /** Offset 0 stands for a node that is not built yet. */
  private used = 1;
  private root = 0;
  private readonly width: number;
  private readonly ends: Float64Array;
  private readonly reach: Float64Array;
  private weights: Float64Array;
  /** No vector of the leading channels is stretched by more. */
  private gain = 0;
  private found = 0;
  private floor = 0;
  private record = 0;

  constructor(
    private readonly channels: Float32Array[],
    private readonly samples: number,
    private readonly tolerance = PEAK_TOLERANCE,
  ) {
    this.width = channels.length;
    this.ends = Float64Array.from(
      [0, samples - 1].flatMap((n) => channels.map((channel) => channel[n] ?? 0)),
    );
    this.weights = this.reach = new Float64Array(this.width);
  }

  /**
   * `weights` is W, of one row or three. The result is above `threshold` if the peak is, and is the peak if that is above
   * `record`; otherwise it may be less.
   */
  peak(weights: Float64Array, threshold: number, record: number): number {
    const { width, reach } = this;
    for (let channel = 0; channel < width; channel++) {
      let sum = 0;
      for (let at = channel; at < weights.length; at += width) sum += weights[at] * weights[at];
      reach[channel] = Math.sqrt(sum);
    }
    this.gain = this.gainOf(weights);
    this.weights = weights;
    this.record = record;
    this.floor = Math.min(threshold, record);
    this.found = 0;
    const first = this.evaluate(this.ends, 0);
    const last = this.evaluate(this.ends, width);
    if (this.samples > 2) this.search(first, last);
    return this.found;
  }

  /** By Gershgorin's bound on WᵀW, which is exact for a rotation of scaled axes. */
  private gainOf(weights: Float64Array): number {
    const { width, reach } = this;
    if (weights.length === width) return Math.sqrt(reach[0] ** 2 + reach[1] ** 2 + reach[2] ** 2);
    let xy = 0;
    let xz = 0;
    let yz = 0;
    for (let row = 0; row < weights.length; row += width) {
      xy += weights[row] * weights[row + 1];
      xz += weights[row] * weights[row + 2];
      yz += weights[row + 1] * weights[row + 2];
    }
    return Math.sqrt(
      Math.max(reach[0], reach[1], reach[2]) ** 2 + Math.abs(xy) + Math.abs(xz) + Math.abs(yz),
    );
  }

  private evaluate(values: Float64Array, at: number): number {
    const { weights, width } = this;
    let x = 0;
    let y = 0;
    let z = 0;
    if (weights.length === width) for (let i = 0; i < width; i++) x += weights[i] * values[at + i];
    else {
      for (let i = 0; i < width; i++) {
        const sample = values[at + i];
        x += weights[i] * sample;
        y += weights[width + i] * sample;
        z += weights[2 * width + i] * sample;
      }
    }
    const value = Math.sqrt(x * x + y * y + z * z);
    if (value > this.found) this.found = value;
    if (value > this.floor) this.floor = Math.max(value, this.record);
    return value;
  }

  /** Depth first, on a stack of its own: as arguments of a recursion, the values would each be boxed. */
  private search(first: number, last: number): void {
    const { width, reach } = this;
    let size = 0;
    STACK[size++] = this.root ||= this.build(0, this.samples - 1);
    STACK[size++] = first;
    STACK[size++] = last;
    while (size > 0) {
      const atLast = STACK[--size];
      const atFirst = STACK[--size];
      const node = STACK[--size] | 0;
      const { nodes } = this;
      const enough = this.floor * (1 + this.tolerance);
      let bound = atFirst > atLast ? atFirst : atLast;
      for (let channel = 0; channel < width && bound <= enough; channel++) {
        bound += reach[channel] * nodes[node + VALUES + width + channel];
      }
      if (!(bound > enough)) continue;
      bound = this.gain * nodes[node + RADIUS];
      for (let channel = LEADING; channel < width && bound <= enough; channel++) {
        bound += reach[channel] * this.channels[channel][nodes[node + FIRST] | 0];
      }
      if (bound <= enough) continue;
      const atSplit = this.evaluate(nodes, node + VALUES);
      // The higher side comes off the stack first, so that it may rule out the other.
      for (let i = 0, left = atFirst < atLast; i < 2; i++, left = !left) {
        if (Math.abs(nodes[node + SPLIT] - nodes[node + (left ? FIRST : LAST)]) <= 1) continue;
        STACK[size++] = this.child(node, left ? LEFT : RIGHT);
        STACK[size++] = left ? atFirst : atSplit;
        STACK[size++] = left ? atSplit : atLast;
      }
    }
  }

  private child(node: number, side: number): number {
    const { nodes } = this;
    if (nodes[node + side] > 0) return nodes[node + side] | 0;
    const split = nodes[node + SPLIT] | 0;
    const child =
      side === LEFT ? this.build(nodes[node + FIRST] | 0, split) : this.build(split, nodes[node + LAST] | 0);
    this.nodes[node + side] = child;
    return child;
  }

  private build(first: number, last: number): number {
    const { channels, width } = this;
    const node = this.used;
    this.used += VALUES + 2 * width;
    if (this.used > this.nodes.length) {
      const grown = new Float64Array(2 * this.used);
      grown.set(this.nodes);
      this.nodes = grown;
    }
    const { nodes } = this;
    const distances = node + VALUES + width;
    const middle = (first + last) >> 1;
    const [x, y, z] = channels;
    const slope = (values: Float32Array): number => (values[last] - values[first]) / (last - first);
    const [slopeX, slopeY, slopeZ] = [slope(x), slope(y), slope(z)];
    let split = middle;
    let [offX, offY, offZ, farthest, squares] = [0, 0, 0, 0, 0];
    for (let n = first + 1; n < last; n++) {
      const dx = Math.abs(x[n] - x[first] - slopeX * (n - first));
      const dy = Math.abs(y[n] - y[first] - slopeY * (n - first));
      const dz = Math.abs(z[n] - z[first] - slopeZ * (n - first));
      if (dx > offX) offX = dx;
      if (dy > offY) offY = dy;
      if (dz > offZ) offZ = dz;
      squares = Math.max(squares, x[n] * x[n] + y[n] * y[n] + z[n] * z[n]);
      if (dx + dy + dz <= farthest) continue;
      farthest = dx + dy + dz;
      split = n;
    }
    // A split very near an end would make the tree as deep as the waveform is long.
    const margin = (last - first) >> 4;
    split = clamp(split, first + margin, last - margin);
    nodes.set([first, last, split, 0, 0, Math.sqrt(squares)], node);
    nodes.set([offX, offY, offZ], distances);
    for (let channel = 0; channel < width; channel++) {
      const values = channels[channel];
      nodes[node + VALUES + channel] = values[split];
      if (channel < LEADING) continue;
      // A convex curve's distance from its chord is concave, which bounds it by its value anywhere.
      const atMiddle = Math.abs(values[first] + slope(values) * (middle - first) - values[middle]);
      nodes[distances + channel] = (atMiddle * (last - first)) / (middle - first);
    }
    return node;
  }
}
