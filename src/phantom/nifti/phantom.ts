import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { requireWithinLimit } from '../limits.js';
import type { ComplexField, Field, Tissue, TissuePhantom } from '../model.js';
import { FINITE, NOT_NEGATIVE, RELAXATION, fieldFault, type AllowedRange } from '../ranges.js';
import { foldTransmit } from './channels.js';
import { readDescription, type MapValue, type TissueEntry } from './description.js';
import { Maps, type ReadBeside } from './maps.js';

const MS_PER_S = 1000;

/** Resampling leaves a density map a little below 0 beside its edges. This share of its peak is let pass. */
const UNDERSHOOT = 0.05;

interface Reading {
  file: string;
  maps: Maps;
  /** The outcome for each distinct pair of B1+ and B1- lists. */
  folded: Map<string, ReturnType<typeof foldTransmit>>;
  diagnostics: Diagnostic[];
}

function withoutUndershoot(density: Float32Array): Float32Array {
  let [least, peak] = [0, 0];
  for (let i = 0; i < density.length; i++) {
    if (density[i] < least) least = density[i];
    else if (density[i] > peak) peak = density[i];
  }
  return least < 0 && least >= -UNDERSHOOT * peak ? density.map((value) => Math.max(value, 0)) : density;
}

async function readTissue(name: string, entry: TissueEntry, reading: Reading): Promise<Required<Tissue>> {
  const { file, maps, folded, diagnostics } = reading;
  const subjectOf = (key: string): string => `${key} of tissue ${quote(name)}`;
  const load = async (key: string, value: MapValue, factor = 1): Promise<ComplexField & { path: string }> => {
    if (typeof value === 'number') return { re: value * factor, im: 0, path: file };
    const { re, im = 0, path } = await maps.load(value, factor, subjectOf(key));
    return { re, im, path };
  };
  const refuse = (key: string, fault: string | undefined, path: string): void => {
    if (fault) throw inputError('phantom-value', `${subjectOf(key)} ${fault}`, { file: path });
  };
  const realFault = (im: Field): string | undefined =>
    typeof im !== 'number' && im.some((value) => value !== 0) ? 'is complex; it must be real' : undefined;

  const stored = await load('density', entry.density);
  const density = withoutUndershoot(stored.re as Float32Array);
  refuse('density', realFault(stored.im) ?? fieldFault(density, NOT_NEGATIVE, maps.grid), stored.path);
  if (density !== stored.re) {
    const message = `${subjectOf('density')} dips just below 0 in places, which are taken as 0`;
    diagnostics.push(finding('warning', 'phantom-value', message, { file: stored.path }));
  }

  const real = async (key: string, value: MapValue, range: AllowedRange, factor = 1): Promise<Field> => {
    const { re, im, path } = await load(key, value, factor);
    refuse(key, realFault(im) ?? fieldFault(re, range, maps.grid, density, factor), path);
    return re;
  };
  const channels = async (key: 'B1+' | 'B1-'): Promise<ComplexField[]> => {
    requireWithinLimit('channels', entry[key].length, file);
    const fields: ComplexField[] = [];
    for (const value of entry[key]) {
      const { re, im, path } = await load(key, value);
      for (const part of [re, im]) refuse(key, fieldFault(part, FINITE, maps.grid, density), path);
      fields.push({ re, im });
    }
    return fields;
  };

  const [transmit, receive] = [await channels('B1+'), await channels('B1-')];
  const key = JSON.stringify([entry['B1+'], entry['B1-']]);
  const fields = folded.get(key) ?? foldTransmit(transmit, receive);
  if (!folded.has(key) && fields.receive !== receive) maps.reserve(1 + 2 * receive.length);
  folded.set(key, fields);
  return {
    name,
    density,
    t1Ms: await real('T1', entry.T1, RELAXATION, MS_PER_S),
    t2Ms: await real('T2', entry.T2, RELAXATION, MS_PER_S),
    t2PrimeMs: await real("T2'", entry["T2'"] ?? entry.T2dash, RELAXATION, MS_PER_S),
    adcUm2PerMs: await real('ADC', entry.ADC, NOT_NEGATIVE),
    dfHz: await real('dB0', entry.dB0, FINITE),
    ...fields,
  };
}

/** Gives all tissues as many receive maps: one map serves every channel, and a uniform 1 is no map. */
function alignReceive(tissues: Required<Tissue>[], file: string): Tissue[] {
  const count = Math.max(...tissues.map(({ receive }) => receive.length));
  const isUniform = count === 1 && tissues.every(({ receive: [{ re, im }] }) => re === 1 && im === 0);
  return tissues.map(({ receive, ...tissue }) => {
    if (isUniform) return tissue;
    if (receive.length === count) return { ...tissue, receive };
    if (receive.length === 1) return { ...tissue, receive: Array.from({ length: count }, () => receive[0]) };
    const message = `B1- of tissue ${quote(tissue.name)} has ${receive.length} channels, and another has ${count}`;
    throw inputError('phantom-size', message, { file, remedy: 'list the same channels for every tissue' });
  });
}

/** Reads a phantom in the NIfTI phantom format, from the bytes of its .json file. */
export async function readNiftiPhantom(
  bytes: Uint8Array,
  file: string,
  readBeside: ReadBeside,
): Promise<TissuePhantom> {
  const { tissues: entries, diagnostics } = readDescription(bytes, file);
  const maps = new Maps(file, readBeside, diagnostics);
  const reading: Reading = { file, maps, folded: new Map(), diagnostics };
  const tissues = [];
  for (const [name, entry] of entries) tissues.push(await readTissue(name, entry, reading));

  const transmitters = Math.max(...entries.map(([, entry]) => entry['B1+'].length));
  if (transmitters > 1) {
    const message = `the ${transmitters} B1+ channels are added, as all play the one RF waveform`;
    diagnostics.push(finding('note', 'phantom-transmit', message, { file }));
  }
  return { kind: 'tissue', name: file, grid: maps.grid, tissues: alignReceive(tissues, file), diagnostics };
}
