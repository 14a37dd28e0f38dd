// The solvers' thresholds, each with its reason. The kernels compile this file too, so it holds plain numbers only.

// ---- All solvers

/** Less work than this is done on the calling thread: starting a worker would take longer. */
export const INLINE_WORK_NS = 3e7;
/** Below these parts of the phantom's magnetisation, and of a pulse's flip angle, there are only far side lobes. */
export const SILENT_SIGNAL = 1e-9;
export const SILENT_EXCITATION = 0.01;

// ---- Pulses

/** Samples are relaxed in groups, over which the decay stays below this. The error is of its square. */
export const DECAY_PER_GROUP = 1e-3;
/** The quaternion of a longer group could outgrow float32's precision. */
export const LONGEST_GROUP = 64;
