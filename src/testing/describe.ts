import fc from 'fast-check';
import type { Spins } from '../phantom/model.js';
import { ALL_SPIN_PROPERTIES } from '../phantom/spins.js';
import type { Module, Scan } from '../scan/model.js';
import { PLAIN_ROW, rowsOf, type LoopRow } from './rows.js';

/** Has fast-check print `value` this way in a counterexample. Comparisons and copies do not see it. */
export function printedAs<T extends object>(value: T, describe: (value: T) => string): T {
  return Object.defineProperty(value, fc.toStringMethod, { value: () => describe(value) });
}

/** Such as "0 16384×6 0". */
function runs(samples: Int16Array): string {
  const found: [value: number, count: number][] = [];
  for (const value of samples) {
    const last = found.at(-1);
    if (last?.[0] === value) last[1]++;
    else found.push([value, 1]);
  }
  return found.map(([value, count]) => (count > 1 ? `${value}×${count}` : value)).join(' ');
}

export function describeModule({ file, durationUs, hasRf, hasDaq, triggerUs, mod }: Module): string {
  const [npre, rfres] = mod.intParams;
  const facts = [
    `${mod.samples} samples`,
    (hasRf || hasDaq) && `${hasRf ? 'RF' : 'DAQ'} for ${rfres} from ${npre}`,
    `gmax ${mod.gMaxGaussPerCm}`,
    durationUs > 0 && `${durationUs} µs`,
    triggerUs !== undefined && `trigger at ${triggerUs} µs`,
  ];
  const shapes = mod.waveforms.flatMap(({ rho, theta, gx, gy, gz }, index) =>
    Object.entries({ ...(hasRf && { rho: rho[0], theta: theta[0] }), gx, gy, gz })
      .filter(([, samples]) => samples.some((value) => value !== 0))
      .map(([name, samples]) => `\n    ${name}[${index + 1}]: ${runs(samples)}`),
  );
  return `${file}: ${facts.filter(Boolean).join(', ')}${shapes.join('')}`;
}

/** Only what differs from `PLAIN_ROW`. */
export function describeRow(row: LoopRow): string {
  const names = Object.keys(PLAIN_ROW) as (keyof LoopRow)[];
  const unusual = names.filter((name) => name === 'module' || String(row[name]) !== String(PLAIN_ROW[name]));
  return unusual.map((name) => `${name}=${String(row[name])}`).join(' ');
}

export function describeScan(scan: Scan): string {
  const lines = [
    `version ${scan.version} scan`,
    ...Object.entries(scan.timing).map(([name, us]) => `${name} ${us}`),
    ...scan.modules.map((module, index) => `module ${index + 1}, ${describeModule(module)}`),
    ...(scan.segments ?? []).map((modules, index) => `segment ${index + 1}: ${modules.join(' ')}`),
    ...rowsOf(scan).map((row, index) => `row ${index + 1}: ${describeRow(row)}`),
  ];
  return `${lines.join('\n  ')}\n`;
}

/** As the argument of `spinsFrom` that gives them. */
export function describeSpins(spins: Spins): string {
  const list = Array.from(spins.xMm, (_, i) => {
    const unusual = ALL_SPIN_PROPERTIES.filter(
      ({ key, fallback }) => (spins[key]?.[i] ?? fallback) !== fallback,
    );
    return `{${unusual.map(({ key }) => `${key}: ${spins[key]?.[i]}`).join(', ')}}`;
  });
  return `spinsFrom([${list.join(', ')}])`;
}
