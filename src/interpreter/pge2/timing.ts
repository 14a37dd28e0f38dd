import type { ResolvedSettings } from '../settings.js';

/** What pge2 adds to a file's own times, in µs. */
export interface Pge2Timing {
  /** Before each instance, and after it. */
  deadUs: number;
  ringdownUs: number;
  /** How much later than the gradients the sequencer starts RF and ADC events. The gradient chain lags as much. */
  rfWaitUs: number;
  adcWaitUs: number;
}

/** How long the control bus is held around each event, and by the wait instruction that starts a variable delay. */
export const GUARD_US = { beforeRf: 72, afterRf: 56, beforeAdc: 40, wait: 4 } as const;

const DEAD_US = 12;
const AFTER_SSI_US = 5;

export function pge2Timing({ timing, cvs }: ResolvedSettings): Pge2Timing {
  if (timing === 'ideal') return { deadUs: 0, ringdownUs: 0, rfWaitUs: 0, adcWaitUs: 0 };
  return {
    deadUs: DEAD_US,
    ringdownUs: (cvs.timessi ?? 100) + AFTER_SSI_US,
    rfWaitUs: cvs.psd_rf_wait ?? cvs.myrfdel ?? 100,
    adcWaitUs: cvs.psd_grd_wait ?? cvs.daqdel ?? 100,
  };
}
