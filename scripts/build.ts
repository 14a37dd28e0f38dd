// Builds dist/: the kernels, the library, the command, the worker, the report page, the app and, with --types,
// the declarations and the API reference.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { buildApp } from './build-app.js';

const KERNELS = 'src/solver/kernels';
const WASM = 'dist/kernels.wasm';

function buildKernels(): void {
  const sources = [
    ...readdirSync(KERNELS).map((name) => join(KERNELS, name)),
    'src/solver/simd/layout.ts',
    'src/solver/thresholds.ts',
  ];
  const edited = Math.max(...sources.map((path) => statSync(path).mtimeMs));
  if (existsSync(WASM) && statSync(WASM).mtimeMs > edited) return;
  const flags =
    '-O3 --noAssert --runtime stub --enable simd --importMemory --use abort= --disableWarning 112'.split(' ');
  const compiler = createRequire(import.meta.url).resolve('assemblyscript/bin/asc.js');
  execFileSync(process.execPath, [compiler, join(KERNELS, 'index.ts'), '--outFile', WASM, ...flags], {
    stdio: 'inherit',
  });
}

const FOR_NODE: BuildOptions = { outdir: 'dist', bundle: true, platform: 'node', target: 'node20' };

/** The command and the worker are single CommonJS files, so that a thread starts without resolving modules. */
function buildPrograms(entryPoints: Record<string, string>, more: BuildOptions = {}): Promise<unknown> {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object };
  return build({
    ...FOR_NODE,
    entryPoints,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    external: Object.keys(dependencies),
    define: { 'import.meta.url': '__filename' },
    ...more,
  });
}

async function buildBundles(): Promise<void> {
  rmSync('dist/chunks', { recursive: true, force: true });
  await build({
    ...FOR_NODE,
    entryPoints: { index: 'src/index.ts', testing: 'src/testing/index.ts' },
    format: 'esm',
    splitting: true,
    packages: 'external',
    chunkNames: 'chunks/[name]-[hash]',
  });
  await buildPrograms({ worker: 'src/solver/pool/worker.ts' });
  const licence = readFileSync('node_modules/commander/LICENSE', 'utf8');
  await buildPrograms(
    { cli: 'src/cli/main.ts' },
    { footer: { js: `/*! This file includes commander.\n\n${licence}*/` } },
  );
  chmodSync('dist/cli.cjs', 0o755);
  await build({
    entryPoints: { page: 'src/report/page/main.ts' },
    outdir: 'dist',
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
  });
}

mkdirSync('dist', { recursive: true });
buildKernels();
await buildBundles();
await buildApp();
if (process.argv.includes('--types')) {
  const { writeDeclarations } = await import('./declarations.js');
  const { writeApiReference } = await import('./api-reference.js');
  writeApiReference(writeDeclarations());
}
