#!/usr/bin/env node
import { createRequire } from 'node:module';
import { startCheck } from './quick-start.js';

if (process.argv[2] === 'check') startCheck();
else createRequire(import.meta.url)('./commands.cjs');
