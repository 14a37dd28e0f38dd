// The one pass over a scan that gathers its readouts.
import type { Program } from '../../interpreter/predownload.js';
import { acquires, type Shot } from '../../interpreter/startseq.js';
import { frameOf } from '../../interpreter/windows.js';
import { remembered } from '../../math/memo.js';
import { minus, norm, type Vector3 } from '../../math/vector.js';
import type { SampleRange } from '../../physics/pulses.js';
import { fileNamesOf, lineOfRow } from '../../scan/columns.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Labels } from '../../scan/model.js';
import type { Pathway, PlayedPulse } from '../coherences.js';
import type { Sweep } from '../readout.js';
import { placeOf, type Stroke } from '../strokes.js';
import type { TrackedRow } from '../tracker.js';
import { extentIn, type ImageExtent } from './extent.js';
import type { Encoding, Readout, Tell } from './model.js';
import { echoSampleOf, passFinder, receiverPhaseRad } from './passes.js';
import { ReadShift } from './shift.js';
import { TrWatch } from './tr.js';

export interface SurveyOptions extends ImageExtent {
  /** The samples of each frame that are the readout, from 0. */
  samples?: SampleRange;
  /** Keep each readout's own stroke, which takes more memory. */
  ownStrokes?: boolean;
}

const NO_LABELS: Labels = {};
/** A pulse this strong leaves little to read. */
const NO_EXCITATION_DEG = 150;
const SAME_SPOILER_PER_MM = 0.02;
/** The whole TRs that each pathway spans. */
const TRS: Record<Pathway, number> = {
  direct: 0,
  shifted: 1,
  reversed: 1,
  'shifted-twice': 2,
  stimulated: 2,
  'shifted-thrice': 3,
};

export class ReadoutSurvey {
  readonly readouts: Readout[] = [];
  readonly extent: ImageExtent;
  readonly readShift = new ReadShift();
  readonly diagnostics: Diagnostic[] = [];
  private readonly passesOf: ReturnType<typeof passFinder>;
  private readonly strokes = new Map<Sweep, Map<number, Stroke>>();
  private frames = 0;
  private readonly trs = new TrWatch();
  /** The module that last excited, and whether it has since played without RF, as for a noise scan. */
  private exciter?: number;
  private silenced = false;
  private excitedUs = -Infinity;
  /** The gradient moment at the last excitation, what the TR before it added, and for how many TRs that has held. */
  private spoiler?: { total: Vector3; added?: Vector3; trs: number };

  constructor(
    readonly program: Program,
    private readonly options: SurveyOptions = {},
  ) {
    this.extent = extentIn(options);
    this.passesOf = passFinder(program, options.samples);
  }

  /** A finding is told once. */
  readonly tell: Tell = (finding, readout) => {
    if (this.diagnostics.some(({ message }) => message === finding.message)) return;
    const { scan } = this.program;
    const line = readout && { line: lineOfRow(scan.loop, readout.row) };
    this.diagnostics.push({ ...finding, file: fileNamesOf(scan).loop, ...line, count: 1 });
  };

  /** Takes every row, in order. The readouts of one that is not `wanted` are left out. */
  play(shot: Shot, { pulses, echo }: TrackedRow, wanted = true): void {
    if (shot.rf && pulses.length === 0 && shot.core?.module === this.exciter) this.silenced = true;
    for (const pulse of pulses) this.notePulse(pulse, shot);
    if (shot.daq) this.trs.readOut();
    if (!acquires(shot)) return;
    const frame = this.frames++;
    if (!wanted) return;
    for (const { stroke, event, eventIndex } of this.passesOf(shot, echo)) {
      const read = this.silenced ? undefined : (stroke?.echo ?? echo);
      const window = event ?? frameOf(shot);
      if (stroke && read) this.readShift.add(stroke, window);
      const kept = stroke && this.shared(stroke);
      this.readouts.push({
        row: shot.row,
        acquisition: this.program.scan.adcEvents ? (eventIndex ?? 0) : frame,
        daq: shot.daq,
        event,
        labels: event?.labels ?? NO_LABELS,
        stroke: kept,
        excitation: read?.excitation,
        pathway: read?.pathway,
        unsteady: read !== undefined && (this.spoiler?.trs ?? 0) < TRS[read.pathway],
        refocusings: read?.refocusings ?? 0,
        echoTimeUs: stroke?.echoTimeUs ?? 0,
        spoiledK: read ? norm(read.startK) : 0,
        sincePulseUs: this.silenced ? Infinity : shot.startUs - this.excitedUs,
        receiverRad: receiverPhaseRad(window, stroke ? echoSampleOf(window, stroke) : 0),
        echoRad: read?.phaseRad ?? 0,
        purpose: 'image',
        place: kept ? placeOf(kept) : 0,
        course: kept?.id ?? 0,
        reversed: false,
        plane: undefined,
        step1: 0,
        step2: 0,
        slice: 0,
        contrast: 0,
        repetition: 0,
        average: 0,
        phase: 0,
        set: 0,
        segment: 0,
      });
    }
  }

  trUs(): Encoding['trUs'] {
    return this.trs.summary();
  }

  private shared(stroke: Stroke): Stroke {
    if (this.options.ownStrokes) return stroke;
    const known = remembered(this.strokes, stroke.sweep, () => new Map<number, Stroke>());
    return remembered(known, stroke.id, () => stroke);
  }

  private noteSpoiler(total: Vector3): void {
    const { spoiler } = this;
    const added = spoiler && minus(total, spoiler.total);
    const changed = added && spoiler.added && norm(minus(added, spoiler.added)) > SAME_SPOILER_PER_MM;
    this.spoiler = { total, added, trs: changed ? 0 : (spoiler?.trs ?? Infinity) + 1 };
  }

  private notePulse(pulse: PlayedPulse, shot: Shot): void {
    const { role, shape, flipDeg } = pulse;
    const conflict = (message: string): void =>
      this.tell(
        { rule: 'encoding-conflict', severity: 'warning', message, remedy: "check the pulse's use" },
        shot,
      );
    if (shape.use === 'refocusing' && role !== 'refocusing')
      conflict(
        'a pulse is stated to refocus, but nothing has been excited, so it is taken for a preparation',
      );
    if (role !== 'excitation') return;
    if (shape.use && Math.abs(flipDeg - 180) < 180 - NO_EXCITATION_DEG)
      conflict('a pulse of about 180° is stated to excite, so k and TE are counted from it');
    [this.exciter, this.silenced] = [shot.core?.module, false];
    this.excitedUs = pulse.timeUs;
    this.noteSpoiler(pulse.totalMoment);
    this.trs.excite(pulse);
  }
}
