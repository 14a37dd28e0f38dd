import { remembered } from '../../math/memo.js';
import { wrapped } from '../../math/scalars.js';
import { COLUMN } from '../../scan/columns.js';
import { FULL_SCALE, RASTER_US } from '../../scan/constants.js';
import type { Scan } from '../../scan/model.js';

export const SAMPLE_MAP_FILE = 'adc-samples.json';

const tidy = (value: number): number => Number(value.toFixed(6));

/** Where a converted scan's ADC samples lie in its frames, as the JSON that docs/pulseq.md describes. */
export function sampleMapOf({ loop, adcEvents = [] }: Scan): string {
  const layouts = new Map<string, number>();
  const modulations = new Map<Float32Array, number>();
  const events = adcEvents.map(
    ({ row, samples, firstSampleUs, dwellUs, phaseRad, frequencyHz, modulationRad }) => {
      const valueOf = (column: number): number => loop.values[(row - 1) * loop.columns + column];
      const layout = JSON.stringify({
        samples,
        first: tidy(firstSampleUs / RASTER_US - 0.5),
        step: tidy(dwellUs / RASTER_US),
        frequencyHz,
        modulation: modulationRad && remembered(modulations, modulationRad, () => modulations.size),
      });
      const slot = [COLUMN.slice, COLUMN.echo, COLUMN.view].map(valueOf);
      const leftRad = wrapped(phaseRad - (Math.PI * valueOf(COLUMN.receivePhase)) / FULL_SCALE);
      return JSON.stringify([row, ...slot, remembered(layouts, layout, () => layouts.size), tidy(leftRad)]);
    },
  );
  const list = (items: Iterable<string>): string =>
    `[${Array.from(items, (item) => `\n    ${item}`).join(',')}\n  ]`;
  const shapes = Array.from(modulations.keys(), (shape) => JSON.stringify(Array.from(shape, tidy)));
  return `{
  "format": "toppe-sim adc-samples",
  "version": 1,
  "layouts": ${list(layouts.keys())},
  "modulationsRad": ${list(shapes)},
  "columns": ["row", "slice", "echo", "view", "layout", "phaseRad"],
  "events": ${list(events)}
}
`;
}
