// How the kernels' data lie in memory, in bytes. Both the kernels and their callers compile this file.

/** A SIMD vector has four lanes. This is the data of four spins, one in each. Position and off-resonance are float64, the rest float32. */
export const LANES_BYTES = 256;
export const LANE_X = 0;
export const LANE_Y = 32;
export const LANE_Z = 64;
/** Cycles per µs. */
export const LANE_DF = 96;
/** Per µs. */
export const LANE_R1 = 128;
export const LANE_R2 = 144;
export const LANE_B1 = 160;
export const LANE_MX = 176;
export const LANE_MY = 192;
export const LANE_MZ = 208;
/** mm² per µs. */
export const LANE_ADC = 224;

/** A pulse's map on four spins: where it takes x, y and z, and the offset; three vectors each. */
export const MAP_BYTES = 192;

/** One term of the field on four spins, in float64. */
export const TERM_BYTES = 32;

/** One RF sample, in float32: B1 (real, imaginary) in turns, and the step in k (x, y, z) in cycles/mm. */
export const RF_SAMPLE_BYTES = 20;

/** Four points of a trajectory, in float64: kx, ky, kz and the time. */
export const NODES_BYTES = 128;

/** A cell, in float64: its centre (x, y, z, cycles per µs), its first spin, its spins, and the cells within it, which follow it. */
export const CELL_BYTES = 56;

/** A level of the tree in one stretch, in int32: its nodes' address, their vectors, those that it shares with the level above, and its matrix's address. */
export const STAGE_BYTES = 16;

/** A readout is planned in stretches: planning grows with the cube of their length, and each costs a few nodes more. */
export const STRETCH_SAMPLES = 1024;

/** A cell that needs more nodes than this takes all of its parent's. */
export const MOST_NODES = 128;

/** Four complex numbers: the real parts, then the imaginary ones. */
export const COMPLEX_BYTES = 32;

/** A pulse and the gap before it, on four classes: u, v, c, e and d (complex), then f and g. */
export const MIXER_BYTES = 192;

/** A node of the phase graph: the rows that feed its F₊, F₋ and Z. */
export const NODE_BYTES = 16;

/** A plane's basis, in int32: the address of its list of classes, their number, its first mode or 0, and its modes' number. */
export const SHEET_BYTES = 16;

/** What a plane takes from the positions, in int32: the first vector, the vectors, and the address of their weights. */
export const SPAN_BYTES = 12;

/** Before a mode's complex vectors, in int32: the next mode or 0, and its lane. */
export const MODE_HEAD_BYTES = 32;

/** The most taps that the gridding kernel has on an axis, and the offsets at which it is tabulated. */
export const MOST_TAPS = 8;
export const KERNEL_PHASES = 4096;

/** Where a sample lies in a table: its first column in bytes, its first row, and the taps' addresses for each axis. */
export const PLACE_BYTES = 16;

/** A node's q, in float64: x, y, z in cycles/mm and the time spent dephasing in µs. Then its blur: see kernels/merging.ts. */
export const Q_BYTES = 40;

/** State 3n + slot belongs to node n, and lies at its q, at −q, or along z. */
export const F_PLUS = 0;
export const F_MINUS = 1;
export const Z_STATE = 2;

/** The scratch that regrouping takes for each node. */
export const REGROUP_BYTES = 96;

/** Takes ∫|k|² dt to a diffusion weighting. */
export const FOUR_PI_SQUARED = 39.47841760435743;
