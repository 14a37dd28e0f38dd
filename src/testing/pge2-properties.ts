// What holds for every sound sequence under pge2.
import fc from 'fast-check';
import { check } from '../checks/check.js';
import { compilePge } from '../files/load-pge2.js';
import type { Settings } from '../interpreter/settings.js';
import { readPge } from '../pge2/file/read.js';
import { toScan } from '../pge2/scan/to-scan.js';
import type { Spins } from '../phantom/model.js';
import { asWritten } from '../pulseq/ideal/as-written.js';
import { simulate } from '../run/simulate.js';
import { formatDiagnostic } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { arbitraryPge2Blocks, pge2ScanOf, sequenceOf, withGapsAsDelays } from './segments.js';
import type { SeqBlock } from './seq-blocks.js';
import { arbitrarySpins } from './spins.js';

/** Give each to `fc.assert`, and await the result. */
export interface Pge2Properties {
  /** `check` finds no error. */
  keepsTheRules: fc.IAsyncProperty<[SeqBlock[]]>;
  /** But for waits for a heartbeat, it lasts as long as its blocks and the gap of each instance. */
  lastsItsBlocksAndGaps: fc.IAsyncProperty<[SeqBlock[]]>;
  /** Its .pge file gives the same signal. */
  playsAlikeFromPge: fc.IAsyncProperty<[SeqBlock[], Spins]>;
  /** So does the file as written, with its gaps as delays. This fails where pge2 silently plays something else. */
  playsAsWritten: fc.IAsyncProperty<[SeqBlock[], Spins]>;
}

/** The most that a sample may differ, as a share of the spins' magnetisation. */
const MOST = { fromPge: 2e-5, asWritten: 1e-3 };

function demand(holds: boolean, fault: () => string): void {
  if (!holds) throw new Error(fault());
}

/** No two clocks need wait equally long for a heartbeat. */
const untriggered = (blocks: SeqBlock[]): SeqBlock[] => blocks.map((block) => ({ ...block, trigger: false }));

/** Properties of the sequences that `sequences` draws, such as those of your own generator. */
export function pge2Properties(
  sequences: fc.Arbitrary<SeqBlock[]> = arbitraryPge2Blocks(),
  given: Settings = {},
): Pge2Properties {
  const settings: Settings = { ...given, timing: 'pge2' };
  const always = (test: (blocks: SeqBlock[]) => void): fc.IAsyncProperty<[SeqBlock[]]> =>
    fc.asyncProperty(sequences, (blocks) => Promise.resolve(test(blocks)));

  const alike = (
    scansOf: (blocks: SeqBlock[]) => Scan[],
    spins: fc.Arbitrary<Spins>,
    most: number,
  ): fc.IAsyncProperty<[SeqBlock[], Spins]> =>
    fc.asyncProperty(sequences, spins, async (blocks, phantom) => {
      const [a, b] = await Promise.all(
        scansOf(blocks).map(async (scan) => {
          const timing = scan.pge2 ? 'pge2' : 'ideal';
          return (await simulate(scan, { ...settings, timing, phantom, threads: 1, force: true })).data;
        }),
      );
      demand(a.length === b.length, () => `one takes ${a.length / 2} samples, and the other ${b.length / 2}`);
      const m0 = phantom.pd.reduce((sum, pd) => sum + pd);
      const apart = a.reduce((worst, value, i) => Math.max(worst, Math.abs(value - b[i])), 0);
      demand(apart <= most * m0, () => `the signals differ by ${(apart / m0).toPrecision(2)} of M0`);
    });

  return {
    keepsTheRules: always((blocks) => {
      const { diagnostics } = check(pge2ScanOf(blocks, settings), settings);
      const errors = diagnostics.filter(({ severity }) => severity === 'error');
      demand(errors.length === 0, () => errors.map(formatDiagnostic).join('\n'));
    }),
    lastsItsBlocksAndGaps: always((blocks) => {
      const writtenUs = withGapsAsDelays(blocks, settings).reduce((sum, block) => sum + block.durationUs, 0);
      const { durationUs } = check(pge2ScanOf(untriggered(blocks), settings), settings);
      demand(durationUs === writtenUs, () => `it lasts ${durationUs} µs, not ${writtenUs}`);
    }),
    playsAlikeFromPge: alike(
      (blocks) => {
        const { scan, bytes } = compilePge(sequenceOf(blocks, settings), settings);
        return [scan, toScan(readPge(bytes(), 'blocks.pge'))];
      },
      arbitrarySpins({ maxSpins: 2 }),
      MOST.fromPge,
    ),
    playsAsWritten: alike(
      (drawn) => {
        const blocks = untriggered(drawn);
        const written = sequenceOf(withGapsAsDelays(blocks, settings), settings);
        return [pge2ScanOf(blocks, settings), asWritten(written, false)];
      },
      arbitrarySpins({ maxSpins: 2 }),
      MOST.asWritten,
    ),
  };
}
