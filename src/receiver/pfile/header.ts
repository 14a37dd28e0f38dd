import type { RawLayout } from '../../interpreter/predownload.js';
import { GAMMA_HZ_PER_GAUSS, GAUSS_PER_TESLA, PFILE_HEADER_BYTES, RASTER_US } from '../../scan/constants.js';
import { inputError, type InputError } from '../../scan/diagnostic.js';

export interface PfileHeader extends RawLayout {
  revision: number;
  /** Where the samples start, in bytes. */
  dataOffset: number;
  coils: number;
  /** Bytes in a real or an imaginary part. */
  pointSize: 2 | 4;
  /** Whether each view is stored last sample first. A scanner's are. */
  reversed: boolean;
  fieldTesla: number;
  /** As the scanner writes them: month/day/years since 1900, and hours:minutes. */
  date: string;
  time: string;
  description: string;
}

export type PfileShape = RawLayout & Pick<PfileHeader, 'coils' | 'pointSize'>;

const REVISION = 26.002;

const LAST_REVISION = 30;

/** What later revisions moved, as spec2nii's reader has it. */
const LATER = {
  /** From 27.001, the exam, series and image records lie this much further on. */
  records: { from: 27.001, shiftBytes: 8192 },
  /** From 28.002, the slices are counted in 32 bits. */
  slices: { from: 28.002, at: 3200 },
};

const AT = {
  revision: 0,
  dataOffset: 4,
  passes: 140,
  slices: 144,
  echoes: 146,
  averages: 148,
  views: 150,
  frameSize: 156,
  pointSize: 158,
  acquiredX: 178,
  acquiredY: 180,
  firstReceiver: 264,
  lastReceiver: 266,
  spectralWidthHz: 432,
  centreDecihertz: 488,
  passBytes: 1540,
  fieldGauss: 194_232,
} as const;

/** Offset and length. */
const TEXT_AT = {
  date: [92, 10],
  time: [102, 8],
  logo: [110, 10],
  description: [196_602, 65],
  sequence: [199_812, 33],
} as const;

/** What the header's 16-bit fields can count. One of them holds views + 1. */
export const MOST_IN_HEADER: Readonly<RawLayout> = {
  frameSize: 65_535,
  slices: 32_767,
  echoes: 32_767,
  views: 32_766,
};

/** The format has no field for the order of the samples, so the description tells. */
const DESCRIPTION = 'Data simulated by toppe-sim';
const TIME_ORDER_DESCRIPTION = `${DESCRIPTION}, views in time order`;

/** A slot's place among those of one coil. */
export function slotIndex({ echoes, views }: RawLayout, slice: number, echo: number, view: number): number {
  return (slice * echoes + echo) * (views + 1) + view;
}

export function holdsSlot(layout: RawLayout, slice: number, echo: number, view: number): boolean {
  const below = (index: number, count: number): boolean =>
    Number.isInteger(index) && index >= 0 && index < count;
  return below(slice, layout.slices) && below(echo, layout.echoes) && below(view, layout.views + 1);
}

export const viewBytes = ({ frameSize, pointSize }: PfileShape): number => 2 * pointSize * frameSize;

/** Where a coil's slot starts, from the start of the data. */
export function viewOffset(shape: PfileShape, coil: number, slot: number): number {
  return (coil * slotIndex(shape, shape.slices, 0, 0) + slot) * viewBytes(shape);
}

export const dataBytes = (shape: PfileShape): number => viewOffset(shape, shape.coils, 0);

export function encodeHeader(
  header: Omit<PfileHeader, 'revision' | 'dataOffset' | 'description'>,
): Uint8Array {
  const bytes = Buffer.alloc(PFILE_HEADER_BYTES);
  const fieldGauss = Math.round(header.fieldTesla * GAUSS_PER_TESLA);
  bytes.writeFloatLE(REVISION, AT.revision);
  bytes.writeInt32LE(PFILE_HEADER_BYTES, AT.dataOffset);
  bytes.writeInt16LE(1, AT.passes);
  bytes.writeInt16LE(header.slices, AT.slices);
  bytes.writeInt16LE(header.echoes, AT.echoes);
  bytes.writeInt16LE(1, AT.averages);
  bytes.writeInt16LE(header.views, AT.views);
  bytes.writeUInt16LE(header.frameSize, AT.frameSize);
  bytes.writeInt16LE(header.pointSize, AT.pointSize);
  bytes.writeUInt16LE(header.frameSize, AT.acquiredX);
  bytes.writeInt16LE(header.views + 1, AT.acquiredY);
  bytes.writeInt16LE(header.coils - 1, AT.lastReceiver);
  bytes.writeFloatLE(1e6 / RASTER_US, AT.spectralWidthHz);
  // The field ends at about 10 T.
  const centre = Math.min(Math.round(10 * GAMMA_HZ_PER_GAUSS * fieldGauss), 2 ** 32 - 1);
  bytes.writeUInt32LE(centre, AT.centreDecihertz);
  bytes.writeBigInt64LE(BigInt(dataBytes(header)), AT.passBytes);
  bytes.writeInt32LE(fieldGauss, AT.fieldGauss);

  const write = ([at, length]: readonly number[], text: string): number => bytes.write(text, at, length);
  write(TEXT_AT.date, header.date);
  write(TEXT_AT.time, header.time);
  write(TEXT_AT.logo, 'GE_MED_NMR');
  write(TEXT_AT.description, header.reversed ? DESCRIPTION : TIME_ORDER_DESCRIPTION);
  write(TEXT_AT.sequence, 'toppev2b');
  return bytes;
}

export const truncatedPfile = (file: string, detail: string): InputError =>
  inputError('file-syntax', `the Pfile is truncated: ${detail}`, { file, remedy: 'copy or write it again' });

function demandRevision(bytes: Buffer, file: string): void {
  const isRevision = (value: number): boolean => value >= 5 && value < 100;
  // The oldest revisions are big-endian.
  const revisions = bytes.length < 4 ? [] : [bytes.readFloatLE(AT.revision), bytes.readFloatBE(AT.revision)];
  if (revisions[0] >= Math.floor(REVISION) && revisions[0] < LAST_REVISION + 1) return;
  const other = revisions.find(isRevision);
  const what = other ? `this Pfile has header revision ${Number(other.toFixed(3))}` : 'this is not a Pfile';
  throw inputError('file-syntax', what, { file, remedy: `give a Pfile of revision 26 to ${LAST_REVISION}` });
}

/** Reads the first bytes of a file of `fileBytes`, and refuses a header that claims more than that. */
export function decodeHeader(head: Uint8Array, fileBytes: number, file: string): PfileHeader {
  const bytes = Buffer.from(head.buffer, head.byteOffset, head.length);
  demandRevision(bytes, file);
  if (bytes.length < PFILE_HEADER_BYTES) {
    throw truncatedPfile(file, `it has ${fileBytes} bytes, and the header alone takes ${PFILE_HEADER_BYTES}`);
  }
  const demand = (name: string, value: number, holds: boolean): number => {
    if (holds) return value;
    const remedy = 'give a whole Pfile of one pass, as TOPPE writes it';
    throw inputError('file-syntax', `the Pfile's header gives ${value} for the ${name}`, { file, remedy });
  };
  const count = (name: string, value: number, least: number): number => demand(name, value, value >= least);
  const text = ([at, length]: readonly number[]): string =>
    bytes.toString('latin1', at, at + length).split('\0')[0];

  const passes = bytes.readInt16LE(AT.passes);
  demand('passes', passes, passes <= 1);
  const pointSize = bytes.readInt16LE(AT.pointSize);
  const revision = Number(bytes.readFloatLE(AT.revision).toFixed(3));
  const shift = revision >= LATER.records.from ? LATER.records.shiftBytes : 0;
  const wideSlices = revision >= LATER.slices.from ? bytes.readInt32LE(LATER.slices.at) : 0;
  const slices = wideSlices || bytes.readInt16LE(AT.slices);
  const description = text([TEXT_AT.description[0] + shift, TEXT_AT.description[1]]);
  const header: PfileHeader = {
    revision,
    dataOffset: count('data offset', bytes.readInt32LE(AT.dataOffset), PFILE_HEADER_BYTES),
    frameSize: bytes.readUInt16LE(AT.frameSize),
    slices: count('slices', slices, 1),
    echoes: count('echoes', bytes.readInt16LE(AT.echoes), 1),
    views: count('views', bytes.readInt16LE(AT.views), 0),
    coils: count('coils', bytes.readInt16LE(AT.lastReceiver) - bytes.readInt16LE(AT.firstReceiver) + 1, 1),
    pointSize: demand('point size', pointSize, pointSize === 2 || pointSize === 4) as 2 | 4,
    reversed: description !== TIME_ORDER_DESCRIPTION,
    fieldTesla: bytes.readInt32LE(AT.fieldGauss + shift) / GAUSS_PER_TESLA,
    date: text(TEXT_AT.date),
    time: text(TEXT_AT.time),
    description,
  };
  const claimed = header.dataOffset + dataBytes(header);
  if (fileBytes < claimed) {
    throw truncatedPfile(file, `it has ${fileBytes} bytes, and its header describes ${claimed}`);
  }
  return header;
}
