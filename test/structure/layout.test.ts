import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { groupBy } from '../../src/math/lists.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const filesUnder = (folder: string): string[] =>
  readdirSync(ROOT + folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesUnder(`${folder}/${entry.name}`) : `${folder}/${entry.name}`,
  );

const SOURCES = new Map(
  filesUnder('src')
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [file, readFileSync(ROOT + file, 'utf8')]),
);

/** What a file imports or exports from, types and lazy imports too: paths from the root, and the names of packages. */
const importsOf = (file: string, text: string) =>
  [...text.matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)].map(([, name]) =>
    name.startsWith('.') ? `${posix.join(posix.dirname(file), name).replace(/\.js$/, '')}.ts` : name,
  );

const IMPORTS = new Map([...SOURCES].map(([file, text]) => [file, importsOf(file, text)]));

function circlesIn(imports: Map<string, string[]>) {
  const circles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' → '));
    else if (!done.has(file)) imports.get(file)?.forEach((next) => visit(next, [...path, file]));
    done.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

test('a circle of types is found', () => {
  const imports = new Map([
    ['a/x.ts', importsOf('a/x.ts', "import type {\n  Y,\n} from '../b/y.js';")],
    ['b/y.ts', importsOf('b/y.ts', "export * from '../a/x.js';")],
  ]);
  expect(circlesIn(imports)).toEqual(['a/x.ts → b/y.ts → a/x.ts']);
});

test('no imports run in a circle', () => {
  expect(IMPORTS.get('src/solver/solve.ts')).toContain('src/solver/solvers.ts');
  expect(circlesIn(IMPORTS)).toEqual([]);
});

test('no folder holds more than 20 files', () => {
  const folders = groupBy(
    ['src', 'test', 'docs', 'bench', 'scripts', 'sims'].flatMap(filesUnder),
    posix.dirname,
  );
  expect([...folders].filter(([, files]) => files.length > 20).map(([folder]) => folder)).toEqual([]);
});

test('the solvers reach Node only through the pool', () => {
  const isPool = (file: string) => file.startsWith('src/solver/pool/');
  const reached = new Set(
    [...SOURCES.keys()].filter((file) => file.startsWith('src/solver/') && !isPool(file)),
  );
  for (const file of reached)
    for (const next of IMPORTS.get(file) ?? []) if (!isPool(next)) reached.add(next);
  expect(reached).toContain('src/physics/bloch.ts');
  expect([...reached].filter((name) => !SOURCES.has(name))).toEqual([]);
  expect([...reached].filter((file) => /\bprocess\.\w|\bBuffer\b/.test(SOURCES.get(file)!))).toEqual([]);
});

test('each type name has one meaning', () => {
  const declared = [...SOURCES].flatMap(([file, text]) =>
    [...text.matchAll(/^(?:export )?(?:abstract )?(?:interface|type|class) (\w+)/gm)].map(([, name]) => ({
      name,
      file,
    })),
  );
  const twice = [...groupBy(declared, ({ name }) => name)].filter(([, places]) => places.length > 1);
  expect(twice.map(([name, places]) => `${name}: ${places.map(({ file }) => file).join(', ')}`)).toEqual([]);
});
