import { whole } from '../../checks/format.js';
import { inputError } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';

/** What a browser's tab holds with ease. docs/how-to/viewing.md lists them. */
const PAGE_LIMITS = { rows: 6_000_000, 'waveform samples': 25_000_000 };

export function demandFitsPage({ loop, modules }: Scan): void {
  const mods = [...new Set(modules.map(({ mod }) => mod))];
  const samples = mods.reduce((sum, mod) => sum + mod.samples * mod.waveforms.length, 0);
  for (const [what, count] of [
    ['rows', loop.rows],
    ['waveform samples', samples],
  ] as const) {
    if (count <= PAGE_LIMITS[what]) continue;
    const message = `the scan has ${whole(count)} ${what}, and a page holds ${whole(PAGE_LIMITS[what])}`;
    throw inputError('too-large', message, { remedy: 'draw some of its rows with plot' });
  }
}
