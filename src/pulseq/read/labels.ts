import { LABEL_NAMES, type Labels } from '../../scan/model.js';
import type { Block, Extras } from '../sequence.js';

const isKnown = (label: string): label is keyof Labels => (LABEL_NAMES as readonly string[]).includes(label);

/** Gives each ADC block the labels as they stand there. In one block, all are set before any is incremented. */
export function resolveLabels(blocks: Block[]): void {
  const values: Labels = {};
  const lists = new Set<Extras>();
  blocks.forEach(({ extras }) => extras && lists.add(extras));
  for (const { sets, increments } of lists) {
    for (const { label } of [...sets, ...increments]) if (isKnown(label)) values[label] = 0;
  }
  if (Object.keys(values).length === 0) return;
  let labels: Labels | undefined;
  for (const block of blocks) {
    const { sets = [], increments = [] } = block.extras ?? {};
    for (const { label, value } of sets) if (isKnown(label)) values[label] = value;
    for (const { label, value } of increments) if (isKnown(label)) values[label] = values[label]! + value;
    if (block.extras) labels = undefined;
    if (block.adc) block.labels = labels ??= { ...values };
  }
}
