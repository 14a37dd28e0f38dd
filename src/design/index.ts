export { buildScan, type BuildSettings } from './build-scan.js';
export {
  makeDaqModule,
  makeGradientModule,
  makeRfModule,
  type ModuleDesign,
  type ModuleOptions,
} from './module.js';
export type { Repetition } from './repetition.js';
export { rfSpoilingPhaseDeg } from './rf-spoiling.js';
export type { Row } from './row.js';
export { joinWaves, type Waves } from './waves.js';

export { makeSlrPulse, type SlrPulse, type SlrPulseDesign, type SlrUse } from './slr/slr-pulse.js';
export { makeCartesianReadout, type CartesianReadoutDesign } from './waveforms/cartesian-readout.js';
export { phaseEncodeScale } from './waveforms/encoding.js';
export { makeEpiReadout } from './waveforms/epi-readout.js';
export { makeFermiPulse, type FermiPulseDesign } from './waveforms/fermi-pulse.js';
export { makeHardPulse, type HardPulseDesign } from './waveforms/hard-pulse.js';
export type { DesignLimits } from './waveforms/limits.js';
export type { RfPulse } from './waveforms/pulse.js';
export { makeSincPulse, type SincPulseDesign } from './waveforms/sinc-pulse.js';
export { makeSliceSelection, type SliceSelectionDesign } from './waveforms/slice-selection.js';
export { makeSpiralReadout, type SpiralReadoutDesign } from './waveforms/spiral-readout.js';
export { makeSpoiler, type SpoilerDesign } from './waveforms/spoiler.js';
export { makeTailoredPulse, type TailoredPulseDesign } from './waveforms/tailored-pulse.js';
export { makeTrapezoid, type TrapezoidDesign } from './waveforms/trapezoid.js';
