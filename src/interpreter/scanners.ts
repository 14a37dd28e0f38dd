/** A scanner's hardware: the limits that `check` applies, and the full scale that `--scanner` plays at. */
export interface Scanner {
  name: string;
  coil: string;
  maxGradientMtPerM: number;
  maxSlewTPerMPerS: number;
  maxB1Gauss: number;
  /** The nerve stimulation model of the gradient coil. */
  chronaxieUs: number;
  rheobaseTPerS: number;
  alphaM: number;
  /** Echo spacings that excite the coil's mechanical resonances, as [from, to]. */
  forbiddenEchoSpacingUs: [number, number][];
  /** More such bands, each on one physical axis alone. */
  forbiddenEchoSpacingByAxisUs?: Partial<Record<'x' | 'y' | 'z', [number, number][]>>;
  fieldTesla: number;
  /** How late each physical axis plays: a deliberate error. */
  gradientDelayUs: [number, number, number];
}

function preset(
  name: string,
  coil: string,
  [maxGradientMtPerM, maxSlewTPerMPerS]: number[],
  [chronaxieUs, rheobaseTPerS, alphaM]: number[],
  forbiddenEchoSpacingUs: [number, number][] = [],
): Scanner {
  return {
    name,
    coil,
    maxGradientMtPerM,
    maxSlewTPerMPerS,
    maxB1Gauss: 0.25,
    chronaxieUs,
    rheobaseTPerS,
    alphaM,
    forbiddenEchoSpacingUs,
    fieldTesla: 3,
    gradientDelayUs: [0, 0, 0],
  };
}

/** The presets, with the toolbox's figures. */
export const SCANNERS = {
  mr750: {
    ...preset('mr750', 'XRM', [50, 200], [334, 23.4, 0.333], [[410, 510]]),
    // From the example of pge2's makers.
    forbiddenEchoSpacingByAxisUs: { z: [[360, 440]] },
  } as Scanner,
  mr750w: preset('mr750w', 'XRMW', [33, 120], [360, 20.0, 0.324]),
  'hdx-whole': preset('hdx-whole', 'TRM whole', [23, 77], [370, 23.7, 0.344]),
  'hdx-zoom': preset('hdx-zoom', 'TRM zoom', [40, 150], [354, 29.1, 0.309]),
  uhp: preset('uhp', 'HRMB', [100, 200], [359, 26.5, 0.37]),
  premier: preset('premier', 'HRMW', [70, 200], [642.4, 17.9, 0.31]),
  // The toolbox has rheobases of 52.2 and 55.2 for this coil; the lower is the safer.
  magnus: preset('magnus', 'MAGNUS', [300, 750], [611, 52.2, 0.324]),
} as const satisfies Record<string, Scanner>;

export type ScannerName = keyof typeof SCANNERS;
