import type { Diagnostic } from './diagnostic.js';
import type { SegmentedLoop } from './pge2.js';

export type ScanVersion = 1 | 2 | 3 | 4 | 5 | 6;

export const PULSE_USES = ['excitation', 'refocusing', 'inversion', 'saturation', 'preparation'] as const;

/** An RF event, as a Pulseq file of version 1.5 states it. Times run from the start of its waveform. */
export interface StatedPulse {
  fromUs: number;
  toUs: number;
  centreUs: number;
  /** Absent where the file leaves it undefined. */
  use?: (typeof PULSE_USES)[number];
}

/** One waveform of a module, in the file's integers. `rho` and `theta` hold one array for each transmit coil. */
export interface Waveform {
  rho: Int16Array[];
  theta: Int16Array[];
  gx: Int16Array;
  gy: Int16Array;
  gz: Int16Array;
  /** In order. No .mod file holds them. */
  pulses?: StatedPulse[];
  /** Where a Pulseq file before 1.5 leaves a gradient's edge open, so that the slew there is not the file's. */
  openEdges?: { axis: number; sample: number }[];
}

/** The contents of a .mod file. */
export interface ModFile {
  description: string;
  /** Format 1 has no waveform count, and holds one waveform. */
  format: 1 | 2;
  /** Samples in each waveform (`res`). */
  samples: number;
  b1MaxGauss: number;
  gMaxGaussPerCm: number;
  /** [0] is `npre`, the samples before the RF or DAQ window, and [1] is `rfres`, the samples in it. */
  intParams: number[];
  floatParams: number[];
  waveforms: Waveform[];
}

/** One line of modules.txt, with the file that it names. */
export interface Module {
  file: string;
  /** 0 asks for the minimum. */
  durationUs: number;
  hasRf: boolean;
  hasDaq: boolean;
  /** From version 5: when the trigger output fires; absent for none. */
  triggerUs?: number;
  /** Its line in modules.txt, where it was read from one. */
  line?: number;
  mod: ModFile;
}

/** scanloop.txt. */
export interface Loop {
  rows: number;
  columns: number;
  /** Row after row; `COLUMN` names the offsets. Float64 only where a value does not fit 32 bits. */
  values: Int32Array | Float64Array;
  maxSlice: number;
  maxEcho: number;
  maxView: number;
  /** The scan duration that the header claims, from v2c on. */
  durationUs?: number;
  /** The line of the header's numbers, where it is not 2. */
  headerLine?: number;
  /** Each row's line in the file, where the rows do not simply run on from line 4. */
  lines?: Uint32Array;
  /** The file has no lines. */
  binary?: boolean;
  /** Of a scan made from a Pulseq file: the block that each row is named by. */
  blocks?: Uint32Array;
}

/** The names that timing.txt and `--cv` may set, all in µs. */
export const TIMING_CV_NAMES = [
  'start_core',
  'start_core_rf',
  'start_core_daq',
  'start_core_grad',
  'myrfdel',
  'daqdel',
  'psd_rf_wait',
  'psd_grd_wait',
  'timetrwait',
  'timessi',
] as const;

export type TimingCvs = Partial<Record<(typeof TIMING_CV_NAMES)[number], number>>;

/** Pulseq's counters, and then its flags, that say what a readout is. */
export const LABEL_NAMES = [
  ...(['LIN', 'PAR', 'SLC', 'ECO', 'REP', 'AVG', 'SET', 'PHS', 'SEG', 'ACQ'] as const),
  ...(['NAV', 'REV', 'REF', 'IMA', 'NOISE', 'OFF'] as const),
] as const;

/** A label that the file never sets or increments is absent. */
export type Labels = Partial<Record<(typeof LABEL_NAMES)[number], number>>;

/** Where one ADC event of a Pulseq file lies in the row that plays it. */
export interface AdcEvent {
  /** From 1. It is a row that acquires. */
  row: number;
  samples: number;
  /** The first sample's time, from the start of the row's waveforms. It need not be on the raster. */
  firstSampleUs: number;
  dwellUs: number;
  /** Sample j is multiplied by exp(−i·(phaseRad + modulationRad[j]) + i·2π·frequencyHz·(j + ½)·dwell). */
  phaseRad: number;
  frequencyHz: number;
  modulationRad?: Float32Array;
  labels?: Labels;
}

/** What a Pulseq file states of the whole scan. */
export interface Statements {
  /** Its FOV definition, on x, y and z. It is 0 where none is given. */
  fovMm?: number[];
  /** It was exported from TOPPE: each ADC event is a whole frame, with ramps and encoding, and its labels are slots. */
  fromToppe?: boolean;
  /** Of a converted scan, from its adc-samples.json. They tell where the readouts lie; its raw signal stays the frames. */
  adcEvents?: AdcEvent[];
}

/** The ADC events of a Pulseq file, whether the scan is that file or the folder converted from it. */
export const statedAdcEvents = (scan: Scan): AdcEvent[] | undefined =>
  scan.adcEvents ?? scan.stated?.adcEvents;

export interface Scan {
  version: ScanVersion;
  modules: Module[];
  loop: Loop;
  /** What timing.txt sets. */
  timing: TimingCvs;
  /** Version 6, cores.txt: the module numbers of each segment, with 0 for a delay. */
  segments?: number[][];
  /** The modules that an entry file names for B1 scaling and for the frame size. */
  references?: { b1?: ModFile; frame?: ModFile };
  /** For diagnostics, where they are not modules.txt and scanloop.txt. */
  fileNames?: { modules: string; loop: string; cores?: string };
  /** A scan made from a Pulseq file: that file's own ADC events, in the order played. */
  adcEvents?: AdcEvent[];
  stated?: Statements;
  /**
   * A Pulseq file's own waveforms, for `ideal` or `pge2` timing. None of TOPPE's rules on names, counts and lengths
   * hold, and each DAQ module keeps its own window.
   */
  asWritten?: boolean;
  /** A scan for the pge2 interpreter: its base blocks and segments, and each row's place in them. */
  pge2?: SegmentedLoop;
  /** Warnings and notes from reading the files. `check` passes them on. */
  diagnostics?: Diagnostic[];
}
