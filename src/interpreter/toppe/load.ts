import { COLUMN } from '../../scan/columns.js';
import { MT_PER_M_PER_GAUSS_PER_CM } from '../../scan/constants.js';
import type { ModFile, Scan } from '../../scan/model.js';
import { createseq, frameLengthOf, kindOf, windowOf } from '../createseq.js';
import { rawLayoutOf, type Interpreter, type Program } from '../program.js';
import type { ResolvedSettings, TimingProfile } from '../settings.js';
import { idealRule, type ModuleKind } from '../timing.js';
import { VERSIONS } from '../versions.js';
import { events } from './events.js';
import { startseq } from './startseq.js';

const TOPPE: Interpreter = { name: 'toppe', startseq, events };

/** The float parameter that holds B1 at full scale. */
const B1_MAX_PARAM = 7;

/** The receiver takes samples in fours. */
const frameOf = (mod: ModFile): number => 4 * Math.floor(frameLengthOf(mod) / 4);

function referenceModule(scan: Scan, kind: ModuleKind, usualName: string): ModFile | undefined {
  // toppev2b opens the file by its name, whatever the list says of it.
  const byName = VERSIONS[scan.version].requiredNames;
  const named = scan.modules.find(
    (module) => module.file === usualName && (byName || kindOf(module) === kind),
  );
  return (named ?? scan.modules.find((module) => kindOf(module) === kind))?.mod;
}

/** A segment ends after its last module, or early where the next row names another. */
function findSegmentEnds({ loop, segments }: Scan): Uint8Array {
  const ends = new Uint8Array(loop.rows);
  const segmentAt = (index: number): number => loop.values[index * loop.columns + COLUMN.segment];
  let played = 0;
  for (let index = 0; index < loop.rows; index++) {
    const segment = segmentAt(index);
    played++;
    if (played >= (segments?.[segment - 1]?.length ?? 1) || segmentAt(index + 1) !== segment) {
      ends[index] = 1;
      played = 0;
    }
  }
  return ends;
}

/** Sizes the raw data and runs `createseq` for each module. */
export function loadToppe(scan: Scan, settings: ResolvedSettings, timing: TimingProfile): Program {
  const traits = VERSIONS[scan.version];
  const profile = scan.asWritten ? 'ideal' : timing;

  const b1Module = scan.references?.b1 ?? referenceModule(scan, 'rf', 'tipdown.mod');
  const b1ReferenceGauss = b1Module && (b1Module.floatParams[B1_MAX_PARAM] || b1Module.b1MaxGauss);
  const frameModule = scan.references?.frame ?? referenceModule(scan, 'daq', 'readout.mod');
  const sharedFrame = frameModule ? frameOf(frameModule) : 0;

  const context = {
    rule: profile === 'ideal' ? idealRule : traits.rules[profile],
    cvLayers: [settings.cvs, scan.timing, traits.cvs],
    rfFromStart: !traits.trimsRf && !scan.asWritten,
    frameSizeOf: (mod: ModFile): number => (scan.asWritten ? windowOf(mod).samples : sharedFrame),
    ...(settings.scannerChosen &&
      !traits.ownScale &&
      !scan.asWritten && {
        gMaxGaussPerCm: settings.scanner.maxGradientMtPerM / MT_PER_M_PER_GAUSS_PER_CM,
        b1MaxGauss: b1ReferenceGauss,
      }),
  };
  const cores = scan.modules.map((entry, index) => createseq(entry, index + 1, context));

  const layout = rawLayoutOf(scan, cores);
  const segmentEnds = traits.segmented && profile !== 'ideal' ? findSegmentEnds(scan) : undefined;
  return { scan, interpreter: TOPPE, settings, traits, cores, layout, b1ReferenceGauss, segmentEnds };
}
