// On a short scan, most of `check`'s time would go into compiling. So it has a small bundle of its own, whose bytecode the
// build saves. V8 ignores the bytecode of another version, and then compiles as usual.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

/** Runs the bundle, which `require` finds beside itself. The script that it gives can save its bytecode. */
export function startCheck(require = createRequire(import.meta.url)): Script {
  // Node 20 starts to optimise functions that are done before it is, and then waits for that.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=1500000');
  const filename = require.resolve('./check.cjs');
  const bytecode = `${filename}.bytecode`;
  const script = new Script(`(function (require, __filename) {${readFileSync(filename, 'utf8')}\n})`, {
    filename,
    cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
  });
  (script.runInThisContext() as (...values: unknown[]) => void)(require, filename);
  return script;
}
