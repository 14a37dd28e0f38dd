// Takes the arguments of a `check`, runs it, and saves the bytecode of all that it used: see src/cli/entries/quick-start.ts.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { startCheck } from '../src/cli/entries/quick-start.js';

const script = startCheck(createRequire(resolve('dist/cli.cjs')));
process.on('exit', () => writeFileSync('dist/check.cjs.bytecode', script.createCachedData()));
