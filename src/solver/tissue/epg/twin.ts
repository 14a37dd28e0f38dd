// The extended phase graph in plain float64, as Weigel (J Magn Reson Imaging 41:266, 2015) writes it: one class, hard
// pulses, and no state ever dropped or merged. The product never runs it. It is what graph.ts is tested against.
import { dot, minus, plus, ZERO, type Vector3 } from '../../../math/vector.js';

export type Phasor = readonly [re: number, im: number];

const NOTHING: Phasor = [0, 0];
const sum = (...terms: Phasor[]): Phasor => terms.reduce((a, b) => [a[0] + b[0], a[1] + b[1]]);
const product = (a: Phasor, b: Phasor): Phasor => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const polar = (size: number, rad: number): Phasor => [size * Math.cos(rad), size * Math.sin(rad)];
const conjugate = ([re, im]: Phasor): Phasor => [re, -im];

/** Amplitudes by their dephasing q, in cycles/mm. */
class Configurations {
  private readonly all = new Map<string, { q: Vector3; value: Phasor }>();

  private static key = (q: Vector3): string => q.map((part) => Math.round(part * 1e9) + 0).join();

  at(q: Vector3): Phasor {
    return this.all.get(Configurations.key(q))?.value ?? NOTHING;
  }

  set(q: Vector3, value: Phasor): void {
    this.all.set(Configurations.key(q), { q, value });
  }

  list(): { q: Vector3; value: Phasor }[] {
    return [...this.all.values()];
  }
}

export interface TwinTissue {
  t1Ms: number;
  t2Ms: number;
  dfHz: number;
  adcMm2PerMs: number;
}

/** Mx + iMy = Σ F(q)·exp(−i2π q·r), and Mz = Σ Z(q)·exp(−i2π q·r). */
export class TwinGraph {
  F = new Configurations();
  Z = new Configurations();

  constructor(private readonly tissue: TwinTissue) {
    this.Z.set(ZERO, [1, 0]);
  }

  /** The operator T(α, φ), which mixes F(q), F*(−q) and Z(q). Spins turn left-handedly, so α enters with a minus. */
  pulse(flipRad: number, phaseRad: number): void {
    const [alpha, phi] = [-flipRad, phaseRad];
    const [F, Z] = [new Configurations(), new Configurations()];
    const orders = [...this.F.list(), ...this.Z.list()].flatMap(({ q }) => [q, minus(ZERO, q)]);
    for (const q of orders) {
      const before = [this.F.at(q), conjugate(this.F.at(minus(ZERO, q))), this.Z.at(q)];
      const row = (...elements: Phasor[]): Phasor =>
        sum(...elements.map((element, i) => product(element, before[i])));
      const [cosHalf, sinHalf, sin] = [Math.cos(alpha / 2), Math.sin(alpha / 2), Math.sin(alpha)];
      F.set(q, row([cosHalf ** 2, 0], polar(sinHalf ** 2, 2 * phi), polar(sin, phi - Math.PI / 2)));
      Z.set(
        q,
        row(polar(sin / 2, -phi - Math.PI / 2), polar(sin / 2, phi + Math.PI / 2), [Math.cos(alpha), 0]),
      );
    }
    [this.F, this.Z] = [F, Z];
  }

  /** Relaxation E, diffusion D and the shift S, over a time with a constant gradient of moment k. */
  gap(k: Vector3, ms: number): void {
    const { t1Ms, t2Ms, dfHz, adcMm2PerMs } = this.tissue;
    const [e1, e2] = [Math.exp(-ms / t1Ms), Math.exp(-ms / t2Ms)];
    const diffused = (from: Vector3, to: Vector3): number =>
      Math.exp((-4 * Math.PI ** 2 * adcMm2PerMs * ms * (dot(from, from) + dot(from, to) + dot(to, to))) / 3);
    const [F, Z] = [new Configurations(), new Configurations()];
    for (const { q, value } of this.F.list())
      F.set(plus(q, k), product(value, polar(e2 * diffused(q, plus(q, k)), -2e-3 * Math.PI * dfHz * ms)));
    for (const { q, value } of this.Z.list()) Z.set(q, product(value, [e1 * diffused(q, q), 0]));
    Z.set(ZERO, sum(Z.at(ZERO), [1 - e1, 0]));
    [this.F, this.Z] = [F, Z];
  }
}
