import type { Settings } from '../interpreter/settings.js';
import { MOST_MATRIX, type ImageExtent } from '../trajectory/encoding/extent.js';

export interface ReconOptions extends Settings, ImageExtent {
  /** The samples of each view that are the readout: from 1, in time order, both ends included. */
  samples?: { first: number; last: number };
  /** Use only what these rows acquired: from 1, both ends included. */
  rows?: { first: number; last: number };
  /** How many acquisitions of a slice and echo form one image. Default: as many as pass before k repeats. */
  acquisitionsPerImage?: number;
  /** Only this volume of a series, from 1. */
  volume?: number;
  /** Only this coil, from 1. Default: the root sum of squares of all. */
  coil?: number;
  /** Whether the Pfile holds each view last sample first. Default: what its header says. */
  reversed?: boolean;
  /** Leave in the data any phase by which the receiver does not follow the excitation. */
  keepPhase?: boolean;
  /** Use the trajectory that the scanner plays, with its delays and gradient response, and not the nominal one. */
  playedTrajectory?: boolean;
  signal?: AbortSignal;
}

/** Magnitude images, in arbitrary units. */
export interface Reconstruction {
  /** Voxels along the three axes, which lie as near the scan's own x, y and z as it allows. */
  size: [number, number, number];
  voxelMm: [number, number, number];
  /** Three rows of four: takes (i, j, k, 1) to the scanner's x, y, z in mm. */
  affine: number[];
  /** The axis that counts slices or partitions. */
  sliceAxis: 0 | 1 | 2;
  /** One for each echo: the time from the excitation to the centre of k-space. */
  echoTimesUs: number[];
  /** The repeats of the whole image that `data` holds, and the time between them. */
  volumes: number;
  volumeIntervalUs: number;
  /** From fastest to slowest: i, j, k, echo, volume. */
  data: Float32Array;
  /** What was worked out from the scan, or given. */
  choices: {
    trajectory: 'cartesian' | 'echo-planar' | 'radial' | 'spiral';
    dimensions: 2 | 3;
    /** Of the first view: from 1, both ends included, in this many separate sweeps. */
    samples: { first: number; last: number; sweeps: number };
    /** Where the image is made from a Pulseq file's own ADC samples: how many the first event has. */
    adcSamples?: number;
    acquisitionsPerImage: number;
    /** In the scan, whichever were asked for. */
    volumes: number;
    /** In the Pfile. */
    coils: number;
    coil?: number;
  };
  /** What was assumed, corrected or left out. */
  notes: string[];
}

export const RECON_LIMITS = {
  /** Lines and spiral arms in the scan. */
  sweeps: 2 ** 21,
  /** Along one axis. */
  matrix: MOST_MATRIX,
  /** Of the oversampled k-space grid of one image. */
  gridCells: 2 ** 26,
  /** In all images together. */
  voxels: 2 ** 27,
} as const;
