import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/follow-page.js';
import * as library from '../../src/index.js';
import * as testing from '../../src/testing/index.js';
import { PAGES, textOf } from './pages.js';

const proseOf = (page: string) => textOf(page).replace(/^ *```[^]*?^ *```|^ {4}.*/gm, '');

/** As GitHub makes them. */
function anchorsOf(page: string) {
  const slugs = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, i) => {
    const earlier = slugs.slice(0, i).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

const linksOf = (page: string) =>
  [...proseOf(page).matchAll(/(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)/g)].map(([, file, anchor]) => ({
    file: file ? posix.join(posix.dirname(page), file) : page,
    anchor,
  }));

test.each(PAGES)('%s links only to files and headings that exist', (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('the manual lists every page, and shows every picture', () => {
  const targets = (pages: string[]) => pages.flatMap(linksOf).map(({ file }) => file);
  const listed = targets(['README.md', 'docs/README.md', 'docs/reference/api/README.md']);
  expect(PAGES.filter((page) => page !== 'README.md' && !listed.includes(page))).toEqual([]);
  const shown = targets(PAGES);
  const pictures = readdirSync(join(ROOT, 'docs/pictures'), { recursive: true }).filter((name) =>
    name.includes('.'),
  );
  expect(pictures.filter((name) => !shown.includes(`docs/pictures/${name.replaceAll('\\', '/')}`))).toEqual(
    [],
  );
});

test('the API reference, which `npm run build` writes, has every export', () => {
  const index = textOf('docs/reference/api/README.md');
  const names = Object.keys({ ...library, ...testing });
  expect(names.filter((name) => !index.includes(`| [\`${name}\`]`))).toEqual([]);
  expect(textOf('docs/reference/api/run.md')).toContain(
    'function simulate(scan: Scan, options?: SimulateOptions)',
  );
});
