import { playsModule } from '../../interpreter/fields.js';
import type { Shot } from '../../interpreter/startseq.js';
import { fileNamesOf, lineOfRow } from '../../scan/columns.js';
import { counted } from '../../scan/text.js';
import { pulsesOf } from '../../physics/flips.js';
import { whole } from '../../checks/format.js';
import { numeral, timeText } from '../diagram/axes.js';
import { wrapPhase } from '../diagram/pieces.js';
import { card, el, facts, placeText } from './dom.js';
import type { Viewport } from './viewport.js';

type Fact = [name: string, text: string];

const degrees = (radians: number): string =>
  `${numeral(Number(((wrapPhase(radians) * 180) / Math.PI).toFixed(1)))}°`;
const factors = (values: readonly number[]): string =>
  values.map((v) => numeral(Number(v.toFixed(3)))).join(', ');
const offset = (frequencyHz: number): string => (frequencyHz === 0 ? '' : `, ${numeral(frequencyHz, 7)} Hz`);

function rotationFacts({ rotation }: Shot): Fact[] {
  if (rotation.every((value, i) => value === (i % 4 === 0 ? 1 : 0))) return [];
  const aboutZ = rotation[8] === 1 && Math.abs(rotation[0] - rotation[4]) < 1e-3;
  const lines = [0, 3, 6].map((first) => factors(rotation.slice(first, first + 3)));
  return [
    ['Rotation', aboutZ ? `${degrees(Math.atan2(rotation[3], rotation[0]))} about z` : lines.join('\n')],
  ];
}

function factsOf(shot: Shot): Fact[] {
  const { startUs, durationUs, textraUs, triggerWaitUs, triggerOut, rf, daq } = shot;
  const extra = shot.core && textraUs > 0 ? ` with textra ${timeText(textraUs)}` : '';
  const list: Fact[] = [
    ['Starts', timeText(startUs) + (triggerWaitUs > 0 ? `, after a wait of ${timeText(triggerWaitUs)}` : '')],
    ['Lasts', timeText(durationUs) + extra],
  ];
  if (shot.place) {
    const { segment, instance, block } = shot.place;
    list.unshift(['Segment', `${segment}, instance ${whole(instance)}, block ${whole(block)}`]);
  }
  if (!playsModule(shot)) return [['Module', 'none: a delay'], ...list];
  const { file, mod } = shot.core;
  list.unshift(['Module', file + (mod.waveforms.length > 1 ? `, waveform ${shot.waveform}` : '')]);
  list.push(['Gradients', `× ${factors(shot.amplitudes)}`], ...rotationFacts(shot));
  if (rf) {
    const flips = pulsesOf(shot, rf).map(({ flipDeg }) => `${numeral(flipDeg, 3)}°`);
    list.push(['RF', `× ${factors([rf.amplitude])}${flips.length > 0 ? `, flip ${flips.join(', ')}` : ''}`]);
    list.push(['Transmit', `phase ${degrees(rf.phaseRad)}${offset(rf.frequencyHz)}`]);
  }
  if (daq) {
    const slot = `slice ${daq.slice}, echo ${daq.echo}, view ${daq.view}`;
    list.push(['Data', { off: 'not kept', store: slot, add: `added to ${slot}` }[daq.mode]]);
    list.push(['Receive', `phase ${degrees(daq.phaseRad)}${offset(daq.frequencyHz)}`]);
  }
  if (triggerOut && shot.core.triggerUs !== undefined)
    list.push(['Trigger', `out at ${timeText(shot.core.triggerUs)}`]);
  return list;
}

/** What the selected row does. */
export function rowCard(view: Viewport): HTMLElement {
  const { scan } = view.timeline.program;
  const place = el('span', { class: 'place' });
  const body = el('div');
  const element = card('selected', '', [place], body);
  const show = (): void => {
    element.getElementsByTagName('h2')[0].textContent = `Row ${whole(view.row)}`;
    place.textContent = placeText(
      fileNamesOf(scan).loop,
      scan.loop.binary ? undefined : lineOfRow(scan.loop, view.row),
    );
    const rows = view.rowsOfTr(view.tr);
    const { fromUs, toUs } = view.timeline.rangeOf(rows);
    const tr: Fact = [
      `TR ${whole(view.tr)}`,
      `${timeText(toUs - fromUs)}, ${counted(rows.last - rows.first + 1, 'row')}`,
    ];
    body.replaceChildren(facts([...factsOf(view.timeline.shot(view.row)), tr]));
  };
  view.onChange(show);
  show();
  return element;
}
