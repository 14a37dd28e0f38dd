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

// ---- Point spins

/** Spins are cut into so many pieces, within these bounds. It never depends on the number of threads, so nor do the bytes. */
export const PIECES = 16;
export const FEWEST_PIECE_SPINS = 64;
export const MOST_PIECE_SPINS = 4096;
/** × tolerance, up to the default: the rms error, for a spin of size 1, that interpolating a cell's signal leaves at the worst sample. */
export const SKELETON_ERROR = 0.05;
/** A pivot below this is rounding. */
export const LEAST_PIVOT = 1e-13;
/** Each level of the tree quarters its parent's cells. More levels would each cost a pass and gain little. */
export const SPLITS_PER_LEVEL = 2;
export const MOST_LEVELS = 4;
/** Smaller cells would cost more to pass up than they save. */
export const FEWEST_CELL_SPINS = 20;
/** A cell with this few turns across it is as good as a point. */
export const POINT_TURNS = 0.01;
/** Halving stops here, lest a far outlier keep it going. */
export const MOST_SPLITS = 120;
/** Across a cell of more turns than this, float32 would lose the phase. */
export const FLOAT32_TURNS = 16;
/** Below this many spin-samples, summing them all is quicker than planning. */
export const WORTH_PLANNING = 2e7;
/** What passing a cell up costs, in units of one spin at one node. */
export const MATRIX_ELEMENT_COST = 0.15;
export const PARENT_NODE_COST = 1.5;

// ---- An imperfect scanner, in which no two pulses or readouts are quite alike

/** For point spins they count as equal within this phase: a tenth of the solver's error bound. */
export const SPIN_MATCH_RAD = 1e-4;
/** For tissue, within this many times the readout's error. It is a phase at the grid's corners, where there is least. */
export const TISSUE_MATCH = 2.5;
/** Pulses are compared at this many times, unevenly spaced so that no oscillation hides between them. */
export const KNOTS = 32;
/** Pulses within this phase of each other select the same place, as far as planning goes. */
export const FAMILY_RAD = 0.5;
/** But a tilt of more than this phase against the first of its kind starts a family, lest planning never see a tilt. */
export const LEAST_TILT_RAD = 1e-3;
/** A pulse is compared with the latest so many of its kind, which bounds the search. */
export const REMEMBERED_PULSES = 512;
/** An axis of a readout that needs more curves than this starts afresh, as each costs time. */
export const MOST_CURVES = 8;
/** A pulse is still a slice's while it strays from a straight line in k by fewer turns than this across the grid. */
export const STRAYING_TURNS = 0.25;
/** And while it tilts against the planes by less than this. Beyond it the slice reaches most planes of a head anyway. */
export const MOST_STRAYING_TILT = 0.3;
/** A mean tilt of fewer turns than this across the grid is left to the nodes within the plane. Sheared planes would give each partition its own trajectory. */
export const SLIGHT_TILT_TURNS = 0.25;
/** So many of these pulses are also profiled at the grid's corners. All would take longer than the scan. */
export const CORNER_PROFILES = 4;
/** A coil's sensitivity changes by up to 1.3 % a mm, so for a point spin within this distance it errs by 0.04 % at most. */
export const COIL_STEP_MM = 0.03;
/** For tissue it is interpolated along steps this long, which errs by 3e-5. */
export const COIL_CHORD_MM = 1;
/** × tolerance: what the poses of the ring may leave of its sensitivities. Each pose costs as much as the ring. */
export const COIL_POSE_ERROR = 0.2;
export const MOST_COIL_POSES = 24;
/** The poses are fitted at so many places in the tissue. They are chosen among so many times, and checked at all chords. */
export const COIL_PLACES = 48;
export const POSE_CANDIDATES = 1024;
export const MOST_CHORDS = 1e5;
/** × tolerance: the error allowed to the solutions that are added up, together. */
export const PARTS_ERROR = 0.6;
/** Together they may take so many times the work of one, lest a hard scan take hours before it warns. */
export const PARTS_WORK = 4;
/** The concomitant phase, in radians, over which the signal is first taken as smooth. */
export const CONCOMITANT_SMOOTH_RAD = 2;
/** About so many rows are followed to learn which of its terms matter. */
export const FOLLOWED_ROWS = 1000;
/** In placing its nodes, a voxel further than so many from the excited range counts for this little. */
export const MARGIN_VOXELS = 2;
export const UNEXCITED = 1e-4;
/** A correction below this share of the signal leaves the other errors as they were measured. */
export const SMALL_CORRECTION = 0.1;
/** The most solutions that are added up, each of which plays the whole scan. */
export const MOST_PARTS = 128;
/** Sums of solutions are held, three at a time, in float32. */
export const MOST_HELD_VALUES = 1.5e8;

// ---- Tissue: error control. "× tolerance" marks a share of the user's tolerance.

export const DEFAULT_TOLERANCE = 0.01;
/** × tolerance: two solutions this close have converged. So the tolerance holds even if the finer errs by twice their difference. */
export const AGREEMENT = 0.5;
/** The coarser one errs by their difference and by the finer one's error. So its estimate is this many times the difference. */
export const COARSER_ERROR = 2;
/** Sources that together change this part of an error are taken to be its cause. */
export const EXPLAINED = 0.9;
/** Sources are refined to this part of an error, and then all are checked again: a smaller one may have hidden behind them. */
export const CLIMB = 0.1;
/** A source has stalled where a step leaves this part of its change. Another with this part of that change may be the cause. */
export const STALLED = 0.7;
export const RIVAL = 1 / 3;
/** The error that no refinement removes: that of float32, and of the gridding kernel's table. */
export const LEAST_ERROR = 1e-4;
/** Differences below this part of the phantom's whole magnetisation are rounding, however weak the signal. */
export const ROUNDING = 2e-8;
/** With few windows or few map nodes, two solutions can agree by chance. So where they cost less than this, a third must agree too. */
export const FEW_WINDOWS = 32;
export const CONFIRMING_WORK_NS = 3e8;
/** A solution this costly is not refined for the margin alone: it need only agree with the last within the tolerance. */
export const COSTLY_WORK_NS = 1e10;
/** Past this, a trial of one source is left out where the check of all is likely to pass. */
export const COSTLY_TRIAL_NS = 5e9;
/** The work after which refining stops and the run warns, at the default tolerance. It grows as 1/√tolerance. */
export const WORK_BUDGET_NS = 150e9;
/** A long scan may take more: so many times its coarsest solution, up to so many times its time on the scanner. */
export const BUDGET_IN_SOLUTIONS = 40;
export const BUDGET_IN_SCAN_TIMES = 200;
/** What refining every source at once is taken to cost, at least, over the solution before. */
export const REFINING_COST = 6;
/** On one channel, up to this many samples of the finer solution are held, and are the run if it is accepted. */
export const HELD_SAMPLES = 8e6;
/** Solutions are compared at one sample for each cycle across the object, but at least so many in a window. */
export const FEWEST_WINDOW_SAMPLES = 32;
/** Signals are folded into so many numbers to be compared, which changes a norm by about √(2 / this). */
export const SKETCH_VALUES = 262144;

// ---- Tissue: the first resolution that is tried, and the step to the next

/** × tolerance: the size below which a state is dropped, against the strongest echo. */
export const STATE_FLOOR = 0.1;
/** A tissue with a small share of the phantom has a floor higher by 1/√share, up to this. */
export const MINOR_TISSUE = 4;
/** So many states are kept however weak, lest two solutions both drop the only echo; and at most so many. */
export const FEWEST_STATES = 16;
export const MOST_STATES = 3000;
/** A long scan starts with fewer, down to this many, so that its first solution takes no longer than this. */
export const LONG_SCAN_STATES = 100;
export const FIRST_WORK_NS = 10e9;
/** The states, summed over all pulses, that measuring the maps' effects may take. */
export const PROBE_STATES = 1e6;
/** It follows so many voxels, each with some 20 classes for each map. */
export const PROBED_VOXELS = 6;
/** Where the strongest echo is less than this part of the guess, the first solution is made again. */
export const WEAKER_THAN_GUESSED = 0.2;
/** No state below this is kept: it is rounding. */
export const WEAKEST_STATE = 1e-10;
/** The errors of merging add up from pulse to pulse. They are allowed this many floors within one T2. */
export const MERGE_FLOORS = 16;
/** The ratio of successive grids through a slice. It is irrational, so that no two alias alike. */
export const GRID_RATIO = 1.618034;
/** Positions for each plane that the voxels' own band needs, with the edge of the interpolating kernel. */
export const POSITIONS_PER_PLANE = 1.3;
/** And across a single plane, whose sharp faces the midpoint rule follows only slowly. */
export const POSITIONS_PER_SLAB = 4;
/** A slice's core is tipped by this part of the flip angle. Its tails are played apart where they add so many times its planes. */
export const SLICE_CORE = 0.15;
export const LONG_TAILS = 1.5;
/** × tolerance: side lobes that tip by less than this part of the flip angle are left out. */
export const SIDE_LOBES = 1;
/** How many voxels the sinc that joins them reaches. */
export const SINC_REACH = 4;
/** × tolerance: the power function at which interpolation between map nodes stops adding nodes. */
export const MAP_ERROR = 1;
/** Closer nodes would only interpolate float32's rounding. */
export const LEAST_MAP_ERROR = 3e-6;
/** × tolerance: the error of each interpolation in the readout. */
export const READOUT_ERROR = 0.2;
/** × tolerance: below this bound on the effect of T2′ within pulses, it is not measured. */
export const LINE_WIDTH_EFFECT = 0.02;
/** Pulses are cut where that effect is within this factor of the largest, as each cut multiplies the states. */
export const CUT_PULSES = 10;

// ---- Tissue: sampling

/** Against a tissue's densest voxel: less is float32's rounding. */
export const NEGLIGIBLE_DENSITY = 1e-7;
/** A map's mean and spread are those of so many voxels, which leaves about 2 % of the spread. */
export const DRAWN_VOXELS = 2003;
/** A few voxels with next to no T2 must not set the pace for the rest. Per µs. */
export const FASTEST_TYPICAL_RATE = 5e-3;
/** A pulse whose phase varies by fewer turns than this across the object is not selective. */
export const SELECTIVE_TURNS = 1e-4;
/** A large flip angle is not linear in the RF, which widens a pulse's spread in k by up to this much at 180°. */
export const FLIP_WIDENING = 0.6;
/** A tilt or a pattern that moves k by less than this, in cycles a voxel, only touches the very edge of the band. */
export const BAND_EDGE = 0.05;
/** Map nodes are chosen among at most about so many sites. */
export const MOST_DRAWN_SITES = 3e5;
/** Pulses that tilt against the planes by less than this, in radians, still excite only a range of them. */
export const MOST_TILT = 0.05;
/** Past this many pulses or points, finding the excited range would cost more than it saves. */
export const MOST_PROFILED_PULSES = 512;
export const MOST_PROFILE_POINTS = 16384;
/** A profile is sampled so finely that no side lobe falls between its points. */
export const POINTS_PER_CYCLE = 5;
/** The most nodes that a voxel is interpolated from. A cell of map values that needs more is split. */
export const CELL_NODES = 96;
/** A cell that is wider than this, in kernel lengths, or has more candidates, is split without trying. */
export const WIDEST_CELL = 24;
export const MOST_CANDIDATES = 12_000;
/** So many candidates are drawn from each bucket this wide, so that no outlier is missed; and so many more from all voxels. */
export const BUCKET_MEMBERS = 6;
export const BUCKET_WIDTH = 0.5;
export const FURTHER_CANDIDATES = 1000;
/** Added to the nodes' Gaussian kernel, so that the interpolant tends to their mean and not to 0. */
export const KERNEL_LEVEL = 4;
/** Past these, a finer sampling does not fit in memory. */
export const MOST_CLASSES = 2e6;
export const MOST_RESLICED_VALUES = 1.5e8;

// ---- Tissue: merging states

/** States closer than this differ by rounding alone. */
export const CLOSEST_RAD = 2e-6;
/** States further apart than this, in radians across the tissue, are never merged, however weak. */
export const WIDEST_MERGE_RAD = 0.3;
/** A state down to this part of the weakest that is kept still joins a node that lies near. */
export const ADOPTED_STATE = 0.003;
/** Along the stack, in cycles a position: the longest move, and the most that a node's moves may add up to. */
export const LONGEST_MOVE = 0.03;
export const MOST_BLUR = 0.08;
/** A move that errs by less than this part of what a merge may is made without its phase. */
export const SLIGHT_MOVE = 0.05;
/** The nodes that a state is compared with: the last in sorted order. A multiple of 8, below 32. */
export const MOST_NEIGHBOURS = 24;

// ---- Tissue: readout

/** The object holds nothing beyond half a cycle a voxel. The margin keeps a scan of the phantom's own resolution whole. */
export const BAND = 0.501;
/** × tolerance: an echo this strong, against its window's strongest, is kept however far out. An image's detail lies there. */
export const NOTABLE_ECHO = 3;
/** A weaker echo is followed so many times as far out as it would have to start to be dropped. */
export const WEAK_ECHO_MARGIN = 2;
/** A state may take a near trajectory where its size, times the phase at the tissue's edge, is below so many floors. The rms phase is about a third of that. */
export const NEAR_TRAJECTORY_FLOORS = 3;
/** However weak it is, the phase stays below this. */
export const WIDEST_TRAJECTORY_RAD = 1;
/** It looks among the latest so many, which bounds the search. */
export const REMEMBERED_TRAJECTORIES = 64;
/** The basis leaves out so many times less of an echo than a dropped state holds, as every echo adds such an error. */
export const BASIS_FINER = 10;
/** The planes at an echo's ends may together hold so many times what is neglected on one. */
export const FAINT_LANES = 2;
/** More than this many T2′ from its echo, a state adds nothing. */
export const FADED = 16;
/** The nodes of one time segment. More would allow longer segments, but each is a table. */
export const SEGMENT_NODES = 4;
/** A lower oversampling of the NUFFT's grid would need more taps than there is room for. */
export const LEAST_OVERSAMPLING = 1.45;

// ---- Memory, for each thread

/** The maps of pulses that come again. */
export const MAP_CACHE_BYTES = 128e6;
export const FEWEST_MAP_SLOTS = 4;
/** Reserved for a phase graph. It uses less than half, as most nodes hold several states. */
export const GRAPH_BYTES = 900e6;
/** Echoes are turned into signal when they hold this much. */
export const ECHO_BYTES = 128e6;
/** The spectra that are tabulated together. */
export const TABLES_BYTES = 100e6;
/** What stays in the second-level cache. */
export const CACHE_BYTES = 192e3;
/** A unit has room for so many times the states that its tissue last had. */
export const STATE_GROWTH = 4;
/** Threads are only started for which the machine has this much. */
export const BYTES_PER_THREAD = 1.5e9;
