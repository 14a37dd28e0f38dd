// Cuts a sequence at its TRID labels.
import { remembered } from '../../math/memo.js';
import type { Block } from '../../pulseq/sequence.js';
import { counted, formatCount } from '../../scan/text.js';
import { MOST_IN_FORMAT, type Instance } from '../segmented.js';
import { isPureDelay } from './base-blocks.js';
import { blockName, type BlockFaults } from './faults.js';

/** The first instance of a segment. */
export interface SegmentTemplate {
  /** Absent for blocks that no label opens. */
  trid?: number;
  first: number;
  count: number;
}

/** The label's event opens an instance, even where the value stays the same. */
export function tridOf({ extras }: Block): number | undefined {
  return extras?.sets.findLast(({ label }) => label === 'TRID')?.value;
}

function checkLabel(block: Block, index: number, trid: number | undefined, faults: BlockFaults): void {
  if (trid !== undefined && trid < 1) {
    faults.add('trid-value', block, () => ({
      rule: 'pge2-trid-label',
      severity: 'error',
      message: `${blockName(index)} sets TRID to ${trid}, and it must be 1 or more`,
      remedy: 'name each segment by a positive whole number',
    }));
  }
  if (block.extras?.increments.some(({ label }) => label === 'TRID')) {
    faults.add('trid-increment', block, () => ({
      rule: 'pge2-trid-label',
      severity: 'warning',
      message: `${blockName(index)} increments TRID, and only setting it is known to open an instance`,
      remedy: 'use SET, not INC',
    }));
  }
}

function countRemedy(blocks: Block[], template: SegmentTemplate, other: SegmentTemplate): string {
  const [short, long] = template.count < other.count ? [template, other] : [other, template];
  const extra = long.first + short.count;
  if (blocks.slice(extra, long.first + long.count).every(isPureDelay)) {
    return `give the delay at ${blockName(extra)} a TRID of its own, or put a delay block there in every instance`;
  }
  if (long.count % short.count === 0)
    return `set TRID again at ${blockName(extra)}: every instance needs the label, even with the same value`;
  return 'give every instance the same blocks, or give this one a TRID of its own';
}

/**
 * The instances, and the segments by rising TRID. What pge2 cannot convert still gets a segment, so that the rest can
 * be checked: blocks before the first label, and an instance with another number of blocks.
 */
export function findInstances(
  blocks: Block[],
  faults: BlockFaults,
): { templates: SegmentTemplate[]; instances: Instance[] } {
  const runs: SegmentTemplate[] = [];
  blocks.forEach((block, index) => {
    const trid = tridOf(block);
    if (block.extras && ((trid ?? 1) < 1 || block.extras.increments.length > 0))
      checkLabel(block, index, trid, faults);
    if (trid !== undefined || index === 0) runs.push({ trid, first: index, count: 0 });
    runs[runs.length - 1].count++;
  });
  if (runs[0].trid === undefined) {
    faults.add('trid', blocks[0], () => ({
      rule: 'pge2-trid',
      severity: 'error',
      message: `block 1 sets no TRID label, and ${runs[1] ? `the first is at ${blockName(runs[1].first)}` : 'nor does any other'}, so the file cannot be converted for pge2`,
      remedy: 'set TRID in the first block of every TR or preparation, with one value for each kind',
    }));
  }

  const byTrid = new Map<number | undefined, Map<number, SegmentTemplate>>();
  const templateOfRun = runs.map((run) => {
    const byCount = remembered(byTrid, run.trid, () => new Map<number, SegmentTemplate>());
    const own = remembered(byCount, run.count, () => run);
    if (byCount.size === 1) return own;
    const [template] = byCount.values();
    if (own === template) return own;
    faults.add(`count ${run.trid}`, blocks[run.first], () => ({
      rule: 'pge2-block-count',
      severity: 'error',
      message: `the instance of TRID ${run.trid} at ${blockName(run.first)} has ${counted(run.count, 'block')}, and the first, at ${blockName(template.first)}, has ${formatCount(template.count)}`,
      remedy: countRemedy(blocks, template, run),
    }));
    return own;
  });

  const templates = [...new Set(templateOfRun)].sort((a, b) => (a.trid ?? 0) - (b.trid ?? 0));
  for (const { trid, first, count } of templates) {
    if (trid !== undefined)
      demandFits(count, `blocks in the segment at ${blockName(first)}`, blocks[first], faults);
  }
  demandFits(templates.length, 'segments', blocks[templates[templates.length - 1].first], faults);
  const numbers = new Map(templates.map((template, i) => [template, i + 1]));
  const instances = runs.map(({ first }, i) => ({
    segment: numbers.get(templateOfRun[i])!,
    first,
    triggered: false,
  }));
  return { templates, instances };
}

export function demandFits(count: number, what: string, block: Block, faults: BlockFaults): void {
  if (count <= MOST_IN_FORMAT) return;
  faults.add(`size ${what.split(' ')[0]}`, block, () => ({
    rule: 'pge2-size',
    severity: 'error',
    message: `there are ${formatCount(count)} ${what}, and a .pge file holds ${formatCount(MOST_IN_FORMAT)}`,
    remedy:
      'make each TR an instance of one of a few segments, and scale its events rather than make new ones',
  }));
}
