// The long fuzz run: npm run fuzz -- [target…] [--cases n] [--seed n]. Inputs that fail are saved in reports/fuzz/.
import { mkdirSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Fuzzer, TARGETS } from './harness.js';

const FAILURES = 'reports/fuzz';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { cases: { type: 'string', default: '50000' }, seed: { type: 'string', default: '2' } },
});
const [cases, seed] = [values.cases, values.seed].map(Number);
if (!(cases >= 1 && Number.isInteger(seed)) || positionals.some((name) => !TARGETS.has(name))) {
  console.error(`Usage: npm run fuzz -- [${[...TARGETS.keys()].join('|')}]… [--cases n] [--seed n]`);
  process.exit(2);
}

const fuzzer = new Fuzzer();
try {
  for (const [name, path] of TARGETS) {
    if (positionals.length > 0 && !positionals.includes(name)) continue;
    const { read, refused, failures } = await fuzzer.run(path, cases, seed);
    console.log(`${name}: ${read} read, ${refused} refused, ${failures.length} failed`);
    for (const { index, bytes, why } of failures) {
      const file = `${FAILURES}/${name}-${seed}-${index}`;
      mkdirSync(FAILURES, { recursive: true });
      writeFileSync(file, bytes);
      console.log(`  ${file}: ${why}`);
      process.exitCode = 1;
    }
  }
} finally {
  fuzzer.close();
}
