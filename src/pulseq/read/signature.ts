import { createHash } from 'node:crypto';
import type { Diagnostic } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { namedEntries } from './header.js';
import { type Section } from './sections.js';

const ALGORITHMS = ['md5', 'sha1', 'sha256'];

/**
 * The bytes that may have been signed. The file's line ends and encoding may have changed since, which alters
 * nothing that is played; and JEMRIS, against the specification, signs the last newline too.
 */
function* signedForms(body: string): Generator<Buffer> {
  for (const text of [body.slice(0, -1), body]) {
    for (const newline of ['\n', '\r\n']) {
      for (const encoding of ['utf8', 'latin1'] as const)
        yield Buffer.from(text.replaceAll('\n', newline), encoding);
    }
  }
}

export function checkSignature(text: string, section: Section | undefined): Diagnostic[] {
  if (!section) return [];
  const entries = namedEntries(section);
  const [type, hash] = ['type', 'hash'].map((name) => entries.get(name)?.words[1]?.toLowerCase() ?? '');
  const warning = (message: string): Diagnostic[] =>
    finding(section.file, [entries.get('hash') ?? section], {
      rule: 'seq-signature',
      severity: 'warning',
      message,
      remedy: 'write the file again; if it was edited on purpose, delete its [SIGNATURE] section',
    });
  if (!ALGORITHMS.includes(type)) {
    return warning(
      `the signature cannot be checked: its type is ${quote(type)}, not ${ALGORITHMS.join(', ')}`,
    );
  }
  for (const bytes of signedForms(text.slice(0, text.search(/^[^\S\n]*\[SIGNATURE\]/im)))) {
    if (createHash(type).update(bytes).digest('hex') === hash) return [];
  }
  return warning('the signature does not match: the file has changed since it was written');
}
