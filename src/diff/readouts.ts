// Compares two readouts: their samples, the receiver, and where the data go.
import { figure, whole } from '../checks/format.js';
import { labeller } from '../export/labels.js';
import type { Program } from '../interpreter/predownload.js';
import type { SampleWindow } from '../interpreter/windows.js';
import { LABEL_NAMES, type Labels } from '../scan/model.js';
import { receiverPhaseRad } from '../trajectory/encoding/passes.js';
import type { DiffTolerances, NoteDifference } from './model.js';
import { degrees } from './pulses.js';

export const areSampledAlike = (a: SampleWindow, b: SampleWindow, { timeUs }: DiffTolerances): boolean =>
  a.samples === b.samples && Math.abs(a.dwellUs - b.dwellUs) * a.samples <= timeUs;

export function compareReceivers(
  a: SampleWindow,
  b: SampleWindow,
  tolerances: DiffTolerances,
  note: NoteDifference,
): void {
  const alike = areSampledAlike(a, b, tolerances);
  const sampling = ({ samples, dwellUs }: SampleWindow): string =>
    `${whole(samples)} samples of ${figure(dwellUs, 6)} µs`;
  if (!alike) note('sampling', 0, () => `the readout has ${sampling(a)} in a, and ${sampling(b)} in b`);

  const offsetHz = b.frequencyHz - a.frequencyHz;
  const retuned = 360e-6 * Math.abs(offsetHz) * a.samples * a.dwellUs > tolerances.phaseDeg;
  const modulated = alike && (a.modulationRad !== undefined || b.modulationRad !== undefined);
  const compared = modulated ? a.samples : 1;
  let turnDeg = 0;
  for (let i = 0; i < compared; i++) {
    const deg = degrees(
      modulated ? receiverPhaseRad(b, i) - receiverPhaseRad(a, i) : b.phaseRad - a.phaseRad,
    );
    if (Math.abs(deg) > Math.abs(turnDeg)) turnDeg = deg;
  }
  // One scan may have an offset where the other has a phase for each sample.
  if (retuned && (!modulated || Math.abs(turnDeg) > tolerances.phaseDeg)) {
    const [x, y] = [a, b].map(({ frequencyHz }) => figure(frequencyHz, 6));
    note('receive-frequency', offsetHz, () => `the receiver's offset is ${x} Hz in a and ${y} Hz in b`);
    if (modulated) return;
  }
  if (Math.abs(turnDeg) > tolerances.phaseDeg)
    note('receive-phase', turnDeg, () => `the receiver's phase differs by ${figure(turnDeg)}°`);
}

/**
 * Gives where a readout's data go, in words that are equal if the places are: two TOPPE scans have slots, and two Pulseq
 * files labels. One of each meet at the labels that an export writes. It gives nothing for a file without labels.
 */
export function destinationFinder(
  own: Program,
  other: Program,
): (window: SampleWindow) => string | undefined {
  const [isToppe, againstToppe] = [!own.scan.asWritten, !other.scan.asWritten];
  if (isToppe && againstToppe) {
    return ({ shot: { daq } }) =>
      `slice ${daq.slice}, echo ${daq.echo}, view ${daq.view}${daq.mode === 'add' ? ', added' : ''}`;
  }
  const listed = (labels: Labels): string =>
    LABEL_NAMES.flatMap((name) => (labels[name] ? [`${name} ${labels[name]}`] : [])).join(', ') ||
    'the labels 0';
  if (!isToppe && !againstToppe) return ({ labels }) => labels && listed(labels);
  const labelsOf = isToppe ? labeller(own, 'SLC') : undefined;
  return ({ shot, labels: stated }) => {
    const labels = labelsOf ? labelsOf(shot.row, shot.daq) : stated;
    return (
      labels &&
      `LIN ${labels.LIN ?? 0}, ECO ${labels.ECO ?? 0}, SLC or PAR ${(labels.SLC ?? 0) + (labels.PAR ?? 0)}`
    );
  };
}
