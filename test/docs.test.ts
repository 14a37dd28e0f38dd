import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { scratch, toppeSim } from './support/cli.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page: string) => readFileSync(join(ROOT, page), 'utf8');

/** A user's project, with the package installed and the example scan written. */
function project() {
  const folder = scratch();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/toppe-sim'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/fast-check'), join(folder, 'node_modules/fast-check'), 'junction');
  expect(toppeSim(['example', 'spin-warp', '--out', 'spin-warp'], folder).status).toBe(0);
  return folder;
}

describe('the docs', () => {
  const samples = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], i) => [page, i + 1, code]),
  );

  test.each(samples)('%s, sample %i runs', (_page, _number, code) => {
    const cwd = project();
    writeFileSync(join(cwd, 'sample.mjs'), transformSync(code, { loader: 'ts' }).code);
    const { status, stderr } = spawnSync(process.execPath, ['sample.mjs'], { cwd, encoding: 'utf8' });
    expect(status, stderr).toBe(0);
  });

  test("the README's first command leaves a Pfile, an image and a report", () => {
    const commands = /^npm ci && (.*)$/m.exec(textOf('README.md'))[1].split(' && ');
    const cwd = scratch();
    for (const command of commands) {
      const { status, stderr } = toppeSim(command.replace('npx toppe-sim ', '').split(' '), cwd);
      expect(status, stderr).toBe(0);
    }
    expect(readdirSync(cwd).sort()).toEqual(['P00001.7', 'spin-warp', 'spin-warp.html', 'spin-warp.png']);
  });

  test.each(PAGES)('%s links only to files that exist, and the manual lists it', (page) => {
    const targets = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]+)[^)]*\)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
    if (page.startsWith('docs/') && page !== 'docs/README.md')
      expect(textOf('docs/README.md')).toContain(`](${relative('docs', page)})`);
  });
});
