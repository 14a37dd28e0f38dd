// The ZIP format of PKWARE's APPNOTE. fflate inflates; its own reader is not used, as it checks neither sizes nor checksums.
import { Inflate } from 'fflate';
import { inputError, type InputError } from '../scan/diagnostic.js';
import { quote } from '../scan/text.js';

export interface ZipEntry {
  path: string;
  size: number;
  isLink: boolean;
  /** Unpacks it. */
  parts(): Uint8Array[];
}

const SIGNATURE = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50, locator64: 0x07064b50 };
const [STORED, DEFLATED] = [0, 8];
const [ENCRYPTED_FLAG, IN_ZIP64] = [1, 0xffffffff];
const [END_BYTES, LOCATOR_BYTES, LONGEST_COMMENT] = [22, 20, 0xffff];
const [MODE_TYPE, MODE_LINK] = [0xf000, 0xa000];
/** This many packed bytes unpack to at most 16 MiB. */
const PIECE_BYTES = 1 << 14;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

function crc32(parts: Uint8Array[]): number {
  let crc = -1;
  for (const part of parts)
    for (let i = 0; i < part.length; i++) crc = CRC_TABLE[(crc ^ part[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Undefined where the data are damaged, or unpack to more than `size`. */
function inflated(packed: Uint8Array, size: number): Uint8Array[] | undefined {
  const parts: Uint8Array[] = [];
  let length = 0;
  const inflate = new Inflate((part) => {
    parts.push(part);
    length += part.length;
  });
  try {
    for (let at = 0; at < packed.length && length <= size; at += PIECE_BYTES) {
      inflate.push(packed.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= packed.length);
    }
  } catch {
    return undefined;
  }
  return length === size ? parts : undefined;
}

/** The members that the archive's directory lists. None is unpacked until it is asked for. */
export function* zipEntries(bytes: Uint8Array, file: string): Generator<ZipEntry> {
  const refuse = (message: string): InputError =>
    inputError('file-syntax', message, {
      file,
      remedy: 'zip the scan again, or unpack it and give the folder',
    });
  const damaged = (): InputError => refuse('the archive is truncated or damaged, or is no zip archive');
  const integer = (at: number, width: number): number => {
    if (at < 0 || at + width > bytes.length) throw damaged();
    return bytes.subarray(at, at + width).reduceRight((value, byte) => 256 * value + byte, 0);
  };

  let end = bytes.length - END_BYTES;
  while (integer(end, 4) !== SIGNATURE.end)
    if (bytes.length - --end > END_BYTES + LONGEST_COMMENT) throw damaged();
  const is64 = end >= LOCATOR_BYTES && integer(end - LOCATOR_BYTES, 4) === SIGNATURE.locator64;
  const end64 = is64 ? integer(end - LOCATOR_BYTES + 8, 8) : 0;
  const count = is64 ? integer(end64 + 32, 8) : integer(end + 10, 2);
  let at = is64 ? integer(end64 + 48, 8) : integer(end + 16, 4);

  for (let i = 0; i < count; i++) {
    if (integer(at, 4) !== SIGNATURE.central) throw damaged();
    const [flags, method, crc] = [integer(at + 8, 2), integer(at + 10, 2), integer(at + 16, 4)];
    const extrasAt = at + 46 + integer(at + 28, 2);
    const extrasEnd = extrasAt + integer(at + 30, 2);
    const path = new TextDecoder().decode(bytes.subarray(at + 46, extrasAt));
    // The extra field with tag 1 holds, in this order, each value that is marked as too large.
    let wide = extrasAt;
    while (wide + 4 <= extrasEnd && integer(wide, 2) !== 1) wide += 4 + integer(wide + 2, 2);
    const [size, packedSize, localAt] = [24, 20, 42]
      .map((offset) => integer(at + offset, 4))
      .map((value) => (value === IN_ZIP64 ? integer((wide += 8) - 4, 8) : value));
    const parts = (): Uint8Array[] => {
      if (flags & ENCRYPTED_FLAG) throw refuse(`the member ${quote(path)} needs a password`);
      if (method !== STORED && method !== DEFLATED) {
        throw refuse(`the member ${quote(path)} is packed by method ${method}, and not by Deflate`);
      }
      if (integer(localAt, 4) !== SIGNATURE.local) throw damaged();
      const start = localAt + 30 + integer(localAt + 26, 2) + integer(localAt + 28, 2);
      const packed = bytes.subarray(start, start + packedSize);
      const found = method === DEFLATED ? inflated(packed, size) : packed.length === size && [packed];
      if (!found || crc32(found) !== crc) throw refuse(`the member ${quote(path)} is damaged`);
      return found;
    };
    yield { path, size, isLink: (integer(at + 40, 2) & MODE_TYPE) === MODE_LINK, parts };
    at = extrasEnd + integer(at + 32, 2);
  }
}
