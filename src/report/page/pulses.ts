import { AXES, whole } from '../../checks/format.js';
import { playsModule, type ModuleShot } from '../../interpreter/fields.js';
import { plus, times, type Vector3 } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import { pulseProfile } from '../../physics/profile.js';
import { pulsesOf, type Pulse } from '../../physics/flips.js';
import { numeral, roundLimit, timeText } from '../diagram/axes.js';
import { COLOUR } from '../diagram/layout.js';
import type { Timeline } from '../diagram/timeline.js';
import type { PulseEntry } from '../payload/outline.js';
import { fwhmOf, spatialProfile, spectralProfile, type Profile } from '../analysis/profile.js';
import type { Scale } from '../stacks/stack.js';
import { FRAME, lineChart, pictureChart } from './chart.js';
import { button, card, el, labelled, note, keepDrawn, select, someOf } from './dom.js';

const SHOWN_AT_A_TIME = 6;
const UNIT_VECTORS: Vector3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const MAP = { pixels: 51, reachMm: 127.5, side: 220 };

type Cut = [name: string, draw: (host: HTMLElement) => void];

function drawProfile(host: HTMLElement, title: string, unit: string, { places, mxy, mz }: Profile): void {
  const x = { title, unit, from: places[0], to: places[places.length - 1] };
  const peak = Math.max(...mxy);
  // At a small flip angle Mz hardly moves, and would squeeze the profile flat.
  const small = peak < 0.4 && Math.min(...mz) > 0;
  const top = small ? roundLimit(1.05 * peak || 1) : 1.05;
  const y = {
    title: 'Magnetisation',
    unit: 'M0',
    from: Math.min(...mz) < -0.05 ? -top : -0.05 * top,
    to: top,
  };
  const tipped = mz.map((value) => 1 - value);
  const chart = lineChart(host, x, y, places, [
    { name: '|Mxy|', colour: COLOUR.b1, values: mxy },
    { name: small ? '1 − Mz' : 'Mz', colour: COLOUR.gx, values: small ? tipped : mz },
  ]);
  // Well past 90°, |Mxy| dips in the middle of the slice.
  const [name, values] = Math.min(...mz) < -0.5 ? ['1 − Mz', tipped] : ['|Mxy|', mxy];
  const width = fwhmOf(places, values);
  if (width !== undefined)
    chart.root.append(note(`${name} is ${numeral(width, 3)} ${unit} wide at half its height.`));
}

/** |Mxy| in a plane through the isocentre, for a pulse that selects along more than one axis. */
function drawMap(host: HTMLElement, shot: ModuleShot, u: number, v: number): void {
  const { pixels, reachMm, side } = MAP;
  const along = (axis: number, i: number): Vector3 =>
    times(UNIT_VECTORS[axis], reachMm * ((2 * i + 1) / pixels - 1));
  const positions = Array.from({ length: pixels ** 2 }, (_, i) =>
    plus(along(u, i % pixels), along(v, Math.floor(i / pixels))),
  );
  const mxy = pulseProfile(shot, positions).map(({ mx, my }) => Math.hypot(mx, my));
  const peak = Math.max(...mxy) || 1;
  const scale = (axis: number): Scale => ({ title: AXES[axis], unit: 'mm', from: -reachMm, to: reachMm });
  const picture = { width: pixels, height: pixels, x: scale(u), y: scale(v) };
  const size = Math.min(side, host.clientWidth - FRAME.width);
  const levels = Uint8Array.from(mxy, (value) => Math.round((255 * value) / peak));
  pictureChart(host, picture, levels, [size, size]).root.append(
    note(`White is |Mxy| = ${numeral(peak, 3)} M0.`),
  );
}

/** The ways to cut through a pulse's effect, the most telling first. */
function cutsOf(shot: ModuleShot, pulse: Pulse): Cut[] {
  const line = (name: string, direction: Vector3): Cut => [
    name,
    (host) => drawProfile(host, name, 'mm', spatialProfile(shot, pulse, direction)),
  ];
  const plane = (u: number, v: number): Cut => [
    `${AXES[u]}, ${AXES[v]}`,
    (host) => drawMap(host, shot, u, v),
  ];
  const spectral: Cut = [
    'frequency',
    (host) => drawProfile(host, 'Off-resonance', 'Hz', spectralProfile(shot, pulse)),
  ];
  const axes = UNIT_VECTORS.map((direction, axis) => line(AXES[axis], direction));
  const { slice, shape } = pulse;
  if (slice) {
    const aligned = slice.normal.findIndex((share) => Math.abs(share) > 0.9999);
    return [aligned >= 0 ? axes[aligned] : line('slice normal', slice.normal), spectral];
  }
  if (shape.gradient === 'tailored') return [plane(0, 1), plane(0, 2), plane(1, 2), ...axes, spectral];
  return shape.gradient === 'oscillating' ? [...axes.reverse(), spectral] : [spectral, ...axes];
}

const describe = ({ flipDeg, shape }: Pulse, role: string): string =>
  `${role} · ${numeral(flipDeg, 3)}° · ${timeText((shape.end - shape.first) * RASTER_US)}`;

function pulsePanel(
  timeline: Timeline,
  { row, roles }: PulseEntry,
  goToRow: (row: number) => void,
): HTMLElement[] {
  const shot = timeline.shot(row);
  if (!playsModule(shot) || !shot.rf) return [];
  const pulses = pulsesOf(shot, shot.rf);
  const cuts = cutsOf(shot, pulses[Math.max(roles.indexOf('excitation'), 0)]);
  const { file, mod } = shot.core;
  const name = file + (mod.waveforms.length > 1 ? `, waveform ${shot.waveform}` : '');
  const host = el('div', { class: 'plot', role: 'img', 'aria-label': `The profile of ${name}` });
  const draw = (): void => cuts[cut.selectedIndex][1](host);
  const cut = select(
    'Along',
    cuts.map(([text]) => text),
    draw,
  );
  keepDrawn(host, draw);
  const link = button(`row ${whole(row)}`, () => goToRow(row), { class: 'link' });
  const head = el('div', { class: 'card-head' }, el('h3', {}, name), link, labelled('Along', cut));
  return [el('div', {}, head, note(pulses.map((pulse, i) => describe(pulse, roles[i])).join('; ')), host)];
}

/** What each RF waveform does to magnetisation at equilibrium. */
export function pulsesCard(
  timeline: Timeline,
  entries: PulseEntry[],
  goToRow: (row: number) => void,
): HTMLElement {
  const panels = el('div', { class: 'panels' });
  const more = someOf(entries.length, SHOWN_AT_A_TIME, (i) =>
    panels.append(...pulsePanel(timeline, entries[i], goToRow)),
  );
  const about =
    'By the Bloch equation, from equilibrium and without relaxation, for the row that plays each most strongly.';
  return card(
    'pulses',
    'Pulse profiles',
    [],
    panels,
    more,
    note(entries.length > 0 ? about : 'No row plays RF.'),
  );
}
