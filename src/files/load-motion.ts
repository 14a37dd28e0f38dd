import { basename } from 'node:path';
import { motionFault, type MotionSample } from '../interpreter/imperfections.js';
import { times } from '../math/vector.js';
import { inputError } from '../scan/diagnostic.js';
import { MOST_TABLE_BYTES, readBareTable, readHeadedTable, type NumberRow } from './number-table.js';
import { readInput } from './read.js';

/** SPM's and FSL's files have a row for each volume, and no times. One of these gives them. */
export interface MotionTiming {
  /** The time from one volume to the next. */
  volumeS?: number;
  /** Else the volumes share this time equally. */
  durationS?: number;
}

const SHIFTS = ['x_mm', 'y_mm', 'z_mm'];
const ANGLES = ['rx_rad', 'ry_rad', 'rz_rad'];
const COLUMNS = ['time_s', ...SHIFTS, 'rx_deg', 'ry_deg', 'rz_deg'];
const REALIGNMENTS = [
  { program: 'FSL', name: /\.par$/i, columns: [...ANGLES, ...SHIFTS] },
  { program: 'SPM', name: /^rp_.*\.txt$/i, columns: [...SHIFTS, ...ANGLES] },
];
/** 29°: no realignment finds more, so a larger angle is in degrees, or is a shift. */
const MOST_REALIGNED_RAD = 0.5;

/** Whether a file is, by its name, one of SPM's or FSL's. */
export const isRealignment = (path: string): boolean =>
  REALIGNMENTS.some(({ name }) => name.test(basename(path)));

/** The rows of one of those, in the columns of our own table. */
function realignmentRows(bytes: Uint8Array, file: string, { volumeS, durationS }: MotionTiming): NumberRow[] {
  const { program, columns } = REALIGNMENTS.find(({ name }) => name.test(basename(file)))!;
  const rows = readBareTable(bytes, file, columns);
  const stepS = volumeS ?? (durationS ?? NaN) / Math.max(rows.length, 1);
  if (!(stepS > 0 && stepS < Infinity)) {
    throw inputError('setting', `${program}'s file has no times`, {
      file,
      remedy: 'give the time from one volume to the next, above 0',
    });
  }
  return rows.map(({ line, values }, volume) => {
    const [shifts, angles] = [SHIFTS, ANGLES].map((names) =>
      names.map((name) => values[columns.indexOf(name)]),
    );
    const large = angles.find((rad) => Math.abs(rad) > MOST_REALIGNED_RAD);
    if (large === undefined)
      return {
        line,
        values: [volume * stepS, ...shifts, ...times([angles[0], angles[1], angles[2]], 180 / Math.PI)],
      };
    throw inputError('file-syntax', `an angle of ${large} rad is too large for a realignment`, {
      file,
      line,
      remedy: `${program}'s columns are ${columns.join(', ')}; for larger angles, use a table of ${COLUMNS.join()}`,
    });
  });
}

export function readMotion(bytes: Uint8Array, file: string, timing: MotionTiming = {}): MotionSample[] {
  const rows = isRealignment(file)
    ? realignmentRows(bytes, file, timing)
    : readHeadedTable(bytes, file, COLUMNS, "; SPM's file must be named rp_*.txt, and FSL's *.par");
  const motion = rows.map(({ values: [timeS, x, y, z, a, b, c] }): MotionSample => ({
    timeS,
    shiftMm: [x, y, z],
    rotationDeg: [a, b, c],
  }));
  const fault = motionFault(motion);
  if (!fault) return motion;
  throw inputError('file-syntax', fault.message, {
    file,
    line: rows[fault.index]?.line,
    remedy: fault.remedy,
  });
}

/** The object's motion: from our own table, from SPM's `rp_*.txt`, or from FSL's `.par`. */
export async function loadMotion(path: string, timing: MotionTiming = {}): Promise<MotionSample[]> {
  return readMotion(await readInput(path, MOST_TABLE_BYTES), path, timing);
}
