// Small sequences in the manner of the examples that come with Pulseq.
import { inc, range, set, trap, turn, type BlockSpec, type Pulse } from './seq-writer.js';

/** A 5 mm slice. */
export const slice = (flipDeg: number, more: Partial<Pulse> = {}): BlockSpec => ({
  rf: { flipDeg, duration: 1000, delay: 150, sinc: true, ...more },
  gz: { amplitude: 8e5, rise: 150, flat: 1000 },
});
export const REPHASE = -460;
export const hard = (flipDeg: number, more: Partial<Pulse> = {}): BlockSpec => ({
  rf: { flipDeg, duration: 300, delay: 100, ...more },
  duration: 430,
});
const spoilPhase = (i: number) => ((117 * i * (i + 1) * Math.PI) / 360) % (2 * Math.PI);
const readout = (more = {}): BlockSpec => ({
  gx: { amplitude: 1e5, rise: 50, flat: 640 },
  adc: { samples: 16, dwell: 40, delay: 50, ...more },
});
const PREPHASE = -34.5;

/** TE is 1,420 µs + teFill, and TR 3,250 µs + both fills. */
export const gre = (teFill: number, trFill: number, lines = 4): BlockSpec[] =>
  range(lines).flatMap((i) => [
    slice(20, { phase: spoilPhase(i) }),
    { gx: trap(PREPHASE, 150, 100), gy: trap(4 * (i - lines / 2), 150, 100), gz: trap(REPHASE, 150, 100) },
    { duration: teFill },
    readout({ phase: spoilPhase(i) }),
    { gx: trap(130, 150, 510), gy: trap(-4 * (i - lines / 2), 150, 510), gz: trap(900, 150, 510) },
    { duration: trFill },
  ]);

/** Ramps are sampled, and each blip is split over the edge between two blocks. */
export function rampedEpi(lines = 7): BlockSpec[] {
  const blipAt = (i: number) => {
    const [ends, starts] = [i > 0 ? 133_333 : 0, i < lines - 1 ? 133_333 : 0];
    return { times: [0, 30, 400, 430], values: [ends, 0, 0, starts] };
  };
  return [
    slice(90),
    { gx: trap(-135, 150, 270), gy: trap(-12, 150, 270), gz: trap(REPHASE, 150, 270), duration: 1200 },
    ...range(lines).map((i) => ({
      gx: trap(i % 2 ? -270 : 270, 140, 150),
      gy: blipAt(i),
      adc: { samples: 148, dwell: 2.5, delay: 30 },
    })),
    { duration: 2000 },
  ];
}

export const spinEcho = (fill: number, slices = [0]): BlockSpec[] =>
  slices.flatMap((mm) => [
    slice(90, { freq: 1000 * mm, phase: Math.PI / 2 - Math.PI * mm }),
    { gx: trap(-PREPHASE, 150, 270), gz: trap(REPHASE, 150, 270) },
    { duration: fill },
    {
      rf: { flipDeg: 180, duration: 1000, delay: 500, sinc: true, freq: 800 * mm, use: 'r' },
      gz: {
        times: [0, 200, 300, 500, 1500, 1700, 1800, 2000],
        values: [0, 1.2e6, 1.2e6, 8e5, 8e5, 1.2e6, 1.2e6, 0],
      },
    },
    { duration: fill + 850 },
    readout(),
    { duration: 20_000 },
  ]);

/** The gradients never rest between the pulses and the readouts. */
export const balanced = (): BlockSpec[] => [
  { gz: { times: [0, 150], values: [0, 1e6] } },
  ...range(5).flatMap((i) => [
    {
      rf: { flipDeg: 40, duration: 610, sinc: true, phase: Math.PI * (i % 2) },
      gz: { times: [0, 610], values: [1e6, 1e6] },
    },
    {
      gz: { times: [0, 320, 470, 620], values: [1e6, -1.2e6, -1.2e6, 0] },
      gx: { times: [0, 200, 420, 620], values: [0, -1e5, -1e5, 1e5] },
      gy: trap(4 * (i - 2), 150, 100),
    },
    {
      gx: { times: [0, 650], values: [1e5, 1e5] },
      adc: { samples: 50, dwell: 13, phase: Math.PI * (i % 2) },
    },
    {
      gz: { times: [0, 150, 300, 620], values: [0, -1.2e6, -1.2e6, 1e6] },
      gx: { times: [0, 200, 420, 620], values: [1e5, -1e5, -1e5, 0] },
      gy: trap(-4 * (i - 2), 150, 100),
    },
  ]),
  { gz: { times: [0, 150], values: [1e6, 0] } },
];

/** Half spokes in 3D, from 20 µs after a hard pulse, turned by the rotation extension. */
export const ute = (): BlockSpec[] =>
  range(6).flatMap((i) => [
    { rf: { flipDeg: 5, duration: 40, delay: 100 }, duration: 160 },
    {
      gx: trap(300, 130, 500),
      adc: { samples: 200, dwell: 3.1 },
      ext: [turn(1.1 * i, [0.48, 0.6, 0.64])],
    },
    { duration: 2010 },
  ]);

/** Interleaves stored as shapes of their own, or as one shape with a rotation. */
export const spiral = (byExtension: boolean, oversampled = false): BlockSpec[] =>
  range(5).flatMap((leaf) => {
    const [count, angle] = [oversampled ? 199 : 100, 2.39996 * leaf];
    const arm = (part: (rad: number) => number) => ({
      oversampled,
      values: range(count).map((i) => {
        const t = oversampled ? (i + 1) / 200 : (i + 0.5) / 100;
        return 4e5 * Math.sin(Math.PI * t) * part(12 * t + (byExtension ? 0 : angle));
      }),
    });
    const ext = byExtension ? [turn(angle)] : [];
    return [
      hard(15),
      { duration: 600 },
      { gx: arm(Math.cos), gy: arm(Math.sin), adc: { samples: 400, dwell: 2.5 }, ext },
      { gz: trap(900, 150, 510), duration: 2010 },
    ];
  });

export const fatSaturated = (): BlockSpec[] =>
  range(3).flatMap(() => [
    {
      rf: { flipDeg: 100, duration: 3000, delay: 100, sinc: true, freqPpm: -3.45, phasePpm: 0.03, use: 's' },
    },
    { gz: trap(900, 150, 510) },
    ...gre(700, 3000, 1),
  ]);

/** TI is 5,000 µs, and the readouts follow each other without any delay. */
export const mprage = (): BlockSpec[] =>
  range(3).flatMap((line) => [
    { ...hard(180, { duration: 2000, use: 'i' }), duration: 5850, ext: [set('LIN', line), set('PAR', -1)] },
    ...range(4).flatMap((par) => [
      hard(8, { phase: spoilPhase(par) }),
      { gx: trap(PREPHASE, 150, 100), gy: trap(4 * (line - 1), 150, 100), gz: trap(4 * (par - 2), 150, 100) },
      { ...readout({ phase: spoilPhase(par) }), ext: [inc('PAR')] },
      { gx: trap(300, 150, 100), gy: trap(-4 * (line - 1), 150, 100), gz: trap(-4 * (par - 2), 150, 100) },
    ]),
    { duration: 300_000 },
  ]);

export const multiEcho = (fill: number): BlockSpec[] =>
  range(2).flatMap((line) => [
    { ...hard(20), duration: 1200, ext: [set('LIN', line)] },
    { gx: trap(PREPHASE, 150, 1000), gy: trap(4 * line, 150, 100) },
    ...range(3).flatMap((echo) => [
      { gx: trap((echo % 2 ? 2 : -2) * PREPHASE, 50, 640), adc: readout().adc, ext: [set('ECO', echo)] },
      { duration: fill },
    ]),
    { duration: 4000 },
  ]);
