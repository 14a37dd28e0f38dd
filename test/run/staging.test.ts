import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Staging } from '../../src/run/staging.js';
import { scratch } from '../support/cli.js';
import { refusal } from './fixtures.js';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return { ...real, renameSync: vi.fn(real.renameSync), linkSync: vi.fn(real.linkSync) };
});
const real = await vi.importActual<typeof fs>('node:fs');

const contents = (folder: string) =>
  Object.fromEntries(
    fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), 'utf8')]),
  );
const systemError = (code: string) => Object.assign(new Error(code), { code });

test.each([true, false])('a failed rename puts every earlier file back (hard links: %s)', async (links) => {
  const folder = scratch();
  const outputs = ['a', 'new', 'c'].map((name) => ({ path: join(folder, name) }));
  for (const name of ['a', 'c']) fs.writeFileSync(join(folder, name), `old ${name}`);
  const staging = await Staging.open(outputs, []);
  for (const output of outputs) fs.writeFileSync(staging.pathOf(output), 'new');
  vi.mocked(fs.renameSync).mockImplementation((from, to) => {
    if (from === staging.pathOf(outputs[2])) throw systemError('ENOSPC');
    real.renameSync(from, to);
  });
  vi.mocked(fs.linkSync).mockImplementation((from, to) => {
    if (!links) throw systemError('EPERM');
    real.linkSync(from, to);
  });
  const message = 'cannot write: the disk is full';
  expect(await refusal(staging.commit())).toMatchObject([{ file: outputs[2].path, message }]);
  staging.discard();
  vi.resetAllMocks();
  expect(contents(folder)).toEqual({ a: 'old a', c: 'old c' });
});

test('files beside a staged one go with it, and a chosen name that was taken meanwhile is chosen again', async () => {
  const folder = scratch();
  const pair = { path: join(folder, 'x.cfl') };
  const chosen = { path: join(folder, 'P1'), chooseAgain: () => join(folder, 'P2') };
  const staging = await Staging.open([pair, chosen], []);
  for (const path of [
    staging.pathOf(pair),
    join(dirname(staging.pathOf(pair)), 'x.hdr'),
    staging.pathOf(chosen),
  ]) {
    fs.writeFileSync(path, 'ours');
  }
  fs.writeFileSync(chosen.path, 'theirs');
  expect((await staging.commit()).get(chosen)).toEqual([join(folder, 'P2')]);
  staging.discard();
  expect(contents(folder)).toEqual({ P1: 'theirs', P2: 'ours', 'x.cfl': 'ours', 'x.hdr': 'ours' });
});

test.each([
  ['two outputs', ['a', './a']],
  ['two outputs', ['real/a', 'linked/a']],
  ['an input', ['input']],
  ['an input', ['alias']],
  ['a folder', ['real']],
  ['a folder', ['a', 'a/b']],
  ['names no file', ['a/']],
  ['a part of the path is a file', ['input/a']],
  ['cannot write', [`made/${'x'.repeat(300)}`]],
])('"%s" refuses a path, and leaves nothing', async (words, names) => {
  const folder = scratch();
  fs.mkdirSync(join(folder, 'real'));
  fs.symlinkSync('real', join(folder, 'linked'));
  fs.writeFileSync(join(folder, 'input'), '');
  fs.symlinkSync('input', join(folder, 'alias'));
  const outputs = names.map((name) => ({ path: `${folder}/${name}` }));
  const [{ message }] = await refusal(Staging.open(outputs, [join(folder, 'input')]));
  expect(message).toContain(words);
  expect(fs.readdirSync(folder)).toEqual(['alias', 'input', 'linked', 'real']);
  expect(fs.readdirSync(join(folder, 'real'))).toEqual([]);
});
