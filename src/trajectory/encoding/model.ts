// What a scan encodes. `check`, the images, the report and the exports all read it from here.
import type { Receive } from '../../interpreter/shot.js';
import type { Vector3 } from '../../math/vector.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { AdcEvent, Labels } from '../../scan/model.js';
import type { Pathway, PlayedPulse } from '../coherences.js';
import type { SampledAxis, Sampling } from '../sampling.js';
import type { Stroke } from '../strokes.js';

/** A field of view, and the voxels across it. Where nothing is encoded they are Infinity and 1. */
export interface Extent {
  fovMm: number;
  matrix: number;
}

/** One axis of the image. */
export interface KSpaceAxis extends Omit<SampledAxis, 'gaps'>, Extent {
  resolutionMm: number;
  /** The grid that the samples lie on. With oversampling it is wider than the image. */
  encoded: Extent;
}

export interface Geometry extends Pick<Sampling, 'kind' | 'frameFovMm'> {
  /** In the order of the scan's own axes that they lie nearest. */
  axes: KSpaceAxis[];
  /** The one that counts slices or partitions. */
  sliceAxis: 0 | 1 | 2;
  /** Whether an echo-planar readout needs its ramps to reach the resolution of its phase encoding. */
  rampSampled: boolean;
  /** Nothing fixes the field of view along the readout, so it is a usual one for a head. */
  fovAssumed: boolean;
}

/** How many directions a geometry resolves: it takes two for an image. */
export const dimensionsOf = ({ axes }: Geometry): number => axes.filter(({ matrix }) => matrix > 1).length;

export const isCartesian = ({ kind }: Pick<Sampling, 'kind'>): boolean =>
  kind === 'cartesian' || kind === 'echo-planar';

/** Calibration lines are for parallel imaging. Embedded ones fill the gaps between the image's own. */
export type Purpose =
  | 'image'
  | 'image and calibration'
  | 'embedded calibration'
  | 'separate calibration'
  | 'navigator'
  | 'noise'
  | 'dummy';

/** ISMRMRD's counters, all from 0. */
export const COUNTERS = [
  'step1',
  'step2',
  'slice',
  'contrast',
  'repetition',
  'average',
  'phase',
  'set',
  'segment',
] as const;
export type Counter = (typeof COUNTERS)[number];

/** One line or arm; or a whole window, where that passes through no k-space. */
export interface Readout extends Record<Counter, number> {
  row: number;
  /** Its entry in the raw signal. */
  acquisition: number;
  daq: Receive;
  event?: AdcEvent;
  labels: Labels;
  /** Unless each readout was asked to keep its own, this is the first stroke that covers the same k. */
  stroke?: Stroke;
  /** Absent where nothing has been excited. */
  excitation?: PlayedPulse;
  pathway?: Pathway;
  /** Whether it reads an earlier pulse's echo just after the spoiler has changed, and so may miss it. */
  unsteady: boolean;
  refocusings: number;
  echoTimeUs: number;
  /** How far k lies from the centre as its row starts. */
  spoiledK: number;
  /** From the last excitation to its row's start: Infinity where there is none, or it played at zero amplitude. */
  sincePulseUs: number;
  /** The phases of the receiver and of the magnetisation at the echo. */
  receiverRad: number;
  echoRad: number;
  purpose: Purpose;
  /** The same for readouts that cover the same k, in either direction; and in the same direction, where that matters. */
  place: number;
  course: number;
  /** Whether it runs against the read direction. */
  reversed: boolean;
  plane?: SlicePlane;
}

export type StrokeReadout = Readout & { stroke: Stroke };
export const hasStroke = (readout: Readout): readout is StrokeReadout => readout.stroke !== undefined;

export const isImaging = ({ purpose }: Readout): boolean =>
  purpose === 'image' || purpose === 'image and calibration' || purpose === 'embedded calibration';

/** A slice or a slab. */
export interface SlicePlane {
  /** On the scan's own axes. */
  centreMm: Vector3;
  /** Both are absent where the excitation selects no plane. */
  normal?: Vector3;
  thicknessMm?: number;
}

/** An axis as the counters run along it, which a file's labels may turn round. */
export interface CountedAxis extends KSpaceAxis {
  /** The step that holds k = 0. */
  centreStep: number;
  /** The spacing of the image's own steps, in a regular undersampling. */
  acceleration: number;
  /** Whether the frames of a series take those steps in turn, and so calibrate each other. */
  interleaved?: boolean;
}

/** Parallel slices, with one geometry. Most scans have one stack. */
export interface SliceStack {
  readouts: Readout[];
  /** In rising order along their normal. */
  planes: SlicePlane[];
  /** Absent where no readout passes through k-space. */
  geometry?: Geometry;
  /** Read, phase and slice. */
  counted: CountedAxis[];
  /** Where the receiver's frequency and phase move the field of view to. */
  shiftMm: Vector3;
  /** Whether that accounts for all by which the receiver's phase differs from the magnetisation's. */
  receiverFollows: boolean;
}

export interface Encoding {
  /** In the order played. */
  readouts: Readout[];
  /** The one with the most readouts first. There is always one. */
  stacks: SliceStack[];
  /** From an excitation to the centre of k-space: each distinct time, rising. */
  echoTimesUs: number[];
  /** Between excitations of one slice: the least, the most and the commonest. */
  trUs?: { min: number; max: number; usual: number };
  /** Where the file and its waveforms conflict, and what is unsure. */
  diagnostics: Diagnostic[];
}

/** Takes a finding, with the readout that shows it. */
export type Tell = (
  finding: Pick<Diagnostic, 'rule' | 'severity' | 'message' | 'remedy'>,
  readout?: Pick<Readout, 'row'>,
) => void;
