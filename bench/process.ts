import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export interface Measured {
  seconds: number;
  stdout: string;
  /** Only for Node. */
  peakMb: number;
}

const built = (name: string): URL => new URL(`../dist/${name}`, import.meta.url);

const REPORT_MEMORY = new URL('report-memory.js', import.meta.url).href;

/** Times a whole process. With several tries, it keeps the fastest: noise only ever adds time. */
export function measure([program, ...args]: string[], tries = 1): Measured {
  // Node reads extra certificates at every start, though nothing here uses the network.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const once = (): Measured => {
    const startMs = performance.now();
    const { status, output, error } = spawnSync(program, args, {
      env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      maxBuffer: 1 << 28,
    });
    const seconds = (performance.now() - startMs) / 1000;
    if (status !== 0)
      throw new Error(`${[program, ...args].join(' ')} failed:\n${error?.message ?? output[2]}`);
    return { seconds, stdout: output[1] ?? '', peakMb: (Number(output[3]) * 1024) / 1e6 };
  };
  return Array.from({ length: tries }, once).reduce((best, next) =>
    next.seconds < best.seconds ? next : best,
  );
}

export const toppeSim = (args: string[], tries = 1): Measured =>
  measure([process.execPath, '--import', REPORT_MEMORY, fileURLToPath(built('cli.cjs')), ...args], tries);

/** Runs a program in which `sim` is the built library and `args` are its arguments. */
export function withLibrary(source: string, args: string[], tries = 1): Measured {
  const program = `import * as sim from ${JSON.stringify(built('index.js').href)}; const args = process.argv.slice(1); ${source}`;
  return measure(
    [process.execPath, '--import', REPORT_MEMORY, '--input-type=module', '--eval', program, ...args],
    tries,
  );
}
