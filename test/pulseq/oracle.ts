// An independent model of what a Pulseq file means: the Bloch equation in 1 µs steps, straight from the blocks.
import { simulate, spinsFrom, type Scan, type Settings } from '../../src/index.js';
import { sincAt, durationOf, type BlockSpec, type Free, type Pulse, type Trap } from './seq-writer.js';

export const SPINS = [
  { xMm: 31, yMm: -47, zMm: 0.4, dfHz: 12 },
  { xMm: -68, yMm: 9, zMm: -0.9, dfHz: -31 },
  { xMm: 5, yMm: 83, zMm: 1.3, dfHz: 0 },
].map((spin) => ({ ...spin, pd: 1, t1Ms: 900, t2Ms: 80 }));
type Spin = (typeof SPINS)[number];

/** The ADC events' samples, one after the other, as real and imaginary parts. */
export async function signalOf(scan: Scan, spins: Partial<Spin>[] = SPINS, settings: Settings = {}) {
  const { data, samples } = await simulate(scan, { ...settings, phantom: spinsFrom(spins), threads: 1 });
  return scan.adcEvents!.flatMap((event, i) => [
    ...data.subarray(2 * i * samples, 2 * (i * samples + event.samples)),
  ]);
}

function cornersOf(g: Trap | Free): [number[], number[]] {
  if ('rise' in g)
    return [
      [0, g.rise, g.rise + g.flat, 2 * g.rise + g.flat],
      [0, g.amplitude, g.amplitude, 0],
    ];
  if (g.times) return [g.times, g.values];
  const times = g.values.map((_, i) => (g.oversampled ? 5 + 5 * i : 5 + 10 * i));
  return [
    [0, ...times, times.at(-1)! + 5],
    [g.first ?? 0, ...g.values, g.last ?? 0],
  ];
}

function gradientOf(g: Trap | Free | undefined) {
  if (!g) return () => 0;
  const [times, values] = cornersOf(g);
  return (us: number) => {
    const t = us - (g.delay ?? 0);
    const i = times.findIndex((time) => time > t);
    return i < 1
      ? 0
      : values[i - 1] + ((values[i] - values[i - 1]) * (t - times[i - 1])) / (times[i] - times[i - 1]);
  };
}

const LARMOR_MHZ = 3 * 42.576;

function b1Of(p: Pulse | undefined) {
  if (!p) return () => [0, 0];
  const form = (i: number) => (p.sinc ? sincAt(i, p.duration) : 1);
  let areaUs = 0;
  for (let i = 0; i < p.duration; i++) areaUs += form(i);
  const hz = (p.freq ?? 0) + (p.freqPpm ?? 0) * LARMOR_MHZ;
  return (us: number) => {
    const t = us - (p.delay ?? 0);
    const size = t < 0 || t > p.duration ? 0 : ((p.flipDeg / 360) * form(Math.floor(t)) * 1e6) / areaUs;
    const phase = (p.phase ?? 0) + (p.phasePpm ?? 0) * LARMOR_MHZ + 2e-6 * Math.PI * hz * t;
    return [size * Math.cos(phase), -size * Math.sin(phase)];
  };
}

/** Turns a vector by an angle about a unit axis, counter-clockwise. */
function rotate([x, y, z]: number[], [u, v, w]: number[], angle: number) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const along = (u * x + v * y + w * z) * (1 - cos);
  return [
    x * cos + (v * z - w * y) * sin + u * along,
    y * cos + (w * x - u * z) * sin + v * along,
    z * cos + (u * y - v * x) * sin + w * along,
  ];
}

function turnerOf({ ext = [] }: BlockSpec) {
  const [w, ...axis] = (ext.find(([name]) => name === 'ROTATIONS')?.[1] ?? '1 0 0 0').split(' ').map(Number);
  const norm = Math.hypot(...axis);
  return (g: number[]) =>
    norm === 0
      ? g
      : rotate(
          g,
          axis.map((part) => part / norm),
          2 * Math.atan2(norm, w),
        );
}

export function expectedSignal(blocks: BlockSpec[], spins = SPINS) {
  const states = spins.map(() => [0, 0, 1]);
  const signal: number[] = [];
  for (const block of blocks) {
    const { adc, rf, gx, gy, gz } = block;
    const [gradients, b1At, turned] = [[gx, gy, gz].map(gradientOf), b1Of(rf), turnerOf(block)];
    const advance = (fromUs: number, toUs: number) => {
      const g = turned(gradients.map((at) => at((fromUs + toUs) / 2)));
      const [b1, us] = [b1At((fromUs + toUs) / 2), toUs - fromUs];
      spins.forEach(({ xMm, yMm, zMm, dfHz, t1Ms, t2Ms }, s) => {
        const field = [...b1, (g[0] * xMm + g[1] * yMm + g[2] * zMm) / 1000 + dfHz];
        const hz = Math.hypot(...field);
        const [x, y, z] =
          hz === 0
            ? states[s]
            : rotate(
                states[s],
                field.map((part) => part / hz),
                -2e-6 * Math.PI * hz * us,
              );
        const [e1, e2] = [t1Ms, t2Ms].map((ms) => Math.exp(-us / 1000 / ms));
        states[s] = [x * e2, y * e2, 1 + (z - 1) * e1];
      });
    };
    const [endUs, stepUs] = [durationOf(block), rf || gx || gy || gz ? 1 : 1e9];
    let nowUs = 0;
    const runTo = (us: number) => {
      while (nowUs < us) advance(nowUs, (nowUs = Math.min(Math.floor(nowUs) + stepUs, us)));
    };
    for (let j = 0; adc && j < adc.samples; j++) {
      runTo((adc.delay ?? 0) + (j + 0.5) * adc.dwell);
      const phase =
        (adc.phase ?? 0) +
        (adc.modulation?.[j] ?? 0) +
        2e-6 * Math.PI * (adc.freq ?? 0) * (j + 0.5) * adc.dwell;
      const sum = [0, 1, 2].map((part) => states.reduce((total, state) => total + state[part], 0));
      signal.push(...rotate(sum, [0, 0, 1], phase).slice(0, 2));
    }
    runTo(endUs);
  }
  return signal;
}
