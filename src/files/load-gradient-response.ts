import { dirname, isAbsolute, join } from 'node:path';
import { eddyFault, girfFault, PHYSICAL_AXES } from '../interpreter/imperfections.js';
import type { AxisResponse, EddyCurrent, Girf, GradientResponse } from '../interpreter/imperfections.js';
import { inputError } from '../scan/diagnostic.js';
import { LIMITS } from '../scan/limits.js';
import { decodeText, quote } from '../scan/text.js';
import { lineAt, parseJsonObject } from './json.js';
import { MOST_TABLE_BYTES, readHeadedTable } from './number-table.js';
import { readInput } from './read.js';

const EXAMPLE = '{"x": {"eddy": [{"amplitude": 0.02, "tauUs": 60}]}, "y": {"girf": "girf-y.csv"}}';

export function readGirf(bytes: Uint8Array, file: string): Girf {
  const rows = readHeadedTable(bytes, file, ['frequency_hz', 're', 'im']);
  const [frequencyHz, re, im] = [0, 1, 2].map((column) => rows.map(({ values }) => values[column]));
  const fault = girfFault({ frequencyHz, re, im });
  if (!fault) return { frequencyHz, re, im };
  throw inputError('file-syntax', fault.message, {
    file,
    line: rows[fault.index]?.line,
    remedy: fault.remedy,
  });
}

/** Where each key and each item of a list starts, by its path such as `x.eddy.0`. JSON itself lets a second key replace the first. */
function placesIn(text: string, file: string): Map<string, number> {
  const places = new Map<string, number>();
  const path: (string | number)[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[[\]{},]/g)) {
    const last = path.at(-1);
    if (colon) path[path.length - 1] = JSON.parse(key) as string;
    if (colon && places.has(path.join('.'))) {
      throw inputError('file-syntax', `${quote(path.join('.'))} is given twice`, {
        file,
        line: lineAt(text, index),
        remedy: 'join the two, or rename one',
      });
    }
    if (colon || (token === '{' && typeof last === 'number')) places.set(path.join('.'), index);
    if (token === '{' || token === '[') path.push(token === '{' ? '' : 0);
    else if (token === '}' || token === ']') path.pop();
    else if (token === ',' && typeof last === 'number') path[path.length - 1] = last + 1;
  }
  return places;
}

/** Each axis's response, with the name of its GIRF's table in place of the table. */
export function readResponse(
  bytes: Uint8Array,
  file: string,
): [axis: string, { eddy?: EddyCurrent[]; girf?: string }][] {
  const text = decodeText(bytes, file);
  const axes = Object.entries(parseJsonObject(text, file, EXAMPLE));
  const places = placesIn(text, file);
  const refuse = (path: string, message: string, remedy = `write it as in ${EXAMPLE}`): Error =>
    inputError('file-syntax', message, {
      file,
      line: lineAt(text, places.get(path) ?? places.get(path.split('.', 2).join('.')) ?? 0),
      remedy,
    });
  if (axes.length === 0) throw refuse('', 'the file names no axis');
  return axes.map(([axis, response]) => {
    if (!(PHYSICAL_AXES as readonly string[]).includes(axis))
      throw refuse(axis, `${quote(axis)} is not one of the axes x, y and z`);
    if (typeof response !== 'object' || Array.isArray(response))
      throw refuse(axis, `"${axis}" is not an object`);
    const { eddy, girf, ...others } = response ?? {};
    const [other] = Object.keys(others);
    if (other !== undefined)
      throw refuse(`${axis}.${other}`, `an axis has no key ${quote(other)}`, 'use only eddy and girf');
    if (eddy === undefined && girf === undefined)
      throw refuse(axis, `"${axis}" has neither eddy nor girf`, 'give one, or leave a perfect axis out');
    if (girf !== undefined && (typeof girf !== 'string' || girf === ''))
      throw refuse(`${axis}.girf`, '"girf" is not the name of a file');
    const fault = eddy === undefined ? undefined : eddyFault(eddy);
    if (fault) throw refuse(`${axis}.eddy.${fault.index}`, `${axis}: ${fault.message}`, fault.remedy);
    return [axis, { eddy, girf }];
  });
}

/** Eddy currents and measured impulse responses, from a JSON file. `onFile` is told of each file that is read. */
export async function loadGradientResponse(
  path: string,
  onFile?: (path: string) => void,
): Promise<GradientResponse> {
  const response: Record<string, AxisResponse> = {};
  onFile?.(path);
  for (const [axis, { eddy, girf }] of readResponse(await readInput(path, LIMITS.textBytes), path)) {
    response[axis] = eddy ? { eddy } : {};
    if (girf === undefined) continue;
    const table = isAbsolute(girf) ? girf : join(dirname(path), girf.replaceAll('\\', '/'));
    onFile?.(table);
    response[axis].girf = readGirf(await readInput(table, MOST_TABLE_BYTES), table);
  }
  return response;
}
