// Prescan sets the receive gain from the first few readouts, so stronger ones after them may clip.
import type { ModuleShot } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import { GOLDEN } from '../../math/scalars.js';
import { between, nearestShare, norm } from '../../math/vector.js';
import { pathOf } from '../../physics/moments.js';
import { nameOfRow } from '../../scan/columns.js';
import { counted } from '../../scan/text.js';
import type { Echo } from '../../trajectory/tracker.js';
import { figure } from '../format.js';
import type { RowFaults } from './instances.js';

/** Without spins, the signal is that of a nominal object: it falls as 1 / (1 + |k| × this size), and with this T2. */
const OBJECT = { sizeMm: 100, t2Us: 200e3 };
/** How many times as strong a later readout is, for a note and for a warning. */
const RATIOS = { note: 2, warning: 4 };
/** A readout's path is followed in this many straight pieces. */
const PIECES = 8;
/** Of a longer scan, about twice this many readouts are judged: the first, and a spread of the rest. */
const JUDGED = 2048;

interface Reading {
  row: number;
  strength: number;
  flipDeg?: number;
  kPerMm: number;
}

function readingOf(shot: ModuleShot, echo: Echo | undefined): Reading {
  const { row, core, startUs } = shot;
  if (!echo) return { row, strength: 0, kPerMm: 0 };
  const path = pathOf(shot, echo.startK);
  let kPerMm = Infinity;
  for (let i = 1, from = path(core.windowFirst); i <= PIECES; i++) {
    const to = path(core.windowFirst + (core.windowSamples * i) / PIECES);
    kPerMm = Math.min(kPerMm, norm(between(from, to, nearestShare(from, to))));
    from = to;
  }
  const { flipDeg, timeUs } = echo.excitation;
  const left = Math.exp(-Math.max(startUs - timeUs, 0) / OBJECT.t2Us);
  const strength = (left * Math.sin((Math.min(flipDeg, 90) * Math.PI) / 180)) / (1 + kPerMm * OBJECT.sizeMm);
  return { row, strength, flipDeg, kPerMm };
}

const describe = ({ flipDeg, kPerMm }: Reading): string =>
  flipDeg === undefined
    ? 'no excitation'
    : `${figure(flipDeg)}°, ${Number((1e3 * kPerMm).toFixed(1))} /m from the centre of k-space`;

export class GainWatch {
  private count = 0;
  private setting?: Reading;
  private later?: Reading;
  private readonly share: number;

  constructor(
    private readonly program: Program,
    private readonly pislquant: number,
  ) {
    this.share = JUDGED / (program.scan.adcEvents?.length ?? 1);
  }

  readout(shot: ModuleShot, echo: Echo | undefined): void {
    const side = this.count++ < this.pislquant ? 'setting' : 'later';
    if (side === 'later' && this.count > this.pislquant + JUDGED && (this.count * GOLDEN) % 1 >= this.share)
      return;
    const reading = readingOf(shot, echo);
    if (reading.strength > 1.001 * (this[side]?.strength ?? -1)) this[side] = reading;
  }

  report(faults: RowFaults): void {
    const { setting, later, pislquant } = this;
    if (!setting || !later || !(later.strength > RATIOS.note * setting.strength)) return;
    const { loop } = this.program.scan;
    faults.add('gain', setting.row, () => ({
      rule: 'pge2-receive-gain',
      severity: later.strength > RATIOS.warning * setting.strength ? 'warning' : 'note',
      message: `the receive gain is set on the first ${pislquant > 1 ? `${counted(pislquant, 'ADC event')}, at best` : 'ADC event,'} ${nameOfRow(loop, setting.row)} (${describe(setting)}), so the stronger ${nameOfRow(loop, later.row)} (${describe(later)}) may clip`,
      remedy:
        'start with readouts through the centre of k-space at the full flip angle, and give their number as pislquant (--pislquant)',
    }));
  }
}
