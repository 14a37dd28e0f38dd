import { LABEL_NAMES, type Labels } from '../../scan/model.js';
import type { Block } from '../sequence.js';

const isKnown = (label: string): label is keyof Labels => (LABEL_NAMES as readonly string[]).includes(label);

/** Gives each ADC block the labels as they stand there. In one block, all are set before any is incremented. */
export function resolveLabels(blocks: Block[]): void {
  const values: Labels = {};
  for (const { extras } of blocks) {
    for (const { label } of extras ? [...extras.sets, ...extras.increments] : [])
      if (isKnown(label)) values[label] = 0;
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
