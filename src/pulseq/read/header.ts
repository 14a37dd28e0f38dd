import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { parseNumber } from '../../scan/text.js';
import { finding } from '../findings.js';
import { entriesOf, syntaxError, type SectionLine, type Section } from './sections.js';

/** What [VERSION] and [DEFINITIONS] settle for the rest of the file. */
export interface Header {
  /** 2 to 5. */
  minor: number;
  gradientRasterNs: number;
  rfRasterNs: number;
  blockRasterNs: number;
  requiredExtensions?: SectionLine;
  fov?: SectionLine;
  fromToppe: boolean;
}

/** The `name value…` lines of a section, by their names in lower case. */
export const namedEntries = (section: Section | undefined): Map<string, SectionLine> =>
  new Map(Array.from(entriesOf(section), (entry) => [entry.words[0].toLowerCase(), entry]));

function readMinor(section: Section | undefined, file: string): number {
  if (!section) {
    throw syntaxError(
      { file, line: 1 },
      'there is no [VERSION] section, so this is no Pulseq text file of version 1.2 to 1.5',
      'give the .seq file as PyPulseq, the MATLAB toolbox or JEMRIS wrote it',
    );
  }
  const entries = namedEntries(section);
  const [major, minor] = ['major', 'minor'].map((name) => {
    const entry = entries.get(name);
    if (!entry) throw syntaxError(section, `[VERSION] has no line "${name}" followed by a number`);
    return entry.whole(1, `the ${name} version`);
  });
  if (major === 1 && minor >= 2 && minor <= 5) return minor;
  throw inputError('file-syntax', `this is Pulseq ${major}.${minor}; versions 1.2 to 1.5 can be read`, {
    file,
    line: section.line,
    remedy: 'write the sequence in one of those versions',
  });
}

export function readHeader(sections: Map<string, Section>, file: string): Header {
  const minor = readMinor(sections.get('VERSION'), file);
  const definitions = namedEntries(sections.get('DEFINITIONS'));
  const rasterNs = (name: string, usualNs: number): number => {
    const entry = definitions.get(name.toLowerCase());
    if (entry) {
      const ns = Math.round(entry.number(1, name) * 1e9);
      if (ns >= 1 && ns <= 1e9) return ns;
      throw syntaxError(entry, `${name} is ${entry.words[1]} s`, 'give it in seconds, such as 1e-05');
    }
    if (minor < 4) return usualNs;
    throw syntaxError(
      sections.get('DEFINITIONS') ?? { file, line: 1 },
      `${name} is not defined, and from version 1.4 on the file's times depend on it`,
      `add it to [DEFINITIONS]; the usual line is "${name} ${(usualNs / 1e9).toExponential()}"`,
    );
  };
  return {
    minor,
    gradientRasterNs: rasterNs('GradientRasterTime', 10_000),
    rfRasterNs: rasterNs('RadiofrequencyRasterTime', 1000),
    blockRasterNs: rasterNs('BlockDurationRaster', 10_000),
    requiredExtensions: definitions.get('requiredextensions'),
    fov: definitions.get('fov'),
    fromToppe: definitions.get('convertedfrom')?.words[1] === 'TOPPE',
  };
}

/** No scanner's field of view is this many metres, so a larger number is in mm, as early scripts wrote it. */
const LARGEST_FOV_M = 3;

/** The FOV definition on x, y and z. One number stands for x and y. It changes nothing that plays, so a bad one is no error. */
export function readFov({ fov }: Header): { fovMm?: number[]; diagnostics: Diagnostic[] } {
  if (!fov) return { diagnostics: [] };
  const sizes = fov.words.slice(1).map(parseNumber);
  const [x, y = x, z = 0] = sizes;
  const most = Math.max(x, y, z);
  if (sizes.length <= 3 && Math.min(x, y, z) >= 0 && most <= 1000 * LARGEST_FOV_M) {
    const mmPerUnit = most > LARGEST_FOV_M ? 1 : 1000;
    return { fovMm: [x, y, z].map((size) => Number((size * mmPerUnit).toPrecision(9))), diagnostics: [] };
  }
  return {
    diagnostics: finding(fov.file, [fov], {
      rule: 'encoding-conflict',
      severity: 'warning',
      message: 'the FOV definition cannot be read, so the field of view is taken from the gradients',
      remedy: 'give x, y and z in metres, such as "FOV 0.256 0.256 0.005"',
    }),
  };
}
