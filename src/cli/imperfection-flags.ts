import { InvalidArgumentError, type Command } from 'commander';
import { isRealignment } from '../files/load-motion.js';
import { loadGradientResponse, loadMotion, type Imperfections, type Scan, type Settings } from '../index.js';
import { IMPERFECTION_LIMITS, ORIENTATIONS, type OrientationName } from '../interpreter/imperfections.js';
import { predownload } from '../interpreter/predownload.js';
import { shots } from '../interpreter/startseq.js';
import { inputError } from '../scan/diagnostic.js';
import { parseNumber } from '../scan/text.js';

export interface ImperfectionFlags {
  rotate?: Imperfections['rotationDeg'];
  gradientResponse?: string;
  concomitant?: boolean;
  motion?: string;
  motionTr?: number;
}

function parseRotation(text: string): Imperfections['rotationDeg'] {
  if (Object.hasOwn(ORIENTATIONS, text.toLowerCase())) return text.toLowerCase() as OrientationName;
  const angles = text.split(',').map((part) => parseNumber(part.trim()));
  if (angles.length === 3 && angles.every((deg) => Math.abs(deg) <= IMPERFECTION_LIMITS.rotationDeg))
    return [angles[0], angles[1], angles[2]];
  throw new InvalidArgumentError(
    'Give three angles in degrees, such as 0,30,45, or axial, sagittal or coronal.',
  );
}

function parseSeconds(text: string): number {
  if (parseNumber(text) > 0 && parseNumber(text) <= 100) return parseNumber(text);
  throw new InvalidArgumentError('Give seconds, above 0 and up to 100.');
}

export const withImperfectionFlags = (command: Command): Command =>
  command
    .option(
      '--rotate <a,b,c>',
      'the prescription: degrees about x, y and then z; or axial, sagittal or coronal',
      parseRotation,
    )
    .option('--gradient-response <file.json>', 'eddy currents and measured impulse responses')
    .option('--concomitant', 'add the concomitant field of the gradients')
    .option('--motion <file>', "the object's motion: a .csv table, SPM's rp_*.txt or FSL's .par")
    .option(
      '--motion-tr <s>',
      "the time between the rows of SPM's or FSL's file (default: spread over the scan)",
      parseSeconds,
    );

function durationS(scan: Scan, settings: Settings): number {
  let endUs = 0;
  for (const { startUs, durationUs } of shots(predownload(scan, settings))) endUs = startUs + durationUs;
  return endUs * 1e-6;
}

/** The settings that the flags stand for, and the files that they were read from. */
export async function imperfectionsFrom(
  flags: ImperfectionFlags,
  scan: Scan,
  settings: Settings,
): Promise<Imperfections & { files: string[] }> {
  const { rotate, gradientResponse, concomitant, motion, motionTr } = flags;
  const files = motion === undefined ? [] : [motion];
  const isUntimed = motion !== undefined && isRealignment(motion);
  if (motionTr !== undefined && !isUntimed)
    throw inputError('setting', "--motion-tr times the rows of SPM's rp_*.txt or FSL's .par", {
      remedy: 'give --motion such a file, or leave it out',
    });
  const timing =
    isUntimed && motionTr === undefined ? { durationS: durationS(scan, settings) } : { volumeS: motionTr };
  return {
    rotationDeg: rotate,
    gradientResponse:
      gradientResponse === undefined
        ? undefined
        : await loadGradientResponse(gradientResponse, (file) => files.push(file)),
    concomitant,
    motion: motion === undefined ? undefined : await loadMotion(motion, timing),
    files,
  };
}
