// What needs no client. test/clients has the real ones.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import h5wasm from 'h5wasm/node';
import { expect, test } from 'vitest';
import { run, simulate, spinsFrom } from 'toppe-sim';
import { scratch } from '../support/cli.js';
import { fidScan } from '../support/scans.js';

const scan = fidScan({ views: 4, samples: 64, flipDeg: 30 });
const options = { phantom: spinsFrom([{ xMm: 40, t1Ms: 50, t2Ms: 5, dfHz: 300 }]), coils: 2, threads: 1 };
const LINE = 2 * 64;

async function exported(name: string) {
  const folder = scratch();
  await run(scan, { ...options, out: join(folder, 'P.7'), raw: join(folder, name) });
  return { folder, data: (await simulate(scan, options)).data };
}

test('.cfl holds the signal with the coils slowest, even for a scan without gradients', async () => {
  const { folder, data } = await exported('k.cfl');
  expect(readFileSync(join(folder, 'k.hdr'), 'utf8')).toMatch(/^# Dimensions\n1 64 4 2( 1){12}\n/);
  const lines = [0, 2, 4, 6, 1, 3, 5, 7].flatMap((i) => [...data.subarray(i * LINE, (i + 1) * LINE)]);
  expect([...new Float32Array(new Uint8Array(readFileSync(join(folder, 'k.cfl'))).buffer)]).toEqual(lines);
});

test('the HDF5 library reads the signal and the header from .h5', async () => {
  const { folder, data } = await exported('k.h5');
  await h5wasm.ready;
  const file = new h5wasm.File(join(folder, 'k.h5'), 'r');
  const [[xml], table] = ['xml', 'data'].map((name) => file.get(`dataset/${name}`).value);
  file.close();
  expect(xml).toContain('<receiverChannels>2</receiverChannels>');
  expect(table.flatMap(([, , values]) => [...values])).toEqual([...data]);
});

test('.mat holds the real parts and then the imaginary ones, and refuses what it cannot hold', async () => {
  const { folder, data } = await exported('k.mat');
  const file = readFileSync(join(folder, 'k.mat'));
  expect([0, 1, 2].map((axis) => file.readInt32LE(160 + 4 * axis))).toEqual([64, 2, 4]);
  const start = file.indexOf('data') + 16;
  const valueAt = (i: number) => file.readFloatLE(start + 4 * (i >> 1) + (i % 2) * (2 * data.length + 8));
  expect(data.map((_, i) => valueAt(i))).toEqual(data);

  const large = run(fidScan({ views: 2048, samples: 4096 }), {
    ...options,
    coils: 32,
    out: false,
    raw: join(folder, 'large.mat'),
  });
  await expect(large).rejects.toThrow(/would take 2 GiB.*a .mat file holds no more/s);
});
