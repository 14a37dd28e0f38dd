import { inputError } from '../../scan/diagnostic.js';
import { entriesOf, syntaxError, type SectionLine, type Section } from './sections.js';

/** What [VERSION] and [DEFINITIONS] settle for the rest of the file. */
export interface Header {
  /** 2 to 5. */
  minor: number;
  gradientRasterNs: number;
  rfRasterNs: number;
  blockRasterNs: number;
  requiredExtensions?: SectionLine;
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
  };
}
