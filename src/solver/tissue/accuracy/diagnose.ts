import type { Diagnostic } from '../../../scan/diagnostic.js';
import type { ErrorSource } from './resolution.js';

/** The sources of error that effects/ adds. */
export const EFFECT_SOURCES = ['parts', 'coils', 'concomitant', 'slab', 'voxels'] as const;
export type EffectSource = (typeof EFFECT_SOURCES)[number];

const LONGER = 'a smaller --tolerance lets the solver work longer';

const CAUSES: Record<ErrorSource | 'rounding' | EffectSource, [cause: string, remedy: string]> = {
  states: [
    'the scan makes more echo pathways than fit, as where phase encodes are never rewound',
    `${LONGER}; a shorter T2 needs fewer`,
  ],
  slice: [
    'the pulses write finer detail through the slice than can be sampled',
    `${LONGER}; or crop the phantom`,
  ],
  plane: [
    'the pulses are selective in several directions, and too fine for a phantom this large',
    'crop the phantom to the part that they excite',
  ],
  extent: [
    "the signal comes from the pulses' far side lobes, or from the edge of the phantom's band",
    'use a finer phantom, or crop it',
  ],
  maps: [
    "the signal varies too fast with the phantom's maps to be interpolated",
    `${LONGER}; or use fewer maps, or several tissues with constant values`,
  ],
  readout: [
    'the readout cannot be interpolated finely enough',
    `${LONGER}; or narrow the range of the B0 map`,
  ],
  lineWidth: ['T2′ acts within the pulses, which is only followed in part', `${LONGER}; or leave T2′ out`],
  rounding: [
    'the signal is so weak that rounding shows in it',
    'check that the scan forms the echo that it acquires',
  ],
  parts: ['the signals of the parts of the phantom all but cancel', LONGER],
  coils: ['the tissue moves past the coils in too many ways', 'use one coil, or point spins'],
  concomitant: [
    'the signal varies too fast with the concomitant field to be interpolated',
    'crop the phantom, or use point spins',
  ],
  slab: ['the concomitant field varies too fast through the single plane', 'use a thinner plane, or several'],
  voxels: ['the concomitant field varies too fast from plane to plane', 'use a finer phantom'],
};

const percent = (part: number): string => `${Number((100 * part).toPrecision(2))} %`;

const headline = (error: number, tolerance: number): string =>
  `the signal's error is estimated at ${percent(error)}, above the tolerance of ${percent(tolerance)}`;

/** The warning of one part of a run, with the figures of the whole. */
export const restated = (warning: Diagnostic, error: number, tolerance: number): Diagnostic => ({
  ...warning,
  message: warning.message.replace(/^[^:]*/, headline(error, tolerance)),
});

export function notConverged(error: number, tolerance: number, source: keyof typeof CAUSES): Diagnostic {
  const [cause, remedy] = CAUSES[source];
  const message = `${headline(error, tolerance)}: ${cause}`;
  return { rule: 'not-converged', severity: 'warning', message, remedy, count: 1 };
}

export const RECEIVE_REPLACED: Diagnostic = {
  rule: 'phantom-unused',
  severity: 'note',
  message: "the ring of coils replaces the phantom's own receive maps",
  remedy: 'leave out --coils to use them',
  count: 1,
};
