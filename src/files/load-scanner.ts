import { existsSync } from 'node:fs';
import { SCANNERS, type Scanner } from '../interpreter/scanners.js';
import { inputError } from '../scan/diagnostic.js';
import { LIMITS } from '../scan/limits.js';
import { quote } from '../scan/text.js';
import { readInput } from './read.js';

/** A preset by its name, in any letter case, or a user's own scanner from a JSON file. */
export async function loadScanner(nameOrPath: string): Promise<Scanner> {
  const preset = Object.values(SCANNERS).find(({ name }) => name === nameOrPath.toLowerCase());
  if (preset) return preset;
  if (!/[./\\]/.test(nameOrPath) && !existsSync(nameOrPath)) {
    throw inputError('setting', `there is no scanner ${quote(nameOrPath)}`, {
      remedy: `give a .json file, or one of ${Object.keys(SCANNERS).join(', ')}`,
    });
  }
  const bytes = await readInput(nameOrPath, LIMITS.textBytes);
  return (await import('./scanner-json.js')).readScanner(bytes, nameOrPath);
}
