// npx in a checkout runs `prepare` before every command. This succeeds then, so that it does not build each time.
import { existsSync } from 'node:fs';
import process from 'node:process';

process.exitCode = process.env.npm_command === 'exec' && existsSync('dist/cli.cjs') ? 0 : 1;
