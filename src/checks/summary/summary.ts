// What was designed, as read back from the scan.
import type { ModuleShot } from '../../interpreter/fields.js';
import type { Program, RawLayout } from '../../interpreter/predownload.js';
import { acquires } from '../../interpreter/startseq.js';
import type { ModuleKind } from '../../interpreter/timing.js';

import { minus, norm, plus, type Vector3 } from '../../math/vector.js';
import { PFILE_HEADER_BYTES } from '../../scan/constants.js';
import type { PlayedPulse, PulseRole } from '../../trajectory/coherences.js';
import { outlineEncoding } from '../../trajectory/encoding/encoding.js';
import type { ImageExtent } from '../../trajectory/encoding/extent.js';
import { dimensionsOf, type Encoding, type Geometry } from '../../trajectory/encoding/model.js';
import { ReadoutSurvey } from '../../trajectory/encoding/survey.js';
import type { TrackedRow } from '../../trajectory/tracker.js';
import type { Pge2Summary } from '../segmented/watch.js';
import { widen, type Range } from './range.js';

export interface ModuleSummary {
  file: string;
  kind: ModuleKind;
  rows: number;
  minimumUs: number;
  /** Of its rows, with `textra`. Absent where no row plays it. */
  durationUs?: Range;
  /** One for each part that its pulses play. */
  pulses: { role: PulseRole; flipDeg: Range; thicknessMm?: Range }[];
}

export interface EncodedAxis {
  /** A unit vector on the scan's own axes, before any prescription. */
  direction: Vector3;
  kPerMm: Range;
  resolutionMm: number;
  /** Both are absent where the sampling does not fix them. */
  fovMm?: number;
  matrix?: number;
}

/** A figure that has no meaning for the scan is absent. */
export interface Summary {
  modules: ModuleSummary[];
  /** Between excitations of the same slice. */
  trUs?: Range;
  /** From an excitation to the centre of k-space: each distinct time, rising. */
  teUs?: number[];
  /** `shiftMm` is where the receiver's frequency and phase move the field of view to. */
  kSpace?: { kind: Geometry['kind']; axes: EncodedAxis[]; shiftMm?: Vector3 };
  /** Set in a long scan: `teUs` and `kSpace` come from a sample of this share of its TRs. */
  sampledShare?: number;
  /** The dephasing left on x, y and z from one excitation to the next. */
  spoilerCyclesPerMm?: Range[];
  /** `bytesPerCoil` is with 16-bit points; the header comes on top. */
  pfile: RawLayout & { headerBytes: number; bytesPerCoil: number };
  /** Absent for a Pulseq file as written, which no scanner plays. */
  slicesToPrescribe?: number;
  pge2?: Pge2Summary;
}

const BYTES_PER_SAMPLE = 4;
/** Of a longer scan, the TRs of about this many rows are traced through k-space, besides its first acquisitions. */
const TRACED = { rows: 20_000, firstAcquisitions: 512 };

export class DesignWatch {
  private readonly modules: ModuleSummary[];
  private readonly survey: ReadoutSurvey;
  private outline?: Encoding;
  private excitation?: PlayedPulse;
  private readonly spoiler: Range[] = [];
  private readonly share: number;
  private tracing = true;
  private traced = 0;

  constructor(
    private readonly program: Program,
    extent: ImageExtent,
  ) {
    this.modules = program.cores.map(({ file, kind, minimumUs }) => ({
      file,
      kind,
      rows: 0,
      minimumUs,
      pulses: [],
    }));
    this.survey = new ReadoutSurvey(program, extent);
    this.share = TRACED.rows / program.scan.loop.rows;
  }

  play(shot: ModuleShot, tracked: TrackedRow): void {
    const { pulses, echo } = tracked;
    const module = this.modules[shot.core.module - 1];
    module.rows++;
    module.durationUs = widen(module.durationUs, shot.core.rowUs(shot.textraUs));
    for (const pulse of pulses) {
      notePulse(module, pulse);
      if (pulse.role !== 'excitation') continue;
      // A refocusing pulse turns the moment over, so there the net area is not what is left.
      const refocused = echo && echo.refocusings > 0 && echo.excitation === this.excitation;
      this.excite(pulse, refocused ? plus(echo.startK, pulse.moment) : undefined);
    }
    this.survey.play(shot, tracked, this.tracing);
    if (this.tracing && acquires(shot)) this.traced++;
  }

  /** Once the last row has played. */
  encoding(): Encoding {
    return (this.outline ??= outlineEncoding(this.survey));
  }

  /** `listed` is the number of modules that are the scan's own. */
  summary(listed: number): Summary {
    const { layout, scan } = this.program;
    const { stacks, echoTimesUs: teUs, trUs } = this.encoding();
    const [{ geometry, shiftMm }] = stacks;
    // One line has an extent and a resolution; the differing test lobes of a calibration do not.
    const encodes = geometry && (dimensionsOf(geometry) > 1 || teUs.length === 1);
    const samples = layout.frameSize * layout.slices * layout.echoes * (layout.views + 1);
    return {
      modules: this.modules.slice(0, listed),
      trUs: trUs && { min: trUs.min, max: trUs.max },
      teUs: teUs.length > 0 ? teUs : undefined,
      kSpace: encodes
        ? { kind: geometry.kind, axes: encodedAxes(geometry), ...(norm(shiftMm) > 0 && { shiftMm }) }
        : undefined,
      sampledShare: this.share < 1 ? this.share : undefined,
      spoilerCyclesPerMm: this.spoiler.length > 0 ? this.spoiler : undefined,
      pfile: { ...layout, headerBytes: PFILE_HEADER_BYTES, bytesPerCoil: samples * BYTES_PER_SAMPLE },
      slicesToPrescribe: scan.asWritten ? undefined : layout.slices,
    };
  }

  private excite(pulse: PlayedPulse, leftK?: Vector3): void {
    const { excitation, spoiler } = this;
    if (excitation) {
      const left = leftK ?? minus(pulse.totalMoment, excitation.totalMoment);
      for (let axis = 0; axis < 3; axis++) spoiler[axis] = widen(spoiler[axis], left[axis]);
    }
    this.excitation = pulse;
    this.tracing = this.traced < TRACED.firstAcquisitions || scrambled(pulse.row) < this.share;
  }
}

/** From 0 to 1, in no pattern that a loop's nesting could fall in with. */
function scrambled(row: number): number {
  const mixed = Math.imul(row, 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}

function notePulse({ pulses }: ModuleSummary, { role, flipDeg, slice }: PlayedPulse): void {
  let known = pulses.find((pulse) => pulse.role === role);
  if (!known) pulses.push((known = { role, flipDeg: widen(undefined, flipDeg) }));
  widen(known.flipDeg, flipDeg);
  if (slice) known.thicknessMm = widen(known.thicknessMm, slice.thicknessMm);
}

function encodedAxes({ axes, fovAssumed }: Geometry): EncodedAxis[] {
  return axes
    .filter(({ encoding }) => encoding !== 'none')
    .map(({ direction, encoding, kRange: [min, max], resolutionMm, fovMm, matrix }) => ({
      direction,
      kPerMm: { min, max },
      resolutionMm,
      ...(!(fovAssumed && encoding === 'read') && { fovMm, matrix }),
    }));
}
