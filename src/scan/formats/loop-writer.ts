import { inputError } from '../diagnostic.js';
import type { Loop } from '../model.js';
import { concatBytes, encodeText } from '../text.js';
import { writeLoopHeader } from './loop-header.js';

const ROWS_PER_CHUNK = 4096;

function cannotWrite(what: string, remedy: string): Error {
  return inputError('file-syntax', `cannot write ${what}`, { file: 'scanloop.txt', remedy });
}

/** Writes scanloop.txt. */
export function writeLoop(loop: Loop): Uint8Array {
  const { rows, columns, values, maxSlice, maxEcho, maxView, durationUs = 0 } = loop;
  if (rows < 1 || values.length < rows * columns) {
    throw cannotWrite(
      `${rows} rows from ${values.length} values`,
      `give at least one row, and ${columns} values for each`,
    );
  }
  if (![rows, maxSlice, maxEcho, maxView, durationUs].every(Number.isSafeInteger)) {
    throw cannotWrite('a header whose values are not whole numbers', 'round them');
  }
  const chunks = [encodeText(writeLoopHeader(loop))];
  for (let first = 0; first < rows; first += ROWS_PER_CHUNK) {
    let text = '';
    for (let index = first; index < Math.min(first + ROWS_PER_CHUNK, rows); index++) {
      const row = values.subarray(index * columns, (index + 1) * columns);
      if (row instanceof Float64Array && !row.every(Number.isSafeInteger)) {
        throw cannotWrite(`row ${index + 1}, whose values are not whole numbers`, 'round them');
      }
      text += `${row.join('\t')}\n`;
    }
    chunks.push(encodeText(text));
  }
  return concatBytes(chunks);
}
