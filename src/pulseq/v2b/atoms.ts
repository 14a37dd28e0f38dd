import { remembered } from '../../math/memo.js';
import type { ShapeStretch } from '../polyline.js';
import {
  adcEndNs,
  endOf,
  RASTER_NS,
  startOf,
  type Block,
  type GradientShape,
  type Sequence,
} from '../sequence.js';
import { hasAdc, hasRf, type AdcBlock, type RfBlock } from '../span.js';
import { isOnAt, termFinder, type Term } from '../terms.js';
import type { BlockRange } from './refusal.js';

/** A stretch of the sequence that cannot be cut: at every moment a gradient, the RF or the ADC is on. */
export interface Atom extends ShapeStretch, BlockRange {
  terms: Term[];
  pulses: RfBlock[];
  readouts: AdcBlock[];
  /** How far its gradients may reach beyond its ends. */
  marginNs: number;
  /** How much later than written it now lies. */
  movedNs: number;
}

/** A module is played sample by sample, so there an open edge gets a whole step in which to ramp. */
function withWholeSteps(shape: GradientShape): GradientShape {
  const timesNs = shape.timesNs.slice();
  for (const corner of shape.openCorners ?? [])
    timesNs[corner] += timesNs[corner] - timesNs[Math.abs(corner - 1)];
  return { ...shape, timesNs, openCorners: undefined };
}

function widened(term: Term, shapes: Map<GradientShape, GradientShape>): Term {
  if (!term.shape.openCorners) return term;
  const shape = remembered(shapes, term.shape, () => withWholeSteps(term.shape));
  const fromNs = term.fromNs === startOf(term.shape) ? startOf(shape) : term.fromNs;
  return { ...term, shape, fromNs, toNs: term.toNs === endOf(term.shape) ? endOf(shape) : term.toNs };
}

interface Item extends ShapeStretch {
  term?: Term;
  pulse?: RfBlock;
  readout?: AdcBlock;
}

function itemsOf(block: Block, terms: Term[]): Item[] {
  const items: Item[] = terms.map((term) => ({ fromNs: term.fromNs, toNs: term.toNs, term }));
  if (hasRf(block)) items.push({ fromNs: block.rf.shape.startNs, toNs: block.rf.shape.endNs, pulse: block });
  if (hasAdc(block)) {
    items.push({
      fromNs: block.adc.delayNs,
      toNs: Math.min(adcEndNs(block.adc), block.durationNs),
      readout: block,
    });
  }
  return items.sort((a, b) => a.fromNs - b.fromNs);
}

/** Most lists stay short, and `push` would reserve room for 17 items in each. */
function added<T>(list: T[], item: T): T[] {
  if (list.length < 4) return list.concat([item]);
  list.push(item);
  return list;
}

export function atomsOf({ blocks }: Sequence): Atom[] {
  const termsOf = termFinder();
  const atoms: Atom[] = [];
  const shapes = new Map<GradientShape, GradientShape>();
  /** When a gradient last ended off zero. */
  let leftOnNs = -1;
  for (const block of blocks) {
    const terms = termsOf(block);
    const runsOn =
      leftOnNs === block.startNs && terms.some((term) => term.fromNs === 0 && isOnAt('fromNs', term));
    for (const { fromNs, toNs, term, pulse, readout } of itemsOf(block, terms)) {
      let atom = atoms.at(-1);
      if (!atom || (block.startNs + fromNs >= atom.toNs && !(runsOn && fromNs === 0))) {
        atom = {
          fromNs: block.startNs + fromNs,
          toNs: 0,
          first: block,
          last: block,
          terms: [],
          pulses: [],
          readouts: [],
          marginNs: 0,
          movedNs: 0,
        };
        atoms.push(atom);
      }
      atom.toNs = Math.max(atom.toNs, block.startNs + toNs);
      atom.last = block;
      if (term) {
        const wide = widened(term, shapes);
        const beyondNs = Math.max(term.fromNs - wide.fromNs, wide.toNs - term.toNs);
        atom.marginNs = Math.max(atom.marginNs, RASTER_NS * Math.ceil(beyondNs / RASTER_NS));
        atom.terms = added(atom.terms, wide);
      }
      if (pulse) atom.pulses = added(atom.pulses, pulse);
      if (readout) atom.readouts = added(atom.readouts, readout);
      if (term && isOnAt('toNs', term)) leftOnNs = Math.max(leftOnNs, block.startNs + toNs);
    }
  }
  return atoms;
}

/** Only for an atom of gradients alone: pulses and readouts keep their times. */
export function moveAtom(atom: Atom, byNs: number): void {
  atom.movedNs += byNs;
  atom.fromNs += byNs;
  atom.toNs += byNs;
  for (const term of atom.terms) term.originNs += byNs;
}
