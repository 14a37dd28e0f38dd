import { basename } from 'node:path';
import * as v from 'valibot';
import { SCANNERS, type Scanner, type ScannerName } from '../interpreter/scanners.js';
import { MAX_GRADIENT_DELAY_US } from '../interpreter/settings.js';
import { InputError, type Diagnostic } from '../scan/diagnostic.js';
import { nearMatch } from '../scan/names.js';
import { decodeText, quote } from '../scan/text.js';
import { lineAt, parseJsonObject } from './json.js';

const PRESETS = Object.keys(SCANNERS) as ScannerName[];

const label = v.pipe(v.string(), v.regex(/^\P{Cc}*$/u));
const positive = v.pipe(v.number(), v.finite(), v.gtValue(0));
const delay = v.pipe(v.number(), v.minValue(-MAX_GRADIENT_DELAY_US), v.maxValue(MAX_GRADIENT_DELAY_US));
const band = v.pipe(
  v.strictTuple([positive, positive]),
  v.check(([from, to]) => from <= to),
);

/** Each key's schema, and what to tell a user who breaks it. */
const KEYS: Record<keyof Scanner | 'preset', [v.GenericSchema, string]> = {
  preset: [
    v.pipe(v.string(), v.trim(), v.toLowerCase(), v.picklist(PRESETS)),
    `one of ${PRESETS.join(', ')}`,
  ],
  name: [label, 'text on one line'],
  coil: [label, 'text on one line'],
  maxGradientMtPerM: [positive, 'a positive number, in mT/m'],
  maxSlewTPerMPerS: [positive, 'a positive number, in T/m/s'],
  maxB1Gauss: [positive, 'a positive number, in gauss'],
  chronaxieUs: [positive, 'a positive number, in µs'],
  rheobaseTPerS: [positive, 'a positive number, in T/s'],
  alphaM: [positive, 'a positive number, in m'],
  forbiddenEchoSpacingUs: [v.array(band), 'a list of [from, to] in µs, such as [[410, 510]]'],
  forbiddenEchoSpacingByAxisUs: [
    v.record(v.picklist(['x', 'y', 'z']), v.array(band)),
    'such lists for x, y or z, such as {"z": [[360, 440]]}',
  ],
  fieldTesla: [positive, 'a positive number, in T'],
  gradientDelayUs: [
    v.union([
      v.strictTuple([delay, delay, delay]),
      v.pipe(
        delay,
        v.transform((us) => [us, us, us]),
      ),
    ]),
    `one delay or [x, y, z], each within ±${MAX_GRADIENT_DELAY_US} µs`,
  ],
};

const EXAMPLE = '{"preset": "mr750", "maxSlewTPerMPerS": 150}';

/** A user's scanner. What the file leaves out comes from its `preset`, or from the MR750. */
export function readScanner(bytes: Uint8Array, file: string): Scanner {
  const text = decodeText(bytes, file);
  const errors: Diagnostic[] = [];
  const given: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(parseJsonObject(text, file, EXAMPLE))) {
    const fail = (message: string, remedy: string): void => {
      const line = lineAt(text, text.indexOf(`"${key}"`));
      errors.push({ rule: 'file-syntax', severity: 'error', message, remedy, file, line, count: 1 });
    };
    if (errors.length > Object.keys(KEYS).length) break;
    if (!Object.hasOwn(KEYS, key)) {
      const keys = Object.keys(KEYS);
      const near =
        nearMatch(key, keys) ?? keys.find((known) => known.toLowerCase().startsWith(key.toLowerCase()));
      fail(`a scanner has no key ${quote(key)}`, near ? `write "${near}"` : `use only ${keys.join(', ')}`);
      continue;
    }
    const [schema, expected] = KEYS[key as keyof typeof KEYS];
    const result = v.safeParse(schema, value);
    if (result.success) given[key] = result.output;
    else fail(`"${key}" has a value that cannot be used`, `give ${expected}`);
  }
  if (errors.length > 0) throw new InputError(errors);
  // A site's own bands replace all of the preset's.
  if (given.forbiddenEchoSpacingUs) given.forbiddenEchoSpacingByAxisUs ??= undefined;
  const { preset = 'mr750', ...own } = given;
  return { ...SCANNERS[preset as ScannerName], name: basename(file).replace(/\.json$/i, ''), ...own };
}
