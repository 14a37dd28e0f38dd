// adc-samples.json: what a Pulseq file states and TOPPE's files cannot. docs/how-to/pulseq.md has the format.
import { remembered } from '../../math/memo.js';
import { wrapped } from '../../math/scalars.js';
import { COLUMN } from '../columns.js';
import { FULL_SCALE, RASTER_US } from '../constants.js';
import type { Diagnostic } from '../diagnostic.js';
import { LABEL_NAMES, PULSE_USES, statedAdcEvents } from '../model.js';
import type { AdcEvent, Labels, Loop, Scan, StatedPulse, Waveform } from '../model.js';
import { decodeText } from '../text.js';

export const ADC_SAMPLES_FILE = 'adc-samples.json';
const FORMAT = 'toppe-sim adc-samples';
const VERSION = 1;

const tidy = (value: number): number => Number(value.toFixed(6));
const valueAt = ({ values, columns }: Loop, row: number, column: number): number =>
  values[(row - 1) * columns + column];
const slotAt = (loop: Loop, row: number): number[] =>
  [COLUMN.slice, COLUMN.echo, COLUMN.view].map((column) => valueAt(loop, row, column));
const receivePhaseRad = (loop: Loop, row: number): number =>
  (Math.PI * valueAt(loop, row, COLUMN.receivePhase)) / FULL_SCALE;

export function writeAdcSamples(scan: Scan): string {
  const { loop, modules, stated } = scan;
  const adcEvents = statedAdcEvents(scan) ?? [];
  const layouts = new Map<string, number>();
  const modulations = new Map<Float32Array, number>();
  const events = adcEvents.map(
    ({ row, samples, firstSampleUs, dwellUs, phaseRad, frequencyHz, modulationRad }) => {
      const layout = JSON.stringify({
        samples,
        first: tidy(firstSampleUs / RASTER_US - 0.5),
        step: tidy(dwellUs / RASTER_US),
        frequencyHz,
        modulation: modulationRad && remembered(modulations, modulationRad, () => modulations.size),
      });
      const leftRad = tidy(wrapped(phaseRad - receivePhaseRad(loop, row)));
      return [row, ...slotAt(loop, row), remembered(layouts, layout, () => layouts.size), leftRad];
    },
  );
  const pulses = modules.flatMap(({ mod }, m) =>
    mod.waveforms.flatMap(({ pulses = [] }, w) =>
      pulses.map((pulse) => ({ module: m + 1, waveform: w + 1, ...pulse })),
    ),
  );
  const names = LABEL_NAMES.filter((name) => adcEvents[0]?.labels?.[name] !== undefined);
  const labels = Object.fromEntries(names.map((name) => [name, adcEvents.map((e) => e.labels?.[name] ?? 0)]));
  const shapes = Array.from(modulations.keys(), (shape) => Array.from(shape, tidy));
  const lines = (items: string[]): string => `[${items.map((item) => `\n    ${item}`).join(',')}\n  ]`;
  const list = (items: unknown[]): string => lines(items.map((item) => JSON.stringify(item)));
  return `{
  "format": "${FORMAT}",
  "version": ${VERSION},
  "fovMm": ${JSON.stringify(stated?.fovMm ?? null)},
  "pulses": ${list(pulses)},
  "layouts": ${lines([...layouts.keys()])},
  "modulationsRad": ${list(shapes)},
  "columns": ["row", "slice", "echo", "view", "layout", "phaseRad"],
  "events": ${list(events)},
  "labels": ${JSON.stringify(labels)}
}
`;
}

/** Why the file cannot be believed. */
class Unusable extends Error {}

function demand(holds: unknown, why: string): asserts holds {
  if (!holds) throw new Unusable(why);
}

function fieldsOf(value: unknown, what: string): Record<string, unknown> {
  demand(typeof value === 'object' && value !== null, `${what} is no object`);
  return value as Record<string, unknown>;
}

function listOf(value: unknown, what: string): unknown[] {
  demand(Array.isArray(value), `${what} is no list`);
  return value;
}

function numbersOf(value: unknown, what: string, count?: number): number[] {
  const list = listOf(value, what);
  demand(list.every(Number.isFinite), `${what} holds something other than numbers`);
  demand(list.length === (count ?? list.length), `${what} has ${list.length} values, and not ${count}`);
  return list as number[];
}

function readLayouts(fields: Record<string, unknown>): Omit<AdcEvent, 'row' | 'phaseRad'>[] {
  const shapes = listOf(fields.modulationsRad ?? [], '"modulationsRad"').map((shape) =>
    Float32Array.from(numbersOf(shape, 'a modulation')),
  );
  return listOf(fields.layouts, '"layouts"').map((item) => {
    const { modulation, ...layout } = fieldsOf(item, 'a layout');
    const given = [layout.samples, layout.first, layout.step, layout.frequencyHz];
    const [samples, first, step, frequencyHz] = numbersOf(given, 'a layout');
    demand(Number.isInteger(samples) && samples > 0 && step >= 1e-4, 'a layout has no samples or no step');
    const modulationRad = typeof modulation === 'number' ? shapes[modulation] : undefined;
    demand(modulation === undefined || modulationRad?.length === samples, 'a modulation does not fit');
    const [firstSampleUs, dwellUs] = [(first + 0.5) * RASTER_US, step * RASTER_US];
    return { samples, firstSampleUs, dwellUs, frequencyHz, ...(modulationRad && { modulationRad }) };
  });
}

function readEvents(fields: Record<string, unknown>, { loop, modules }: Scan): AdcEvent[] {
  const layouts = readLayouts(fields);
  const daqSamples = (row: number): number | undefined => {
    const module = modules[valueAt(loop, row, COLUMN.module) - 1];
    return module?.hasDaq && valueAt(loop, row, COLUMN.acquire) !== 0 ? module.mod.samples : undefined;
  };
  let last = 1;
  const events = listOf(fields.events, '"events"').map((item): AdcEvent => {
    const [row, slice, echo, view, index, leftRad] = numbersOf(item, 'an event', 6);
    demand(Number.isInteger(row) && row >= last && row <= loop.rows, `row ${row} is out of place`);
    last = row;
    const [layout, samples] = [layouts[index], daqSamples(row)];
    demand(layout, `there is no layout ${index}`);
    const sameSlot = slotAt(loop, row).join() === [slice, echo, view].join();
    demand(samples !== undefined && sameSlot, `row ${row} does not acquire into the slot that it lists`);
    const lastUs = layout.firstSampleUs + (layout.samples - 1) * layout.dwellUs;
    demand(layout.firstSampleUs >= 0 && lastUs <= samples * RASTER_US, `row ${row} lacks its samples`);
    return { row, ...layout, phaseRad: leftRad + receivePhaseRad(loop, row) };
  });
  const listed = new Set(events.map(({ row }) => row));
  for (let row = 1; row <= loop.rows; row++)
    demand(listed.has(row) || daqSamples(row) === undefined, `row ${row} acquires, and is not listed`);

  const columns = fieldsOf(fields.labels ?? {}, '"labels"');
  for (const name of LABEL_NAMES.filter((name) => name in columns)) {
    numbersOf(columns[name], `the label ${name}`, events.length).forEach((value, i) => {
      demand(Number.isInteger(value), `the label ${name} is ${value}`);
      ((events[i].labels ??= {}) as Labels)[name] = value;
    });
  }
  return events;
}

function readPulses(list: unknown, { modules }: Scan): [Waveform, StatedPulse][] {
  return listOf(list, '"pulses"').map((item) => {
    const pulse = fieldsOf(item, 'a pulse');
    const given = [pulse.module, pulse.waveform, pulse.fromUs, pulse.toUs, pulse.centreUs];
    const [module, index, fromUs, toUs, centreUs] = numbersOf(given, 'a pulse');
    const { hasRf, mod } = modules[module - 1] ?? {};
    const waveform = hasRf && mod.waveforms[index - 1];
    demand(waveform && fromUs <= toUs && toUs <= (mod.samples + 1) * RASTER_US, 'a pulse fits no RF module');
    const use = PULSE_USES.find((known) => known === pulse.use);
    return [waveform, { fromUs, toUs, centreUs, ...(use && { use }) }];
  });
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Unusable('it is not valid JSON');
  }
}

/** Adds what the file states to the scan beside it. One that does not fit the scan is set aside whole, with a warning. */
export function readAdcSamples(bytes: Uint8Array, file: string, warnings: Diagnostic[], scan: Scan): void {
  try {
    const fields = fieldsOf(parse(decodeText(bytes, file)), 'it');
    demand(fields.format === FORMAT, 'it is not what convert writes');
    demand(fields.version === VERSION, `only version ${VERSION} can be read`);
    const fovMm = fields.fovMm ? numbersOf(fields.fovMm, '"fovMm"', 3) : undefined;
    const [adcEvents, pulses] = [readEvents(fields, scan), readPulses(fields.pulses ?? [], scan)];
    scan.stated = { adcEvents, ...(fovMm && { fovMm }) };
    for (const [waveform, pulse] of pulses) (waveform.pulses ??= []).push(pulse);
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    warnings.push({
      rule: 'adc-samples',
      severity: 'warning',
      message: `the file is ignored, and the readouts are found from the gradients: ${error.message}`,
      remedy: 'convert the .seq file again; or, if you have edited the scan since, delete this file',
      file,
      count: 1,
    });
  }
}
