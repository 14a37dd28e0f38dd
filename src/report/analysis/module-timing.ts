import type { Core } from '../../interpreter/createseq.js';
import { RASTER_US } from '../../scan/constants.js';

/** The parts of a row, in order, as the RF or the receiver sees them. */
export const PARTS = ['start_core', 'lag', 'waveform', 'timetrwait', 'wait', 'timessi'] as const;
export type ModulePart = (typeof PARTS)[number];

/** In µs. They add up to a row without `textra`; the wait is what the others leave. */
export function partsOf(core: Core): Record<ModulePart, number> {
  const fixed = {
    start_core: core.startUs,
    lag: core.addedLagUs,
    waveform: core.mod.samples * RASTER_US,
    timetrwait: core.timetrwaitUs,
    timessi: core.timessiUs,
  };
  return { ...fixed, wait: Object.values(fixed).reduce((left, us) => left - us, core.rowUs(0)) };
}
