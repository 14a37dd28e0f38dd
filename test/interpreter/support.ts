import { play } from '../../src/interpreter/events.js';
import { daqModule, gradientModule, rfModule, scanOf } from '../support/scans.js';

/** 400 µs, with 40 µs before the window and 80 µs after it. */
export const rf = (spec = {}) => rfModule({ samples: 100, npre: 10, rfres: 70, ...spec });
/** 200 µs, with 20 µs before the window and 12 µs after it. The frame is 40 samples. */
export const daq = (spec = {}) => daqModule({ samples: 50, npre: 5, rfres: 42, ...spec });
/** 100 µs. */
export const spoiler = (spec = {}) => gradientModule({ samples: 25, ...spec });

export const EACH_ONCE = [{ module: 1 }, { module: 2, acquire: 1 }, { module: 3 }];

/** A scan of those three modules. */
export const trio = (version, rows = EACH_ONCE, rest = {}) =>
  scanOf([rf(), daq(), spoiler()], rows, { version, ...rest });

export const eventsOf = (type: string, scan, settings?) =>
  [...play(scan, settings)].filter((event) => event.type === type);

export const rowDurations = (scan, settings?) =>
  eventsOf('startseq', scan, settings).map(({ durationUs }) => durationUs);
