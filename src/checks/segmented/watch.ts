import { playsModule } from '../../interpreter/fields.js';
import { pge2Timing } from '../../interpreter/pge2/timing.js';
import type { Program } from '../../interpreter/predownload.js';
import type { Shot } from '../../interpreter/startseq.js';
import { nameOfRow } from '../../scan/columns.js';
import { RASTER_US } from '../../scan/constants.js';
import { VARIABLE_DELAY, type ProposedSegment, type SegmentedLoop } from '../../scan/pge2.js';
import { counted } from '../../scan/text.js';
import type { TrackedRow } from '../../trajectory/tracker.js';
import type { RuleFindings } from '../findings.js';
import { duration } from '../format.js';
import type { PnsWatch } from '../safety/stimulation.js';
import { widen, type Range } from '../summary/range.js';
import { checkBlocks, checkEnds } from './blocks.js';
import { GainWatch } from './gain.js';
import { GapWatch } from './gaps.js';
import { checkGuardTimes } from './guard-times.js';
import { instancesOf, RowFaults } from './instances.js';
import { JudgedHeatingWatch } from './judged-heating.js';
import { LogicalLimitWatch } from './logical-limits.js';

export interface SegmentSummary {
  /** Absent for a .pge file. */
  trid?: number;
  blocks: number;
  variableDelays: number;
  instances: number;
  /** Of its instances, with their gaps. Absent where none is played. */
  durationUs?: Range;
}

export interface Pge2Summary {
  blocks: number;
  baseBlocks: number;
  instances: number;
  /** What each instance adds to the file's own times. */
  gapUs: number;
  pislquant: number;
  /** Of a .pge file: the releases of PulCeq that write its layout. */
  layout?: string;
  segments: SegmentSummary[];
  /** Of a .seq file without TRID labels: where they could go. */
  proposal?: ProposedSegment[];
}

/** A segment is too long with this many excitations, or with the fewer where it is played once and is most of the scan. */
const LONG = { excitations: 64, once: { excitations: 4, share: 0.5 } };

/** Applies pge2's own rules, and sums up its segments. Give it every row, in order, before the other watches. */
export class Pge2Watch {
  private readonly faults = new RowFaults();
  private readonly gaps: GapWatch;
  private readonly gain: GainWatch;
  private readonly limits: LogicalLimitWatch;
  private readonly heating: JudgedHeatingWatch;
  private readonly segments: SegmentSummary[];
  /** Of each segment's first instance. */
  private readonly templates: { row: number; excitations: number }[] = [];
  private openedUs = 0;

  constructor(
    private readonly program: Program,
    private readonly segmented: SegmentedLoop,
    private readonly watches: ConstructorParameters<typeof JudgedHeatingWatch>[2] & { pns: PnsWatch },
  ) {
    this.gaps = new GapWatch(program, this.faults);
    this.gain = new GainWatch(program, segmented.pislquant);
    this.limits = new LogicalLimitWatch(program);
    this.heating = new JudgedHeatingWatch(program, segmented.judgedBlocks, watches);
    this.segments = segmented.segments.map(({ trid, baseIds }) => ({
      trid,
      blocks: baseIds.length,
      variableDelays: baseIds.filter((id) => id === VARIABLE_DELAY).length,
      instances: 0,
    }));
  }

  play(shot: Shot, { pulses, echo }: TrackedRow): void {
    const { segment, instance, block, opens, closes } = shot.place!;
    const summary = this.segments[segment - 1];
    if (opens) {
      this.openedUs = shot.startUs;
      if (summary.instances++ === 0) this.templates[segment - 1] = { row: shot.row, excitations: 0 };
    }
    if (closes)
      summary.durationUs = widen(summary.durationUs, shot.startUs + shot.durationUs - this.openedUs);
    this.heating.play(shot, block);
    if (!playsModule(shot)) return;
    this.limits.play(shot);
    for (const pulse of pulses) {
      this.gaps.pulse(pulse, instance);
      if (summary.instances === 1 && pulse.role === 'excitation') this.templates[segment - 1].excitations++;
    }
    if (!shot.daq) return;
    const { gradientStartUs, windowFirst, windowSamples } = shot.core;
    this.gaps.readout(
      shot,
      shot.startUs + gradientStartUs + (windowFirst + windowSamples / 2) * RASTER_US,
      instance,
    );
    this.gain.readout(shot, echo);
  }

  /** Call it after the rules on the hardware have reported. */
  report(findings: RuleFindings): void {
    const { program, segmented, faults } = this;
    if (program.settings.timing === 'ideal') return;
    const instances = instancesOf(program.scan.loop, segmented);
    checkBlocks(program, segmented, faults);
    checkEnds(program, segmented, instances, faults);
    checkGuardTimes(program, segmented, instances, faults);
    this.limits.report(faults, findings);
    this.checkLengths();
    this.gain.report(faults);
    this.heating.report(faults);
    findings.raise('b1-limit', ", which pge2's checker refuses");
    findings.raise('pns', '; under pge2, anything above normal mode is an error', this.watches.pns.remedy());
    faults.report(findings);
  }

  summary(): Pge2Summary {
    const { baseBlocks, instances, pislquant, layout, proposal } = this.segmented;
    const { deadUs, ringdownUs } = pge2Timing(this.program.settings);
    return {
      blocks: this.blocks(),
      baseBlocks: baseBlocks.length,
      instances: instances[instances.length - 1],
      gapUs: deadUs + ringdownUs,
      pislquant,
      layout,
      segments: this.segments,
      proposal,
    };
  }

  private blocks(): number {
    return this.segments.reduce((sum, { blocks, instances }) => sum + blocks * instances, 0);
  }

  private checkLengths(): void {
    const all = this.blocks();
    this.segments.forEach(({ trid, blocks, instances, durationUs }, index) => {
      const unlabelled = trid === undefined && this.segmented.layout === undefined;
      if (!durationUs || unlabelled) return;
      const { row, excitations } = this.templates[index];
      const isScan = instances === 1 && blocks >= LONG.once.share * all;
      if (excitations < (isScan ? LONG.once : LONG).excitations) return;
      this.faults.add('long segment', row, () => ({
        rule: 'pge2-long-segment',
        severity: 'warning',
        message: `the segment at ${nameOfRow(this.program.scan.loop, row)} holds ${counted(excitations, 'excitation')} in ${counted(blocks, 'block')} and ${duration(durationUs.max)}, where about one TR is meant, and may not fit in the sequencer's memory`,
        remedy: 'set TRID at the start of every TR; the size of that memory is not public',
      }));
    });
  }
}
