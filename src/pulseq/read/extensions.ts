import { rotationBy } from '../../math/quaternion.js';
import type { Matrix3 } from '../../math/vector.js';
import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { demandAtMost, SEQ_LIMITS } from '../limits.js';
import { NS_PER_US, type Extras, type LabelChange } from '../sequence.js';
import { timeNs, type Context } from './context.js';
import { readTable, syntaxError, type SectionLine, type Section } from './sections.js';

/** What one entry of an extension does to a block. */
type Effect = (extras: Extras) => void;

const TRIGGER_OUT = 1;

const labelOf = (entry: SectionLine): LabelChange => ({
  value: entry.whole(1, "the label's value", -Infinity),
  label: entry.words[2].toUpperCase(),
});

function rotationOf(entry: SectionLine): Matrix3 {
  const parts = [1, 2, 3, 4].map((column) => entry.number(column, 'a part of the quaternion'));
  const norm = Math.hypot(...parts);
  if (Math.abs(norm - 1) > 0.01) {
    throw syntaxError(entry, `the quaternion has the length ${norm.toPrecision(4)}`, 'give one of length 1');
  }
  return rotationBy(parts);
}

/** The extensions whose entries are read. */
const READ: Record<string, { columns: string[]; read: (entry: SectionLine) => Effect }> = {
  LABELSET: {
    columns: ['id', 'value', 'label'],
    read(entry) {
      const change = labelOf(entry);
      return (extras) => extras.sets.push(change);
    },
  },
  LABELINC: {
    columns: ['id', 'value', 'label'],
    read(entry) {
      const change = labelOf(entry);
      return (extras) => extras.increments.push(change);
    },
  },
  ROTATIONS: {
    columns: ['id', 'w', 'x', 'y', 'z'],
    read(entry) {
      const rotation = rotationOf(entry);
      return (extras) => {
        if (extras.rotation) throw syntaxError(entry, 'this is the second rotation of one block');
        extras.rotation = rotation;
      };
    },
  },
  TRIGGERS: {
    columns: ['id', 'type', 'channel', 'delay', 'duration'],
    read(entry) {
      const isOutput = entry.whole(1, "the trigger's type") === TRIGGER_OUT;
      const channel = entry.whole(2, "the trigger's channel");
      const delayNs = timeNs(entry, 3, 'the delay');
      const endNs = delayNs + timeNs(entry, 4, 'the duration');
      return (extras) => {
        Object.assign(extras, isOutput ? { triggerOutNs: delayNs } : { triggerIn: true });
        if (!isOutput) (extras.triggerChannels ??= []).push(channel);
        extras.endNs = Math.max(extras.endNs, endNs);
      };
    },
  },
  DELAYS: {
    columns: ['id', 'num', 'offset', 'factor', 'hint'],
    read(entry) {
      const softDelay = {
        offsetNs: entry.number(2, 'the offset') * NS_PER_US,
        factor: entry.number(3, 'the factor'),
      };
      return (extras) => (extras.softDelay = softDelay);
    },
  },
};

/** The extensions that are understood and change nothing, with what the user is told. */
const UNPLAYED: Record<string, Pick<Diagnostic, 'rule' | 'severity' | 'message' | 'remedy'>> = {
  DELAYS: {
    rule: 'seq-soft-delay',
    severity: 'note',
    message: 'soft delays play at their defaults, which are the durations of their blocks',
  },
  RF_SHIMS: {
    rule: 'seq-rf-shim',
    severity: 'warning',
    message: 'RF shims are ignored: there is one transmit channel, and each pulse plays as if it had no shim',
    remedy: "to see a shim's effect, give the phantom its B1+ map",
  },
};

const isKnown = (name: string): boolean => Object.hasOwn(READ, name) || Object.hasOwn(UNPLAYED, name);

function demandKnown(required: SectionLine | undefined): void {
  const names = required?.words.slice(1).flatMap((word) => word.split(',')) ?? [];
  const unknown = names.filter((name) => name !== '' && !isKnown(name.toUpperCase()));
  if (!required || unknown.length === 0) return;
  const known = Object.keys({ ...READ, ...UNPLAYED }).join(', ');
  throw inputError(
    'seq-extension',
    `the file requires the unknown extension ${unknown.map(quote).join(', ')}`,
    {
      file: required.file,
      line: required.line,
      remedy: `write the sequence without it; the known ones are ${known}`,
    },
  );
}

const nameOf = (section: Section): string => section.name.slice('extension '.length);

function noticeOf(section: Section): Diagnostic[] {
  const name = nameOf(section);
  if (isKnown(name) && !Object.hasOwn(UNPLAYED, name)) return [];
  const message = `the unknown extension ${quote(name)} is ignored, as the file does not list it as required`;
  const text = isKnown(name)
    ? UNPLAYED[name]
    : ({ rule: 'seq-extension', severity: 'warning', message } as const);
  return finding(section.file, [section], text);
}

export interface Extensions {
  /** What the list that a block's column names comes to. */
  extrasOf(block: SectionLine, column: number): Extras | undefined;
  diagnostics: Diagnostic[];
}

export function readExtensions({ sections, header }: Context): Extensions {
  demandKnown(header.requiredExtensions);
  const declared = [...sections.values()].filter(({ extensionType }) => extensionType !== undefined);
  const types = new Map<number, { name: string; effects?: Map<number, Effect> }>();
  for (const section of declared) {
    const [name, type] = [nameOf(section), section.extensionType ?? 0];
    if (types.has(type)) throw syntaxError(section, `two extensions have the type ${type}`);
    const played = Object.hasOwn(READ, name) ? READ[name] : undefined;
    types.set(type, {
      name,
      effects: played && readTable(section, `a ${name} entry`, played.columns, played.read),
    });
  }

  const links = readTable(
    sections.get('EXTENSIONS'),
    'an extension list',
    ['id', 'type', 'ref', 'next'],
    (e) => e,
  );
  const lists = new Map<SectionLine, Extras>();
  const follow = (head: SectionLine): Extras => {
    const extras: Extras = { sets: [], increments: [], endNs: 0 };
    const seen = new Set<SectionLine>();
    for (let link: SectionLine | undefined = head; link; link = link.optional(3, 'extension list', links)) {
      if (seen.has(link))
        throw syntaxError(link, 'this extension list leads back to itself', 'end it with next 0');
      demandAtMost(seen.add(link).size, SEQ_LIMITS.extensions, 'extensions on one block', head);
      const { name, effects } = link.lookUp(1, 'extension of the type', types);
      if (effects) link.lookUp(2, `${name} entry`, effects)(extras);
    }
    lists.set(head, extras);
    return extras;
  };
  return {
    extrasOf(block, column) {
      const head = block.optional(column, 'extension list', links);
      return head && (lists.get(head) ?? follow(head));
    },
    diagnostics: declared.flatMap(noticeOf),
  };
}
