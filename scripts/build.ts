// Builds dist/: the kernels, the library, the command, the worker, the report page and, with --types, the declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';

const KERNELS = 'src/solver/kernels';
const WASM = 'dist/kernels.wasm';

function runTool(path: string, args: string[]): void {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve(path), ...args], {
    stdio: 'inherit',
  });
}

function buildKernels(): void {
  if (!existsSync(KERNELS)) return;
  const sources = [...readdirSync(KERNELS).map((name) => join(KERNELS, name)), 'src/solver/layout.ts'];
  const edited = Math.max(...sources.map((path) => statSync(path).mtimeMs));
  if (existsSync(WASM) && statSync(WASM).mtimeMs > edited) return;
  const flags =
    '-O3 --noAssert --runtime stub --enable simd --importMemory --use abort= --disableWarning 112'.split(' ');
  runTool('assemblyscript/bin/asc.js', [join(KERNELS, 'index.ts'), '--outFile', WASM, ...flags]);
}

async function buildBundles(): Promise<void> {
  for (const name of readdirSync('dist')) if (name.endsWith('.js')) rmSync(join('dist', name));
  const entries = {
    index: 'src/index.ts',
    testing: 'src/testing/index.ts',
    cli: 'src/cli/main.ts',
    worker: 'src/solver/worker.ts',
  };
  await build({
    entryPoints: Object.fromEntries(Object.entries(entries).filter(([, path]) => existsSync(path))),
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
  });
  if (existsSync('dist/cli.js')) chmodSync('dist/cli.js', 0o755);
  if (!existsSync('src/report/page/main.ts')) return;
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
if (process.argv.includes('--types')) {
  rmSync('dist/types', { recursive: true, force: true });
  runTool('typescript/bin/tsc', ['--project', 'tsconfig.types.json']);
}
