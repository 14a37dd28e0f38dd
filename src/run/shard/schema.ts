// What a shard's sections must look like. The checksum tells of damage; this tells of a file that we did not write.
import { SOLVERS } from '../../solver/solvers.js';
import * as v from 'valibot';
import { windowOf } from '../../interpreter/createseq.js';
import { COLUMN_COUNT } from '../../scan/columns.js';
import type { Settings } from '../../interpreter/settings.js';
import { MOST_SHARDS, type Inputs, type Label, type Outcome } from './format.js';

const whole = (least: number, most = Number.MAX_SAFE_INTEGER): v.GenericSchema<number> =>
  v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));
const numbers = v.array(v.number());
const waveform = v.instance(Int16Array);

const diagnostics = v.array(
  v.object({
    rule: v.string(),
    severity: v.picklist(['error', 'warning', 'note']),
    message: v.string(),
    remedy: v.optional(v.string()),
    file: v.optional(v.string()),
    line: v.optional(v.number()),
    lines: v.optional(numbers),
    count: v.number(),
  }),
);

// Objects of the scan are loose, so that a field which the receiver does not need passes as it is.
const mod = v.looseObject({
  description: v.string(),
  format: v.picklist([1, 2]),
  samples: whole(0),
  b1MaxGauss: v.number(),
  gMaxGaussPerCm: v.number(),
  intParams: v.array(whole(-Number.MAX_SAFE_INTEGER)),
  floatParams: v.array(v.union([v.number(), v.nan()])),
  waveforms: v.array(
    v.looseObject({
      rho: v.array(waveform),
      theta: v.array(waveform),
      gx: waveform,
      gy: waveform,
      gz: waveform,
    }),
  ),
});

const scan = v.pipe(
  v.looseObject({
    version: v.picklist([1, 2, 3, 4, 5, 6]),
    modules: v.array(
      v.looseObject({
        file: v.string(),
        durationUs: v.number(),
        hasRf: v.boolean(),
        hasDaq: v.boolean(),
        mod,
      }),
    ),
    loop: v.looseObject({
      rows: whole(0),
      columns: whole(COLUMN_COUNT[1]),
      values: v.union([v.instance(Int32Array), v.instance(Float64Array)]),
      maxSlice: v.number(),
      maxEcho: v.number(),
      maxView: v.number(),
    }),
    timing: v.record(v.string(), v.number()),
    segments: v.optional(v.array(numbers)),
    references: v.optional(v.object({ b1: v.optional(mod), frame: v.optional(mod) })),
    adcEvents: v.optional(
      v.array(
        v.looseObject({
          row: whole(1),
          samples: whole(0),
          firstSampleUs: v.number(),
          dwellUs: v.number(),
          phaseRad: v.number(),
          frequencyHz: v.number(),
          modulationRad: v.optional(v.instance(Float32Array)),
        }),
      ),
    ),
    diagnostics: v.optional(diagnostics),
  }),
  v.check(({ loop }) => loop.values.length >= loop.rows * loop.columns),
);

const label = v.pipe(
  v.object({
    index: whole(0),
    count: whole(1, MOST_SHARDS),
    digest: v.string(),
    receiver: v.object({
      noise: v.number(),
      seed: v.number(),
      pointSize: v.picklist([2, 4]),
      gain: v.union([v.number(), v.literal('auto')]),
      reverse: v.boolean(),
      quirks: v.boolean(),
      date: v.string(),
    }),
  }),
  v.check(({ index, count }) => index < count),
);

const inputs = v.object({
  scan,
  // The interpreter checks the settings themselves.
  settings: v.custom<Settings>((value) => typeof value === 'object' && value !== null),
  coils: whole(1, 1024),
  name: v.optional(v.string()),
  wholeFrames: v.optional(v.boolean()),
});

const outcome = v.object({
  played: v.object({
    interpreter: v.optional(v.string()),
    imperfections: v.optional(v.array(v.string())),
    rows: v.number(),
    durationUs: v.number(),
    phantom: v.string(),
    voxelMm: v.optional(v.strictTuple([v.number(), v.number(), v.number()])),
    solver: v.optional(
      v.looseObject({
        method: v.picklist(Object.keys(SOLVERS) as (keyof typeof SOLVERS)[]),
        threads: v.number(),
        estimatedError: v.optional(v.number()),
      }),
    ),
  }),
  diagnostics,
});

export const parseLabel = (value: unknown): Label => v.parse(label, value);

export function parseInputs(value: unknown): Inputs {
  const parsed: Inputs = v.parse(inputs, value);
  const { modules, references } = parsed.scan;
  if (parsed.wholeFrames) return parsed;
  for (const mod of [...modules.map((module) => module.mod), references?.frame]) {
    if (mod && mod.intParams[1] > windowOf(mod).samples) mod.intParams[1] = windowOf(mod).samples;
  }
  return parsed;
}

export const parseOutcome = (value: unknown): Outcome => v.parse(outcome, value);
