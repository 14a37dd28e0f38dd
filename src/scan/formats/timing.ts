import type { Diagnostic } from '../diagnostic.js';
import { Findings } from '../findings.js';
import { TIMING_CV_NAMES, type TimingCvs } from '../model.js';
import { nearMatch } from '../names.js';
import { encodeText, parseNumber, quote } from '../text.js';
import { linesOf, splitLine } from './lines.js';

/** Reads timing.txt. The scanner never loads this file, so no way of saving it is a misread. */
export function readTiming(bytes: Uint8Array, file = 'timing.txt', warnings: Diagnostic[] = []): TimingCvs {
  const findings = new Findings(file);
  const cvs: TimingCvs = {};
  let isEmpty = true;
  for (const { text, number } of linesOf(bytes, findings)) {
    const fields = splitLine(text.replace(/[#%].*/s, '').replace(/[=:]/, ' '), number)?.fields;
    if (!fields) continue;
    isEmpty = false;
    const name = TIMING_CV_NAMES.find((known) => known === fields[0].toLowerCase());
    const us = fields.length === 2 ? parseNumber(fields[1]) + 0 : NaN;
    if (!name) {
      const near = nearMatch(fields[0], TIMING_CV_NAMES);
      const remedy = near
        ? `write ${near}`
        : `start a comment with #, or use one of ${TIMING_CV_NAMES.join(', ')}`;
      // A slip in a name would change the timing unseen; other lines are titles, or a site's own CVs.
      if (near) findings.syntax('name', `${quote(fields[0])} is no timing CV`, remedy, number);
      else
        findings.warn(
          'file-syntax',
          `${quote(fields[0])} is no timing CV, so the line is ignored`,
          remedy,
          number,
        );
    } else if (!Number.isSafeInteger(us) || us < 0) {
      findings.syntax(
        'value',
        `${name} is ${quote(fields.slice(1).join(' '))}`,
        'give whole µs, 0 or more',
        number,
      );
    } else if ((cvs[name] ?? us) !== us) {
      findings.syntax(
        'twice',
        `${name} is set twice, to ${cvs[name]} and to ${us}`,
        'keep one of the lines',
        number,
      );
    } else {
      cvs[name] = us;
    }
  }
  if (isEmpty)
    findings.warn(
      'file-syntax',
      'the file sets no timing CV, so the defaults are used',
      'write lines such as "daqdel 100", or remove the file',
    );
  findings.close(warnings);
  return cvs;
}

/** Writes timing.txt. */
export function writeTiming(cvs: TimingCvs): Uint8Array {
  const lines = TIMING_CV_NAMES.flatMap((name) => (cvs[name] === undefined ? [] : `${name} ${cvs[name]}\n`));
  return encodeText(`# Timing CVs (us)\n${lines.join('')}`);
}
