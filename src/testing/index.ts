// toppe-sim/testing. It needs fast-check, an optional peer dependency.
export { digestScan } from './digest.js';
export { arbitraryModule, type ModuleConstraints } from './modules.js';
export { pge2Properties, type Pge2Properties } from './pge2-properties.js';
export { PLAIN_ROW, rowsOf, withRows, type LoopRow } from './rows.js';
export { arbitraryRow, arbitraryScan, type ScanConstraints } from './scans.js';
export {
  arbitraryPge2Blocks,
  arbitraryPge2Scan,
  pge2ScanOf,
  withGapsAsDelays,
  type Pge2Constraints,
} from './segments.js';
export {
  seqTextOf,
  type SeqBlock,
  type SeqPulse,
  type SeqRasters,
  type SeqReadout,
  type SeqShapedGradient,
  type SeqTrapezoid,
} from './seq-blocks.js';
export { arbitrarySpins, type SpinConstraints } from './spins.js';
