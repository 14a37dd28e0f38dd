#!/usr/bin/env node
import { define as app } from './commands/app.js';
import { define as bench } from './commands/bench.js';
import { define as check } from './commands/check.js';
import { define as compare } from './commands/compare.js';
import { define as convert } from './commands/convert.js';
import { define as diff } from './commands/diff.js';
import { define as example } from './commands/example.js';
import { define as merge } from './commands/merge.js';
import { define as plot } from './commands/plot.js';
import { define as recon } from './commands/recon.js';
import { define as run } from './commands/run.js';
import { define as trace } from './commands/trace.js';
import { define as view } from './commands/view.js';
import { main } from './program.js';

void main({ run, check, trace, plot, view, recon, compare, convert, diff, example, app, merge, bench });
