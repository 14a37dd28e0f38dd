// From a Pulseq file to segments, as pge2's converters do it. Where they differ, it plays as the one that accepts more.
import { pge2Timing } from '../../interpreter/pge2/timing.js';
import type { ResolvedSettings } from '../../interpreter/settings.js';
import type { Sequence } from '../../pulseq/sequence.js';
import type { Segment } from '../../scan/pge2.js';
import {
  DYNAMICS,
  judgedBlocksOf,
  markVariableDelays,
  type SegmentedSequence,
  type SeqNotes,
} from '../segmented.js';
import { BaseBlockLibrary } from './base-blocks.js';
import { checkDropped, isTriggered, mayDrop, softDelayChecker } from './dropped.js';
import { blockName, BlockFaults } from './faults.js';
import { demandFits, findInstances } from './instances.js';
import { Position } from './position.js';
import { describeProposal, proposeSegments } from './propose.js';
import { rotationOf } from './rotation.js';

/** The writer's own default. */
const PISLQUANT = 1;

export function toSegments(
  sequence: Sequence,
  settings: ResolvedSettings,
  pislquant = PISLQUANT,
): SegmentedSequence {
  const { blocks, file } = sequence;
  const faults = new BlockFaults(file);
  const { templates, instances } = findInstances(blocks, faults);

  const library = new BaseBlockLibrary();
  const { baseBlocks, normaliser } = library;
  const firstUses: number[] = [];
  const segments = templates.map(({ trid, first, count }): Segment => {
    const baseIds = blocks.slice(first, first + count).map((block) => library.idOf(block));
    baseIds.forEach((id, i) => (firstUses[id] ??= first + i));
    return { trid, baseIds };
  });
  const unlabelled = segments.length === 1 && segments[0].trid === undefined;
  const proposal = unlabelled
    ? proposeSegments(blocks, segments[0].baseIds, pge2Timing(settings))
    : undefined;
  if (proposal) {
    faults.add('proposal', blocks[0], () => describeProposal(proposal));
  } else {
    demandFits(baseBlocks.length, 'base blocks', blocks[firstUses[baseBlocks.length]], faults);
  }
  for (const [earlier, later] of library.nearTwins) {
    faults.add('twins', blocks[firstUses[later]], () => ({
      rule: 'pge2-merged-blocks',
      severity: 'warning',
      message: `${blockName(firstUses[later])} differs from ${blockName(firstUses[earlier])} only in the delay of a pulse or a shaped gradient, which the older converter overlooks: it would play both like the latter`,
      remedy: 'make one of the two blocks 4 µs longer, or convert with PulSeg 2',
    }));
  }

  const dynamics = new Float64Array(blocks.length * DYNAMICS);
  const pulses: SeqNotes['pulses'] = [];
  const labels: SeqNotes['labels'] = new Map();
  const conversion = { pulses, blocks, dynamics, normaliser, faults, fits: new Map() };
  const positions = segments.map(({ baseIds }, segment) =>
    baseIds.map((id, i) => new Position(conversion, templates[segment].first + i, id, baseBlocks[id - 1])),
  );
  const checkSoftDelay = softDelayChecker(faults);
  const lines = new Uint32Array(blocks.length);
  for (const instance of instances) {
    const { first } = instance;
    const own = positions[instance.segment - 1];
    let steered = false;
    for (let i = 0; i < own.length; i++) {
      const block = blocks[first + i];
      own[i].play(first + i);
      if (mayDrop(block)) checkDropped(block, first + i, faults);
      if (block.extras?.softDelay) checkSoftDelay(block, first + i, block.extras.softDelay);
      if (block.extras?.rotation || block.extras?.triggerChannels) steered = true;
      lines[first + i] = block.line;
      if (block.labels) labels.set(first + i, block.labels);
    }
    if (!steered) continue;
    instance.rotation = rotationOf(blocks, first, first + own.length, faults);
    instance.triggered = isTriggered(blocks, first, first + own.length, faults);
  }
  markVariableDelays(segments, instances, dynamics);
  return {
    file,
    baseBlocks,
    segments,
    instances,
    dynamics,
    notes: { lines, labels, pulses, fovMm: sequence.fovMm, fromToppe: sequence.fromToppe },
    pislquant,
    proposal,
    judgedBlocks: judgedBlocksOf(instances, blocks.length),
    diagnostics: [...sequence.diagnostics, ...faults.diagnostics()],
  };
}
