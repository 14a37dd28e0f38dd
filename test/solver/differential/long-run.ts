// npm run differential -- [--draws 1000] [--first 0] [--pulses 300] [--effects <in every nth draw>] [--without <source of error>] [--each]
import { parseArgs } from 'node:util';
import { median } from '../../../src/math/lists.js';
import { drawTrial, withoutSafeguard } from './trial.js';

const TOLERANCES = [0.01, 0.002];
const MOST_WARNED = 0.02;

const { values } = parseArgs({
  options: {
    draws: { type: 'string', default: '1000' },
    first: { type: 'string', default: '0' },
    pulses: { type: 'string', default: '300' },
    effects: { type: 'string', default: '0' },
    without: { type: 'string', default: '' },
    each: { type: 'boolean', default: false },
  },
});
const percent = (part: number) => `${(100 * part).toPrecision(2)} %`;

const outcomes = TOLERANCES.map(() => []);
for (let seed = Number(values.first); seed < Number(values.first) + Number(values.draws); seed++) {
  const trial = await drawTrial(seed, Number(values.pulses), (seed + 1) % Number(values.effects) === 0);
  for (const [i, tolerance] of TOLERANCES.entries()) {
    const startMs = performance.now();
    const outcome = await withoutSafeguard(values.without, () => trial(tolerance));
    outcomes[i].push(outcome);
    const { name, error, estimate, warned, fault } = outcome;
    if (fault || warned || values.each)
      console.log(
        `${seed} at ${tolerance}: ${fault ?? (warned ? 'warned' : 'ok')}, ${percent(error)} off, estimated ${percent(estimate)}, ${Math.round((performance.now() - startMs) / 1000)} s (${name})`,
      );
  }
}

for (const [i, all] of outcomes.entries()) {
  const errors = all.map(({ error }) => error);
  const [faults, warned] = [
    all.filter(({ fault }) => fault).length,
    all.filter(({ warned }) => warned).length,
  ];
  const ratios = all.filter(({ error }) => error > 1e-3).map(({ error, estimate }) => error / estimate);
  console.log(
    `Tolerance ${TOLERANCES[i]}, ${all.length} draws: median error ${percent(median(errors))}, worst ${percent(Math.max(...errors))}; ` +
      `${warned} warned, ${faults} failed. Above 0.1 %, the error was at most ${Math.max(0, ...ratios).toFixed(2)} × its estimate.`,
  );
  if (faults > 0 || warned > MOST_WARNED * all.length) process.exitCode = 1;
}
