import { open, stat } from 'node:fs/promises';
import { PFILE_HEADER_BYTES } from '../../scan/constants.js';
import { inputError } from '../../scan/diagnostic.js';
import { readAt } from '../binary.js';
import {
  decodeHeader,
  holdsSlot,
  slotIndex,
  truncatedPfile,
  viewOffset,
  type PfileHeader,
} from './header.js';

/** An open Pfile. Views are read as they are asked for, so its size does not matter. */
export interface Pfile {
  path: string;
  header: PfileHeader;
  /**
   * One view as stored: (sample, real and imaginary), and last sample first where `header.reversed`.
   * Indices are the loop's own: all count from 0, and view 0 is the baseline slot.
   */
  readView(coil: number, slice: number, echo: number, view: number): Int16Array | Int32Array;
  close(): Promise<void>;
}

/** Opens a Pfile of revision 26 to 30, ours or a scanner's. */
export async function openPfile(path: string): Promise<Pfile> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile()) {
    const message = stats ? 'this is not a file' : 'there is no such file';
    throw inputError('file-missing', message, { file: path, remedy: 'give the path of a Pfile' });
  }
  const file = await open(path);
  try {
    const bytes = Buffer.alloc(Math.min(stats.size, PFILE_HEADER_BYTES));
    readAt(file.fd, bytes, 0);
    const header = decodeHeader(bytes, stats.size, path);
    const readView: Pfile['readView'] = (coil, slice, echo, view) => {
      const holdsCoil = Number.isInteger(coil) && coil >= 0 && coil < header.coils;
      if (!holdsCoil || !holdsSlot(header, slice, echo, view)) {
        throw inputError(
          'slot-range',
          `there is no coil ${coil}, slice ${slice}, echo ${echo}, view ${view}`,
          {
            file: path,
            remedy: `stay within ${header.coils - 1}, ${header.slices - 1}, ${header.echoes - 1} and ${header.views}`,
          },
        );
      }
      const values = new (header.pointSize === 2 ? Int16Array : Int32Array)(2 * header.frameSize);
      const position = header.dataOffset + viewOffset(header, coil, slotIndex(header, slice, echo, view));
      if (!readAt(file.fd, values, position)) throw truncatedPfile(path, 'it shrank while it was open');
      return values;
    };
    return { path, header, readView, close: () => file.close() };
  } catch (error) {
    await file.close();
    throw error;
  }
}
