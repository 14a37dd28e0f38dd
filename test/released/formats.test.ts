// What users stored with a release opens in every later one. Release 0.1.0 wrote the files of its folder, from gre.seq and
// spins.csv: `convert`, `run --coils 2 --shard i/2`, and `merge` with `--raw`. They are never written again.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { convert, loadScan, merge, openPfile, reconstruct, run, saveConversion } from 'toppe-sim';
import { peakOf } from '../recon/peak.js';
import { readNpy, readPfile } from '../run/fixtures.js';
import { scratch } from '../support/cli.js';
import { relativeError } from '../support/signal.js';

const stored = (name: string) => fileURLToPath(new URL(`0.1.0/${name}`, import.meta.url));

function storedPfile() {
  const path = join(scratch(), 'P00001.7');
  writeFileSync(path, gunzipSync(readFileSync(stored('P00001.7.gz'))));
  return path;
}

test('shards of version 1 merge to the Pfile and the signal that they gave then', async () => {
  const [out, raw] = ['P.7', 'raw.npy'].map((name) => join(scratch(), name));
  await merge([stored('1-of-2.shard'), stored('0-of-2.shard')], { out, raw });
  expect(readFileSync(out).equals(readFileSync(storedPfile()))).toBe(true);
  expect(readNpy(raw).data).toEqual(readNpy(stored('raw.npy')).data);
});

test('a Pfile of revision 26.002 opens whole, and shows the spin where it was', async () => {
  const path = storedPfile();
  const pfile = await openPfile(path);
  const shape = { revision: 26.002, frameSize: 392, views: 8, echoes: 1, slices: 3, coils: 2 };
  expect(pfile.header).toMatchObject({ ...shape, pointSize: 2, reversed: true, fieldTesla: 3 });
  expect([...pfile.readView(1, 1, 0, 8)]).toEqual(readPfile(path).view(1, 1, 0, 8));
  const [x, y] = peakOf(await reconstruct(pfile, await loadScan(stored('converted')))).mm;
  await pfile.close();
  expect(Math.hypot(x - 62.5, y + 31.25)).toBeLessThan(1);
});

test('a converted folder with adc-samples.json of version 1 plays as it did', async () => {
  const out = join(scratch(), 'P.7');
  await run(await loadScan(stored('converted')), { phantom: stored('spins.csv'), coils: 2, threads: 1, out });
  expect(relativeError(readPfile(out).data, readPfile(storedPfile()).data)).toBeLessThan(5e-4);
});

test("adc-samples.json still holds all that version 1 did, for users' own readers", async () => {
  const folder = join(scratch(), 'converted');
  await saveConversion(await convert(stored('gre.seq')), folder);
  const read = (from: string) => JSON.parse(readFileSync(join(from, 'adc-samples.json'), 'utf8'));
  expect(read(folder)).toMatchObject(read(stored('converted')));
});
