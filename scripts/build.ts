// Builds dist/: the kernels, the library, the command, the worker, the report page and, with --types, the declarations.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';

const KERNELS = 'src/solver/kernels';
const WASM = 'dist/kernels.wasm';

function runTool(path: string, args: string[]): void {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve(path), ...args], {
    stdio: 'inherit',
  });
}

function buildKernels(): void {
  const sources = [...readdirSync(KERNELS).map((name) => join(KERNELS, name)), 'src/solver/simd/layout.ts'];
  const edited = Math.max(...sources.map((path) => statSync(path).mtimeMs));
  if (existsSync(WASM) && statSync(WASM).mtimeMs > edited) return;
  const flags =
    '-O3 --noAssert --runtime stub --enable simd --importMemory --use abort= --disableWarning 112'.split(' ');
  runTool('assemblyscript/bin/asc.js', [join(KERNELS, 'index.ts'), '--outFile', WASM, ...flags]);
}

const FOR_NODE: BuildOptions = { outdir: 'dist', bundle: true, platform: 'node', target: 'node20' };

/** commander asks for child_process at once, though we never use that feature. Loading it takes a twentieth of a short `check`. */
const lazyChildProcess: Plugin = {
  name: 'lazy-child-process',
  setup(build) {
    build.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      importer.includes('node_modules') ? { path, namespace: 'lazy' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'lazy' }, () => ({
      contents: `module.exports = new Proxy({}, { get: (_, name) => require('child_process')[name] });`,
    }));
  },
};

/** The command and the worker are single CommonJS files, which Node starts much sooner than ES modules. */
function buildPrograms(entryPoints: Record<string, string>, more: BuildOptions = {}): Promise<unknown> {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object };
  return build({
    ...FOR_NODE,
    entryPoints,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    external: Object.keys(dependencies),
    define: { 'import.meta.url': '__filename' },
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    ...more,
  });
}

function saveBytecode(): void {
  const scan = join(mkdtempSync(join(tmpdir(), 'toppe-sim-build-')), 'scan');
  const node = (...args: string[]): unknown => execFileSync(process.execPath, args);
  try {
    node('dist/cli.cjs', 'example', 'spin-warp', '--out', scan);
    node('--import', 'tsx', 'scripts/save-bytecode.ts', 'check', scan);
  } finally {
    rmSync(dirname(scan), { recursive: true, force: true });
  }
}

async function buildBundles(): Promise<void> {
  // V8 would take old bytecode for that of any new code of the same length.
  rmSync('dist/check.cjs.bytecode', { force: true });
  rmSync('dist/chunks', { recursive: true, force: true });
  await build({
    ...FOR_NODE,
    entryPoints: { index: 'src/index.ts', testing: 'src/testing/index.ts' },
    format: 'esm',
    splitting: true,
    packages: 'external',
    chunkNames: 'chunks/[name]-[hash]',
  });
  await buildPrograms({ cli: 'src/cli/entries/cli.ts', worker: 'src/solver/pool/worker.ts' });
  chmodSync('dist/cli.cjs', 0o755);
  const licence = readFileSync('node_modules/commander/LICENSE', 'utf8');
  await buildPrograms(
    { check: 'src/cli/entries/check.ts', commands: 'src/cli/entries/commands.ts' },
    { plugins: [lazyChildProcess], footer: { js: `/*! This file includes commander.\n\n${licence}*/` } },
  );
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
saveBytecode();
if (process.argv.includes('--types')) {
  rmSync('dist/types', { recursive: true, force: true });
  runTool('typescript/bin/tsc', ['--project', 'tsconfig.types.json']);
}
