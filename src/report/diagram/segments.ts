// The strip that shows pge2's instances, with the gap that each one adds.
import { whole } from '../../checks/format.js';
import { pge2Timing } from '../../interpreter/pge2/timing.js';
import type { Shot } from '../../interpreter/startseq.js';
import { COLOUR, type DiagramLayout, type Lane } from './layout.js';
import { path } from './markup.js';
import { spanBox, spanLabel } from './strips.js';
import type { Traces } from './traces.js';

const FILLS = ['#d9eee4', '#e6def2', '#dbe9f5', '#faeec8', '#fbe3d5'];

export function drawSegments({ shots = [], program }: Traces, layout: DiagramLayout, lane: Lane): string {
  const { deadUs, ringdownUs } = pge2Timing(program.settings);
  const endOf = ({ startUs, durationUs }: Shot): number => startUs + durationUs;
  const marks = { boxes: '', gaps: '', labels: '' };
  let fromUs = shots[0]?.startUs;
  shots.forEach((shot, i) => {
    if (!shot.place) return;
    const { segment, instance, opens, closes } = shot.place;
    if (opens) marks.gaps += spanBox(layout, lane, (fromUs = shot.startUs), fromUs + deadUs);
    if (closes) marks.gaps += spanBox(layout, lane, endOf(shot) - ringdownUs, endOf(shot));
    if (!closes && i < shots.length - 1) return;
    const paint = { fill: FILLS[(segment - 1) % FILLS.length], stroke: COLOUR.rule, 'stroke-width': 0.6 };
    marks.boxes += path(spanBox(layout, lane, fromUs, endOf(shot)), paint);
    const trid = program.scan.pge2?.segments[segment - 1].trid;
    const name = `segment ${segment}${trid === undefined ? '' : ` (TRID ${trid})`}`;
    const texts = [`${name} · instance ${whole(instance)}`, name, `segment ${segment}`, String(segment)];
    marks.labels += spanLabel(layout, lane, fromUs, endOf(shot), texts);
  });
  return marks.boxes + path(marks.gaps, { fill: COLOUR.muted, 'fill-opacity': 0.6 }) + marks.labels;
}
