// Builds dist/app.html: the page, with the command's code bundled for a Web Worker.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { EXAMPLES } from '../sims/index.js';
import type { AppPayload } from '../src/app/messages.js';
import { htmlDocument } from '../src/report/html.js';

const platform = (name: string): string => resolve(`src/app/platform/${name}.ts`);

/** What stands for each of Node's modules. The rest are empty, and a test holds that the page uses none of them. */
export const STAND_INS: Record<string, string | undefined> = {
  buffer: platform('buffer'),
  crypto: platform('crypto'),
  events: 'events/events.js',
  fs: platform('fs'),
  'fs/promises': platform('fs-promises'),
  module: platform('module'),
  os: platform('os'),
  path: 'path-browserify',
  stream: 'readable-stream',
  string_decoder: 'string_decoder/lib/string_decoder.js',
  'timers/promises': platform('timers'),
  zlib: platform('zlib'),
};

const withoutNode: Plugin = {
  name: 'without-node',
  setup(bundler) {
    bundler.onResolve({ filter: /^(node:)?[a-z_/]+$/ }, ({ path }) =>
      isBuiltin(path) ? { path: path.replace('node:', ''), namespace: 'node' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'node' }, ({ path }) => {
      const standIn = STAND_INS[path] && `require(${JSON.stringify(STAND_INS[path])})`;
      return {
        contents: `module.exports = ${standIn ?? (path === 'process' ? path : '{}')};`,
        resolveDir: '.',
      };
    });
    bundler.onResolve({ filter: /\/host\.js$/ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path) === resolve('src/solver/pool/host.js')
        ? { path: platform('pool-host') }
        : undefined,
    );
    bundler.onResolve({ filter: /^h5wasm$/ }, () => ({ path: platform('h5wasm') }));
  },
};

export const IN_WORKER: BuildOptions = {
  plugins: [withoutNode],
  inject: [platform('globals')],
  define: { 'import.meta.url': '""' },
  alias: { tar: 'tar/parse' },
};

const packages = new Set(['h5wasm']);

/** Gives the script, and then the style if there is one. */
async function bundle(entry: string, more: BuildOptions = {}): Promise<string[]> {
  const { outputFiles, metafile } = await build({
    ...more,
    entryPoints: [entry],
    outdir: 'dist',
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    legalComments: 'none',
    write: false,
    metafile: true,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const name = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input)?.[1];
    if (name) packages.add(name);
  }
  return outputFiles.map(({ text }) => text);
}

/** It takes seconds to pack, and so is kept from build to build. */
async function hdf5Library(): Promise<Uint8Array<ArrayBuffer>> {
  const [source, kept] = ['node_modules/h5wasm/dist/esm/hdf5_hl.js', 'build/h5wasm.js.gz'];
  if (existsSync(kept) && statSync(kept).mtimeMs > statSync(source).ctimeMs)
    return new Uint8Array(readFileSync(kept));
  const [script] = await bundle(source, {
    globalName: 'h5wasm',
    charset: 'utf8',
    define: { 'import.meta.url': 'location.href' },
  });
  const packed = gzipSync(script);
  mkdirSync('build', { recursive: true });
  writeFileSync(kept, packed);
  return new Uint8Array(packed);
}

/** A package without such a file states its licence in its README. */
function licenceOf(name: string): string {
  const folder = join('node_modules', name);
  const files = readdirSync(folder);
  const file = files.find((f) => /^licen[cs]e/i.test(f)) ?? files.find((f) => /^readme/i.test(f))!;
  const text = readFileSync(join(folder, file), 'utf8');
  return `${name}\n\n${(/^readme/i.test(file) ? text.slice(text.search(/^#+ licen[cs]e/im)) : text).trim()}`;
}

export async function buildApp(): Promise<void> {
  const [[script, style], [engine], [worker], hdf5] = await Promise.all([
    bundle('src/app/page/main.ts'),
    bundle('src/app/engine/main.ts', IN_WORKER),
    bundle(platform('pool-worker'), IN_WORKER),
    hdf5Library(),
  ]);
  const bytesOf = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(text);
  const built = ['kernels.wasm', 'page.js', 'page.css'].map((name) => [
    name,
    new Uint8Array(readFileSync(join('dist', name))),
  ]);
  const app: AppPayload = {
    version: (JSON.parse(readFileSync('package.json', 'utf8')) as { version: string }).version,
    examples: Object.fromEntries(Object.entries(EXAMPLES).map(([name, { summary }]) => [name, summary])),
    licences: [
      `toppe-sim\n\n${readFileSync('LICENSE', 'utf8').trim()}`,
      ...[...packages].sort().map(licenceOf),
    ].join('\n\n\n'),
    built: {
      'engine.js': bytesOf(engine),
      'worker.js': bytesOf(worker),
      'h5wasm.js.gz': hdf5,
      ...Object.fromEntries(built),
    },
  };
  writeFileSync(
    'dist/app.html',
    htmlDocument({ title: 'toppe-sim', script, style, payloads: { app }, withWorkers: true }),
  );
}
