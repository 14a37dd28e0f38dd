// The .pge format has no version field. Its layouts differ after the base blocks.

/** Where a row holds each value, from 0. */
export interface Columns {
  count: number;
  gradients: number[];
  adcPhase: number;
  duration: number;
  trigger?: number;
  rotation?: number;
}

/** These are the same in every layout. */
export const FIXED_COLUMN = { segment: 0, baseId: 1, rfHz: 2, rfPhase: 3, frequency: 4 } as const;

export interface PgeLayout {
  /** The releases of PulCeq that write it. */
  releases: string;
  /** The interpreter that its makers name for it. */
  interpreter?: string;
  /** What follows a segment's block ids: its energy, its hottest instance and whether it has gradients. */
  segmentTailBytes: number;
  columns: Columns;
  /** Whether the file ends with the number of rows for the heating check. */
  judged: boolean;
}

const FIRST: Columns = { count: 13, gradients: [5, 6, 7], adcPhase: 8, duration: 9 };
export const COLUMNS_TODAY = {
  count: 23,
  gradients: [5, 7, 9],
  adcPhase: 11,
  duration: 12,
  trigger: 13,
  rotation: 14,
};

/** The newest first. */
export const LAYOUTS: readonly PgeLayout[] = [
  { releases: '2.4.0 and later', segmentTailBytes: 6, columns: COLUMNS_TODAY, judged: true },
  {
    releases: '2.3.0',
    interpreter: '2.4.0-alpha',
    segmentTailBytes: 4,
    columns: COLUMNS_TODAY,
    judged: true,
  },
  { releases: '2.2', interpreter: '2.3.0', segmentTailBytes: 4, columns: COLUMNS_TODAY, judged: false },
  { releases: '2.1', segmentTailBytes: 4, columns: { ...FIRST, count: 14, trigger: 13 }, judged: false },
  { releases: '2.0', segmentTailBytes: 8, columns: FIRST, judged: false },
];

/** The first word of a file, which tells its byte order. */
export const BYTE_ORDER_MARK = 47;
export const RF_KINDS = [undefined, 'uniform', 'corners'] as const;
export const GRADIENT_KINDS = [undefined, 'trapezoid', 'uniform', 'corners'] as const;
/** Five peaks and totals, and the count of ADC events, come before `pislquant`. */
export const BYTES_BEFORE_PISLQUANT = 24;
