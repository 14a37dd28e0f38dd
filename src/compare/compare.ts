import { predownload } from '../interpreter/predownload.js';
import type { Settings } from '../interpreter/settings.js';
import { groupBy } from '../math/lists.js';
import { loadTransforms } from '../recon/fourier.js';
import { inputError, type Diagnostic } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { degrees, differencesOf, flipsFound } from './differences.js';
import { aligner, differenceOf, sidesOf, type Sides } from './fit/alignment.js';
import { angleOf } from './fit/coils.js';
import { fit, type AlignmentFit } from './fit/fit.js';
import { energyOf } from './fit/lines.js';
import type { ComparedFile, RawComparison, Remainder } from './model.js';
import { pairingOf, type Pairing } from './pairing.js';
import { pictureFormat, savePicture } from './picture.js';
import { withRawData } from './read/open.js';
import type { RawData, SlotAddress } from './read/raw-data.js';

export interface CompareOptions extends Settings {
  /** The scan that was played. It gives a .npy file its slots and its dwell time. */
  scan?: Scan;
  /** Compare only these samples of each acquisition: from 1, in time order, both ends included. */
  samples?: { first: number; last: number };
  /** Where to draw both, and what is left: a .svg or .png file. */
  picture?: string;
}

const US_PER_S = 1e6;
/** With fewer samples than this for each weight that combines coils, the fit takes up a tenth of the noise or more. */
const LEAST_SAMPLES_A_WEIGHT = 10;

const summaryOf = ({ file, format, acquisitions, coils, samples }: RawData): ComparedFile => ({
  file,
  format,
  acquisitions,
  coils,
  samples,
});

/** Each pair's energies: of a and of b after the fit, of what is left, of b as given, and of b − a as given. */
function measure(
  sides: Sides,
  { alignment, weights }: AlignmentFit,
): Record<'a' | 'b' | 'left' | 'givenB' | 'givenLeft' | 'phaseRad', number>[] {
  const aligned = aligner(sides, alignment, weights);
  return sides.pairs.map((slot, i) => {
    const [pair] = aligned(i);
    const b = sides.b.read(slot.b);
    const givenLeft =
      sides.a.coils === b.length ? energyOf(differenceOf({ a: sides.a.read(slot.a), b })) : NaN;
    const left = energyOf(differenceOf(pair));
    return {
      a: energyOf(pair.a),
      b: energyOf(pair.b),
      left,
      givenB: energyOf(b),
      givenLeft,
      phaseRad: pair.phaseRad,
    };
  });
}

function comparisonOf(sides: Sides, pairing: Pairing, found: AlignmentFit): RawComparison {
  const { a, b, pairs } = sides;
  const { alignment, weights, related } = found;
  const measured = measure(sides, found);
  const all = [...pairs.keys()];
  const sum = (name: keyof (typeof measured)[0], group = all): number =>
    group.reduce((total, i) => total + measured[i][name], 0);
  const residualOf = (group: number[]): number =>
    Math.sqrt(sum('left', group) / Math.max(sum('a', group), sum('b', group))) || 0;
  const allLeft = sum('left');
  const along = (axis: keyof SlotAddress): Remainder[] =>
    Array.from(
      groupBy(all, (i) => pairs[i][axis]),
      ([index, group]) => ({
        index,
        residual: residualOf(group),
        share: sum('left', group) / allLeft || 0,
      }),
    ).sort((x, y) => x.index - y.index);

  const dwellUs = a.dwellUs ?? b.dwellUs;
  const givenA = pairs.reduce((total, { energy }) => total + energy, 0);
  const [re, im] = weights[0];
  const figures = {
    timeShiftSamples: alignment.delay,
    timeShiftUs: dwellUs && alignment.delay * dwellUs,
    frequencyShiftCyclesPerSample: alignment.frequency,
    frequencyShiftHz: dwellUs && (US_PER_S * alignment.frequency) / dwellUs,
    scale: alignment.mixed ? Math.sqrt((sum('givenB') * a.coils) / (givenA * b.coils)) : Math.hypot(re, im),
    phaseDeg: alignment.mixed || alignment.ownPhases ? undefined : degrees(angleOf([re, im])),
  };

  const diagnostics: Diagnostic[] = [...pairing.diagnostics];
  const warn = (message: string, remedy: string): unknown =>
    diagnostics.push({ rule: 'compare-fit', severity: 'warning', message, remedy, count: 1 });
  if (!related)
    warn(
      'the two are too unlike for any difference to be named',
      'check that both are from one scan, and from a like object',
    );
  if (alignment.mixed && pairs.length * a.samples < LEAST_SAMPLES_A_WEIGHT * Math.max(a.coils, b.coils)) {
    warn(
      'there are so few samples for so many coils that the residual comes out too low',
      'compare a longer scan',
    );
  }
  return {
    ...{ a: summaryOf(a), b: summaryOf(b), pairs: pairs.length, pairedBy: pairing.by, related },
    differences: related
      ? differencesOf(
          sides,
          alignment,
          figures,
          measured.map(({ phaseRad }) => phaseRad),
        )
      : [],
    alternatives: found.rivals.map(
      (rival) =>
        flipsFound(sides, rival)
          .map(({ message }) => message)
          .join(', and ') || 'nothing is flipped or conjugated',
    ),
    conjugated: alignment.conjugated,
    ...figures,
    residualAsGiven: a.coils === b.coils ? Math.sqrt(sum('givenLeft') / givenA) : undefined,
    residual: residualOf(all),
    ...{ bySlice: along('slice'), byEcho: along('echo'), byView: along('view'), diagnostics },
  };
}

function rangeIn({ file, samples }: RawData, range = { first: 1, last: Infinity }): typeof range {
  const [first, last] = [range.first, range.last === Infinity ? samples : range.last];
  if ([first, last].every(Number.isInteger) && first >= 1 && first <= last && last <= samples)
    return { first, last };
  throw inputError('setting', `samples ${first} to ${last} are not among its ${samples}`, {
    file,
    remedy: `give a range within 1:${samples}`,
  });
}

/** Finds how the raw data in file `b` differ from those in `a`, and what is left once that is undone. */
export async function compare(
  a: string,
  b: string,
  { scan, samples, picture, ...settings }: CompareOptions = {},
): Promise<RawComparison> {
  if (picture !== undefined) pictureFormat(picture, [a, b]);
  const transformOf = await loadTransforms();
  return withRawData([a, b], scan && predownload(scan, settings), async ([first, second]) => {
    const pairing = pairingOf(first, second);
    const sides = sidesOf([first, second], pairing.pairs, transformOf, rangeIn(first, samples));
    const found = fit(sides);
    const comparison = comparisonOf(sides, pairing, found);
    if (picture !== undefined) await savePicture(picture, sides, found, comparison, transformOf);
    return comparison;
  });
}
