import { playsModule } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import { acquires, shots } from '../interpreter/startseq.js';
import { prescriptionOf } from '../physics/gradients.js';
import type { ImageExtent } from '../trajectory/encoding/extent.js';
import { eventTracker } from '../trajectory/tracker.js';
import { EchoSpacingWatch } from './rules/echo-spacing.js';
import { GradientWatch } from './rules/gradients.js';
import { HeatingWatch } from './safety/heating.js';
import { PhaseWatch } from './rules/phases.js';
import { Pge2Watch } from './segmented/watch.js';
import { place, type PlacedRow } from './played.js';
import { RfWatch } from './safety/rf-power.js';
import { SlotWatch } from './rules/slots.js';
import { PnsWatch } from './safety/stimulation.js';
import { DesignWatch } from './summary/summary.js';

/** One pass over a scan, with everything that watches it. */
export class Playthrough {
  durationUs = 0;
  triggerWaitUs = 0;
  acquisitions = 0;
  readonly gradients: GradientWatch;
  readonly pns: PnsWatch;
  readonly rf: RfWatch;
  readonly heating = new HeatingWatch();
  readonly echoes: EchoSpacingWatch;
  readonly phases: PhaseWatch;
  readonly slots: SlotWatch;
  readonly design?: DesignWatch;
  readonly pge2?: Pge2Watch;

  constructor(program: Program, summed: boolean, extent: ImageExtent) {
    this.gradients = new GradientWatch(program);
    this.pns = new PnsWatch(program);
    this.rf = new RfWatch(program);
    this.echoes = new EchoSpacingWatch(program);
    this.phases = new PhaseWatch(program);
    this.slots = new SlotWatch(program);
    if (summed) this.design = new DesignWatch(program, extent);
    if (program.scan.pge2) this.pge2 = new Pge2Watch(program, program.scan.pge2, this);

    const track = eventTracker(program);
    const prescription = prescriptionOf(program.settings);
    const latest: PlacedRow[] = [];
    for (const shot of shots(program)) {
      this.durationUs = shot.startUs + shot.durationUs;
      this.triggerWaitUs += shot.triggerWaitUs;
      const tracked = track(shot);
      this.pge2?.play(shot, tracked);
      if (!playsModule(shot)) continue;
      const { module } = shot.core;
      const played = (latest[module] = place(shot, prescription, latest[module]));
      this.gradients.play(played);
      this.pns.play(played);
      this.rf.play(played);
      this.heating.play(played);
      this.echoes.play(played);
      this.phases.play(shot, tracked.pulses);
      this.design?.play(shot, tracked);
      if (!acquires(shot)) continue;
      this.acquisitions++;
      this.slots.acquire(shot.row, shot.daq);
    }
    this.gradients.finish();
    this.pns.finish();
  }
}
