// The signal of plain blocks under pge2, by Bloch steps of 1 µs straight from their numbers. It shares no code with src/.
import type { SeqBlock } from 'toppe-sim/testing';

const TAU = 2 * Math.PI;

function onCorners(times: number[], values: number[], us: number) {
  const i = times.findIndex((time) => time > us);
  if (i <= 0) return 0;
  return values[i - 1] + ((values[i] - values[i - 1]) * (us - times[i - 1])) / (times[i] - times[i - 1]);
}

/** The hardware holds each value for 4 µs. */
function gradientAt(g, blockUs: number) {
  if (!g) return 0;
  const us = 4 * Math.floor(blockUs / 4) + 2 - (g.delayUs ?? 0);
  if ('riseUs' in g) {
    const times = [0, g.riseUs, g.riseUs + g.flatUs, g.riseUs + g.flatUs + g.fallUs];
    return g.amplitudeHzPerM * onCorners(times, [0, 1, 1, 0], us);
  }
  return (
    g.amplitudeHzPerM * (g.timesUs ? onCorners(g.timesUs, g.values, us) : (g.values[Math.floor(us / 4)] ?? 0))
  );
}

/** In Hz, with the phase negated, as the interpreter does. */
function b1At(rf, blockUs: number) {
  if (!rf) return [0, 0];
  const us = blockUs - (rf.delayUs ?? 0);
  const size = rf.timesUs
    ? onCorners(rf.timesUs, rf.magnitudes, us)
    : (rf.magnitudes[Math.floor(us / 2)] ?? 0);
  const rad =
    (rf.phasesRad?.[Math.floor(us / 2)] ?? 0) + (rf.phaseRad ?? 0) + TAU * (rf.frequencyHz ?? 0) * us * 1e-6;
  return [rf.amplitudeHz * size * Math.cos(rad), -rf.amplitudeHz * size * Math.sin(rad)];
}

const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];

function turned([w, ...axis]: number[], v: number[]) {
  const once = cross(axis, v);
  const twice = cross(axis, once);
  return v.map((value, i) => value + 2 * (w * once[i] + twice[i]));
}

/** (re, im) for each sample of each ADC event. */
export function oracleSignal(blocks: SeqBlock[], spins): number[][] {
  const signal = blocks.flatMap(({ adc }) => (adc ? [new Array(2 * adc.samples).fill(0)] : []));
  for (let s = 0; s < spins.pd.length; s++) {
    const position = [spins.xMm[s], spins.yMm[s], spins.zMm[s]].map((mm) => mm / 1000);
    let m = [0, 0, 1];
    let [clockUs, readout] = [0, 0];
    const relax = (us: number) => {
      const [e1, e2] = [spins.t1Ms[s], spins.t2Ms[s]].map((ms) => Math.exp(-us / 1000 / ms));
      m = [m[0] * e2, m[1] * e2, 1 + (m[2] - 1) * e1];
    };
    // Spins turn clockwise about the field.
    const advance = (fieldHz: number[], us: number) => {
      const hz = Math.hypot(...fieldHz);
      const half = (-TAU * hz * us * 1e-6) / 2;
      relax(us / 2);
      if (hz > 0) m = turned([Math.cos(half), ...fieldHz.map((part) => (Math.sin(half) * part) / hz)], m);
      relax(us / 2);
      clockUs += us;
    };
    const wait = (us: number) => advance([0, 0, spins.dfHz[s]], us);

    blocks.forEach(({ trid, trigger, rf, gx, gy, gz, adc, rotation = [1, 0, 0, 0], durationUs }, index) => {
      if (trid !== undefined) {
        if (index > 0) wait(105);
        if (trigger) wait(Math.ceil(clockUs / 1e6) * 1e6 - clockUs);
        wait(12);
      }
      if (!rf && !gx && !gy && !gz && !adc) return wait(durationUs);
      for (let us = 0; us < durationUs; us++) {
        const j = adc ? (us - (adc.delayUs ?? 0)) / adc.dwellUs - 0.5 : -1;
        if (adc && Number.isInteger(j) && j >= 0 && j < adc.samples) {
          const rad = (adc.phaseRad ?? 0) + TAU * (adc.frequencyHz ?? 0) * (j + 0.5) * adc.dwellUs * 1e-6;
          signal[readout][2 * j] += spins.pd[s] * (m[0] * Math.cos(rad) - m[1] * Math.sin(rad));
          signal[readout][2 * j + 1] += spins.pd[s] * (m[0] * Math.sin(rad) + m[1] * Math.cos(rad));
        }
        const g = turned(
          rotation,
          [gx, gy, gz].map((gradient) => gradientAt(gradient, us)),
        );
        const b1 = b1At(rf, us + 0.5).map((hz) => hz * spins.b1[s]);
        advance([...b1, spins.dfHz[s] + g[0] * position[0] + g[1] * position[1] + g[2] * position[2]], 1);
      }
      if (adc) readout++;
    });
  }
  return signal;
}
