// A user's program. The install test compiles it against the installed package, and runs it.
import { check, loadScan, run, simulate, spinsFrom, type Simulation } from 'toppe-sim';

const scan = await loadScan('spin-warp');
const phantom = spinsFrom([{ xMm: 30, yMm: -50, t1Ms: 900, t2Ms: 20 }]);
const fast: Simulation = await simulate(scan, { phantom });
const reference = await simulate(scan, { phantom, solver: 'reference' });
const power = (values: Float32Array): number => values.reduce((sum, value) => sum + value * value, 0);
const error = Math.sqrt(
  power(fast.data.map((value, i) => value - reference.data[i])) / power(reference.data),
);
await run(scan, { out: 'library.7', threads: 2 });

// @ts-expect-error The declarations are real, and not `any`.
const wrong: string = fast.samples;
console.log(JSON.stringify({ ok: check(scan).ok, acquisitions: fast.acquisitions, samples: wrong, error }));
