import type { Settings } from '../interpreter/settings.js';
import type { Triple } from '../phantom/grid.js';
import type { Phantom } from '../phantom/model.js';
import type { NoiseOptions, ReceiverOptions } from '../receiver/options.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { SolveOptions } from '../solver/api.js';
import type { ImageExtent } from '../trajectory/encoding/extent.js';

export type Stage = 'verifying' | 'solving' | 'merging' | 'writing' | 'imaging';

/** How a caller follows and stops a long call. */
export interface Control {
  /** Once it aborts, the call rejects with an `AbortError` and leaves no file. */
  signal?: AbortSignal;
  /** Called with the share of a stage that is done, from 0 to 1. */
  onProgress?: (fraction: number, stage: Stage) => void;
  /** Called with each diagnostic as it is found. The result lists them all too. */
  onDiagnostic?: (diagnostic: Diagnostic) => void;
}

/** All that decides the signal before the receiver. */
export interface PlayOptions
  extends Settings, ImageExtent, Control, Pick<SolveOptions, 'solver' | 'threads' | 'coils' | 'tolerance'> {
  /** A phantom, a built-in one's name, or a file. Default: `brain`. */
  phantom?: Phantom | string;
  /** The grid of a built-in phantom, as one length or three. Default: 2, or finer along the axes on which the scan is. */
  voxelMm?: number | Triple;
  /** Read spins on a regular grid, such as a JEMRIS sample, as continuous tissue. */
  asTissue?: boolean;
  /** Play on past those of `check`'s errors that leave the scan a meaning. */
  force?: boolean;
}

export interface SimulateOptions extends PlayOptions, NoiseOptions {}

export interface OutputOptions extends ImageExtent {
  /** The Pfile, or `false` for none. Default: the next free P#####.7 in the current folder. */
  out?: string | false;
  /** The signal before gain and rounding: .npy, .mat, .cfl or .h5. */
  raw?: string;
  /** A quick-look image: .png or .nii. */
  image?: string;
  /** An HTML page with the sequence, the raw data and the images. */
  report?: string;
  /** Use the trajectory that the scanner plays, with its delays and gradient response, and not the nominal one. */
  playedTrajectory?: boolean;
  /** What the report calls the scan. */
  name?: string;
  /** Files that no output may replace. The phantom's own files and the shards count without being listed. */
  inputs?: string[];
}

export interface RunOptions extends PlayOptions, ReceiverOptions, OutputOptions {}

export const DEFAULT_PHANTOM = 'brain';
