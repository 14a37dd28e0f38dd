import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScan, play } from '../../src/index.js';
import { flipped, readNpy, readPfile, rounded } from '../run/fixtures.js';
import { scratch, toppeSim } from '../support/cli.js';
import { ALL_SCANS, corpusJson, corpusPath } from '../support/corpus.js';

test.each(ALL_SCANS)("%s: the Pfile's dimensions and slots", async (name) => {
  const expected = corpusJson('expected', `${name}.json`);
  const folder = scratch();
  writeFileSync(join(folder, 'spin.csv'), 'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n3,-5,0,1,900,80,7\n');
  const flags = ['--phantom', 'spin.csv', '--out', 'P.7', '--raw', 'raw.npy', '--json'];
  const { status, stdout, stderr } = toppeSim(['run', corpusPath('scans', name), ...flags], folder);
  expect(status, stderr).toBe(0);
  const { gain } = JSON.parse(stdout).pfile;
  const { frameSize, slices, echoes, views, bytes, view } = readPfile(join(folder, 'P.7'));
  const raw = readNpy(join(folder, 'raw.npy'));
  expect({ frameSize, slices, echoes, views }).toEqual(expected.pfile);
  expect(bytes.length).toBe(213_684 + 4 * slices * echoes * (views + 1) * frameSize);
  expect(raw.shape).toEqual([expected.acquisitions, 1, frameSize]);

  const slots = [...play(await loadScan(corpusPath('scans', name)))].flatMap((event) =>
    event.type === 'loaddab' && event.mode !== 'off' ? [[event.slice, event.echo, event.view].join()] : [],
  );
  for (const { acquisition, slot } of expected.spins) {
    expect(slots[acquisition]).toBe(slot.join());
    const kept = raw.entry(slots.lastIndexOf(slot.join()));
    expect(rounded(kept, gain).some(Boolean)).toBe(true);
    expect(view(0, slot[0], slot[1], slot[2])).toEqual(flipped(rounded(kept, gain)));
  }
});
