// Builds and feeds baseline.c. It is given the scan ready interpreted and the spins in binary, which flatters it.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Scan, Spins } from '../src/index.js';
import { predownload } from '../src/interpreter/predownload.js';
import { sampleWindows } from '../src/interpreter/windows.js';
import { minus, plus, ZERO } from '../src/math/vector.js';
import { NO_GAP } from '../src/physics/gap.js';
import { RF_SAMPLE_FLOATS, type PulseStep, type ReadoutStep } from '../src/solver/steps.js';
import { timeline } from '../src/solver/timeline.js';

const FLAGS = ['-O3', '-march=native', '-mprefer-vector-width=512', '-ffast-math', '-fopenmp'];

export interface Baseline {
  command: string[];
  /** The RF and ADC samples that each spin goes through. */
  samplesPerSpin: number;
  /** After the command has run: its signal, laid out as --raw. */
  signal: () => Float64Array;
}

/** Turns pairs of (real, imaginary), `stride` apart, by an angle. */
function turn(values: Float32Array | Float64Array, stride: number, radians: number): void {
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
  for (let i = 0; i < values.length; i += stride) {
    [values[i], values[i + 1]] = [
      values[i] * cos - values[i + 1] * sin,
      values[i] * sin + values[i + 1] * cos,
    ];
  }
}

function pulseData(step: PulseStep): Float32Array {
  const samples = step.samples();
  turn(samples, RF_SAMPLE_FLOATS, step.phaseRad);
  return samples;
}

function readoutData({ shape, weights }: ReadoutStep): Float32Array {
  const kAt = (j: number): readonly number[] =>
    shape.curves.reduce((k, curve, c) => plus(k, weights[c], curve[j]), ZERO);
  return Float32Array.from(Array.from({ length: shape.samples }, (_, j) => kAt(j)).flat());
}

/** Fails unless every function that takes a sine does so on vectors. */
function compile(program: string): void {
  const source = fileURLToPath(new URL('baseline.c', import.meta.url));
  const flags = FLAGS.filter((flag) => process.arch === 'x64' || !flag.startsWith('-mprefer'));
  execFileSync('gcc', [...flags, source, '-o', program, '-lm']);
  const assembly = execFileSync('gcc', [...flags, '-S', source, '-o', '-'], { encoding: 'utf8' });
  if (/\b(call|bl)\s+(sinf|cosf|sincosf)\b/.test(assembly))
    throw new Error('baseline.c was not fully vectorised.');
}

export function prepareBaseline(scan: Scan, spins: Spins, folder: string): Baseline {
  const [program, spinFile, stepFile, signalFile] = ['baseline', 'spins.bin', 'steps.bin', 'signal.bin'].map(
    (name) => join(folder, name),
  );
  compile(program);

  // For each spin: x, y, z in mm, off-resonance per µs, pd, R1 and R2 per µs.
  const table = new Float32Array(7 * spins.pd.length);
  const { xMm, yMm, zMm, dfHz, t1Ms, t2Ms } = spins;
  spins.pd.forEach((pd, i) =>
    table.set([xMm[i], yMm[i], zMm[i], dfHz[i] * 1e-6, pd, 1e-3 / t1Ms[i], 1e-3 / t2Ms[i]], 7 * i),
  );
  writeFileSync(spinFile, table);

  // For each step: its kind, its samples, the k and the time since the last step's spins were left, padding, and the samples.
  const played = predownload(scan);
  const parts: Float32Array[] = [];
  let [reached, rfSamples, adcSamples] = [NO_GAP, 0, 0];
  for (const step of timeline(played, {})) {
    const pulse = step.type === 'pulse';
    const data = pulse ? pulseData(step) : readoutData(step);
    const samples = pulse ? data.length / RF_SAMPLE_FLOATS : step.shape.samples;
    parts.push(
      Float32Array.of(
        pulse ? 0 : 1,
        samples,
        ...minus(step.gap.k, reached.k),
        step.gap.us - reached.us,
        0,
        0,
      ),
      data,
    );
    reached = pulse ? NO_GAP : step.gap;
    if (pulse) rfSamples += samples;
    else adcSamples += samples;
  }
  writeFileSync(stepFile, Buffer.concat(parts.map((part) => new Uint8Array(part.buffer))));

  const signal = (): Float64Array => {
    const values = new Float64Array(Uint8Array.from(readFileSync(signalFile)).buffer);
    let at = 0;
    for (const { samples, phaseRad } of sampleWindows(played))
      turn(values.subarray(at, (at += 2 * samples)), 2, -phaseRad);
    return values;
  };
  return {
    command: [program, spinFile, stepFile, String(adcSamples), signalFile],
    samplesPerSpin: rfSamples + adcSamples,
    signal,
  };
}
