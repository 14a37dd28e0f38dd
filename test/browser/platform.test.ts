import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { IN_WORKER, STAND_INS } from '../../scripts/build-app.js';

test("the page has a stand-in for all that its code takes from Node's modules", async () => {
  const entryPoints = ['src/app/engine/main.ts', 'src/app/platform/pool-worker.ts'];
  const { outputFiles } = await build({
    ...IN_WORKER,
    entryPoints,
    bundle: true,
    write: false,
    outdir: 'dist',
  });
  const missing = new Set();
  let found = 0;
  for (const { text } of outputFiles) {
    const modules = new Map(
      [...text.matchAll(/^ *\/\/ node:(\S+)\n *var (\w+)/gm)].map(([, name, loader]) => [loader, name]),
    );
    for (const [, alias, loader] of text.matchAll(/(\w+) = __toESM\((\w+)\(\)/g)) {
      const name = modules.get(loader);
      if (!name) continue;
      const standIn = STAND_INS[name] ? await import(STAND_INS[name]) : {};
      for (const [, member] of text.matchAll(new RegExp(`(?<![\\w./])${alias}\\.(\\w+)`, 'g'))) {
        found++;
        if (!(member in standIn || member in (standIn.default ?? {}) || member === 'default'))
          missing.add(`${name}.${member}`);
      }
    }
  }
  expect(found).toBeGreaterThan(50);
  expect([...missing]).toEqual([]);
});
