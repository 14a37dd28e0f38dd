// Builds dist/: the kernels, the library, the command, the worker, the report page and, with --types, the declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';

const KERNELS = 'src/solver/kernels';
const WASM = 'dist/kernels.wasm';

function runTool(path: string, args: string[]): void {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve(path), ...args], {
    stdio: 'inherit',
  });
}

function buildKernels(): void {
  const sources = [...readdirSync(KERNELS).map((name) => join(KERNELS, name)), 'src/solver/layout.ts'];
  const edited = Math.max(...sources.map((path) => statSync(path).mtimeMs));
  if (existsSync(WASM) && statSync(WASM).mtimeMs > edited) return;
  const flags =
    '-O3 --noAssert --runtime stub --enable simd --importMemory --use abort= --disableWarning 112'.split(' ');
  runTool('assemblyscript/bin/asc.js', [join(KERNELS, 'index.ts'), '--outFile', WASM, ...flags]);
}

const FOR_NODE: BuildOptions = {
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  chunkNames: 'chunks/[name]-[hash]',
};

/** The command and the worker are bundled apart from the library, so that each starts with only the code that it uses. */
async function buildBundles(): Promise<void> {
  rmSync('dist/chunks', { recursive: true, force: true });
  await build({ ...FOR_NODE, entryPoints: { index: 'src/index.ts', testing: 'src/testing/index.ts' } });
  await build({ ...FOR_NODE, entryPoints: { cli: 'src/cli/main.ts' } });
  await build({ ...FOR_NODE, entryPoints: { worker: 'src/solver/worker.ts' } });
  chmodSync('dist/cli.js', 0o755);
  const page = { page: 'src/report/page/main.ts' };
  await build({
    entryPoints: page,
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
