#!/usr/bin/env node
// `check` has a small bundle of its own, because most of its time on a short scan goes into loading code.
import { createRequire } from 'node:module';

createRequire(import.meta.url)(process.argv[2] === 'check' ? './check.cjs' : './commands.cjs');
