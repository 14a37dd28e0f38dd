import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { strToU8, Zip, ZipDeflate, zipSync } from 'fflate';
import { convert, decodeScan, diffFiles, encodeScan, loadScan } from 'toppe-sim';
import { digestScan } from 'toppe-sim/testing';
import { expect, it } from 'vitest';
import { scratch, toppeSim } from '../support/cli.js';
import { fidScan } from '../support/scans.js';

const FILES = encodeScan(fidScan({ views: 2000 }));
const EXPECTED = digestScan(decodeScan(FILES));
const SEQ = readFileSync(new URL('../released/0.1.0/gre.seq', import.meta.url));
const under = (folder: string) =>
  Object.fromEntries([...FILES].map(([name, bytes]) => [folder + name, bytes]));

function saved(bytes: Uint8Array, name = 'scan.zip') {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

/** With the sizes after the data, as macOS writes them. */
function streamed() {
  const parts = [];
  const zip = new Zip((_, part) => parts.push(part));
  for (const [name, bytes] of FILES) {
    const member = new ZipDeflate(name);
    zip.add(member);
    member.push(bytes, true);
  }
  zip.end();
  return Buffer.concat(parts);
}

it.each([
  ['stored', zipSync(under(''), { level: 0 })],
  ['in a folder, with clutter', zipSync({ '/': new Uint8Array(), ...under('a/'), ...under('__MACOSX/') })],
  ['with backslashes', zipSync(under('a\\b\\'))],
  ['streamed', streamed()],
  [
    'with a link',
    zipSync({
      ...under(''),
      'real.mod': FILES.get('readout.mod'),
      'readout.mod': [strToU8('real.mod'), { os: 3, attrs: 0o120777 << 16 }],
    }),
  ],
])('a zip archive is read: %s', async (_, bytes) => {
  expect(digestScan(await loadScan(saved(bytes)))).toBe(EXPECTED);
});

/** Changes the directory's record of the loop file. */
function altered(change: (bytes: Buffer, record: number) => unknown, level: 0 | 6 = 6) {
  const bytes = Buffer.from(zipSync(under(''), { level }));
  change(bytes, bytes.lastIndexOf('scanloop.txt') - 46);
  return bytes;
}

it.each([
  ['is damaged', altered((bytes) => bytes.write('32760', bytes.lastIndexOf('32766')), 0)],
  ['is damaged', altered((bytes, at) => bytes.writeUInt32LE(1000, at + 24))],
  ['too-large', altered((bytes, at) => bytes.writeUInt32LE(2 ** 28, at + 24))],
  ['needs a password', altered((bytes, at) => (bytes[at + 8] |= 1))],
  ['method 12', altered((bytes, at) => (bytes[at + 10] = 12))],
  ['truncated', zipSync(under('')).subarray(0, -30)],
  ['no zip archive', new Uint8Array()],
  ['leads outside', zipSync(under('../'))],
  ['several scans', zipSync({ 'a.seq': SEQ, 'b.seq': SEQ })],
])('a bad zip archive is refused: %s', async (message, bytes) => {
  await expect(loadScan(saved(bytes))).rejects.toThrow(message);
});

it('a .seq file may be gzipped or zipped', async () => {
  const plain = digestScan(await loadScan(saved(SEQ, 'gre.seq')));
  expect(digestScan(await loadScan(saved(gzipSync(SEQ), 'gre.SEQ.gz')))).toBe(plain);
  expect(digestScan((await convert(saved(gzipSync(SEQ), 'gre.seq.gz'))).scan)).toBe(plain);
  expect(digestScan(await loadScan(saved(zipSync({ 'a/gre.seq': SEQ, 'a/notes.txt': SEQ }))))).toBe(plain);
  await expect(convert(saved(zipSync(under(''))))).rejects.toThrow('holds no .seq file');
  await expect(loadScan(saved(gzipSync(SEQ).subarray(0, -9), 'cut.seq.gz'))).rejects.toThrow('cut short');
});

it.each([
  ['gre.seq.gz', gzipSync(SEQ)],
  ['gre.zip', zipSync({ 'gre.seq': SEQ })],
])('diff and convert take %s for the .seq file in it', async (name, bytes) => {
  const path = saved(bytes, name);
  expect((await diffFiles(path, saved(SEQ, 'gre.seq'))).differences).toEqual([]);
  const folder = scratch();
  expect(toppeSim(['convert', path, '--out', 'converted'], folder).status).toBe(0);
  expect(readFileSync(join(folder, 'converted/scanloop.txt')).length).toBeGreaterThan(0);
});
