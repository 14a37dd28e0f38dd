import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { followPage, installIn, ROOT } from '../../scripts/follow-page.js';
import { BUILTIN_PHANTOMS } from '../../src/index.js';
import { scratch, toppeSim } from '../support/cli.js';
import { PAGES, textOf } from './pages.js';

const RELEASED = join(ROOT, 'test/released/0.1.0');
const FEW_SPINS = join(RELEASED, 'spins.csv');
const CLUSTER = ['--slurm', '--sbatch'];

/** What the pages take their reader to have. */
const own = scratch();
beforeAll(() => {
  for (const args of [
    ['example', 'spin-warp'],
    ['run', 'spin-warp', '--phantom', FEW_SPINS],
  ])
    expect(toppeSim(args, own).status).toBe(0);
  cpSync(join(RELEASED, 'converted'), join(own, 'scan'), { recursive: true });
  for (const name of ['gre.seq', 'tse.seq']) cpSync(join(RELEASED, 'gre.seq'), join(own, name));
});

function project(page: string) {
  const folder = installIn(scratch());
  const makesItsOwn = (name: string) => textOf(page).includes(`toppe-sim example spin-warp --out ${name}`);
  for (const name of readdirSync(own).filter((name) => !makesItsOwn(name)))
    cpSync(join(own, name), join(folder, name), { recursive: true });
  return folder;
}

/** A few spins stand for a built-in or large phantom, which takes seconds, and nothing goes to a cluster. */
function cheaply(args: string[], cwd: string) {
  if (!['run', 'bench'].includes(args[0])) return args;
  const words = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const without = (...flags: string[]) =>
    words.filter((word, i) => !flags.includes(word.split('=')[0]) && !flags.includes(words[i - 1]));
  const phantom = words.includes('--phantom') ? words[words.indexOf('--phantom') + 1] : 'brain';
  return BUILTIN_PHANTOMS.includes(phantom) || statSync(join(cwd, phantom)).size > 100_000
    ? [...without(...CLUSTER, '--phantom', '--voxel'), '--phantom', FEW_SPINS, '--threads', '1']
    : without(...CLUSTER);
}

describe('the docs', () => {
  const withCommands = PAGES.filter((page) => page !== 'README.md' && /^```sh/m.test(textOf(page)));
  test.each(withCommands)('%s: its commands succeed, and print what it shows', (page) => {
    expect(() => followPage(textOf(page), project(page), cheaply)).not.toThrow();
  });

  const samples = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], i) => [page, i + 1, code]),
  );
  test.each(samples)('%s: sample %i runs', (_page, _number, code) => {
    const cwd = installIn(scratch());
    cpSync(join(own, 'spin-warp'), join(cwd, 'spin-warp'), { recursive: true });
    writeFileSync(join(cwd, 'sample.mjs'), transformSync(code, { loader: 'ts' }).code);
    const { status, stderr } = spawnSync(process.execPath, ['sample.mjs'], { cwd, encoding: 'utf8' });
    expect(status, stderr).toBe(0);
  });

  test("the README's first command, as it stands, leaves a Pfile, an image and a report", () => {
    const cwd = scratch();
    followPage(textOf('README.md'), cwd);
    expect(readdirSync(cwd).sort()).toEqual(['P00001.7', 'spin-warp', 'spin-warp.html', 'spin-warp.png']);
  });

  test('the README lists every command', () => {
    const commands = toppeSim(['--help']).stdout.match(/(?<=^ {2})[a-z]+(?= \[options)/gm);
    expect(commands).toContain('run');
    const listed = textOf('README.md').match(/(?<=`(toppe-sim )?)[a-z]+(?=[ `])/g);
    expect(commands.filter((name) => !listed.includes(name))).toEqual([]);
  });

  test('a command that fails, or prints something else, is noticed', () => {
    const follow = (text: string) => () => followPage(text, scratch());
    expect(follow('```sh\ntoppe-sim check nothing\n```')).toThrow('ended with 1');
    expect(follow('```sh\ntoppe-sim example\n```\n```text output\nspin-wrap\n```')).toThrow('spin-wrap');
  });
});
