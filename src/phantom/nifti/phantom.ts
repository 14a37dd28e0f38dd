import { pauser, type Pause } from '../../math/work.js';
import { inputError } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { requireWithinLimit } from '../limits.js';
import type { ComplexField, Field, Grid, Tissue, TissuePhantom } from '../model.js';
import { clearNaN, FINITE, NOT_NEGATIVE, RELAXATION, fieldFault, type AllowedRange } from '../ranges.js';
import { foldTransmit } from './channels.js';
import { readDescription, type Description, type MapValue, type TissueEntry } from './description.js';
import { Maps, type MapOrder } from './maps.js';
import { placed, stretchWarnings } from './placement.js';
import { Volumes, type OpenBeside } from './volumes.js';

const MS_PER_S = 1000;

/** Our name for each real property, its key in the file, its range, and the factor to our unit. */
const PROPERTIES = [
  ['t1Ms', 'T1', RELAXATION, MS_PER_S],
  ['t2Ms', 'T2', RELAXATION, MS_PER_S],
  ['t2PrimeMs', "T2'", RELAXATION, MS_PER_S],
  ['adcUm2PerMs', 'ADC', NOT_NEGATIVE, 1],
  ['dfHz', 'dB0', FINITE, 1],
] as const;

/** One value of one tissue. */
interface Property {
  subject: string;
  source: number | MapOrder;
  range: AllowedRange;
  factor: number;
}

type Received = Tissue & { receive: ComplexField[] };

interface TissueOrder {
  name: string;
  density: MapOrder;
  /** As `PROPERTIES` lists them. */
  reals: Property[];
  transmit: Property[];
  receive: Property[];
}

async function orderTissue(name: string, entry: TissueEntry, maps: Maps, file: string): Promise<TissueOrder> {
  const subjectOf = (key: string): string => `${key} of tissue ${quote(name)}`;
  const density = await maps.order(entry.density, { subject: subjectOf('density'), factor: 1 });
  const property = async (
    key: string,
    value: MapValue,
    range: AllowedRange,
    factor = 1,
  ): Promise<Property> => {
    const subject = subjectOf(key);
    const source = typeof value === 'number' ? value : await maps.order(value, { subject, factor, density });
    return { subject, source, range, factor };
  };
  const order: TissueOrder = { name, density, reals: [], transmit: [], receive: [] };
  for (const [, key, range, factor] of PROPERTIES) {
    order.reals.push(await property(key, entry[key] ?? entry.T2dash, range, factor));
  }
  for (const key of ['B1+', 'B1-'] as const) {
    requireWithinLimit('channels', entry[key].length, file);
    const channels = key === 'B1+' ? order.transmit : order.receive;
    for (const value of entry[key]) channels.push(await property(key, value, FINITE));
  }
  return order;
}

const propertiesOf = ({ reals, transmit, receive }: TissueOrder): Property[] => [
  ...reals,
  ...transmit,
  ...receive,
];

const fieldOf = ({ source, factor }: Property): ComplexField =>
  typeof source === 'number'
    ? { re: source * factor, im: 0 }
    : { re: source.values.re, im: source.values.im ?? 0 };

/** NaN is "no data here", which will do wherever no tissue that uses the map has any density. */
function clearOutside(tissues: TissueOrder[]): void {
  const maps = new Set(tissues.flatMap(propertiesOf).map(({ source }) => source));
  for (const map of maps) {
    if (typeof map === 'number') continue;
    const densities = tissues
      .filter((tissue) => propertiesOf(tissue).some(({ source }) => source === map))
      .map(({ density }) => density.values.re);
    for (const part of [map.values.re, map.values.im]) {
      if (part) clearNaN(part, (voxel) => densities.every((density) => density[voxel] === 0));
    }
  }
}

function requireValid(tissue: TissueOrder, grid: Grid, file: string): void {
  const density = tissue.density.values.re;
  const refuse = ({ subject, source }: Pick<Property, 'subject' | 'source'>, fault: string): never => {
    const isNoData = fault.startsWith('is NaN');
    throw inputError('phantom-value', `${subject} ${fault}`, {
      file: typeof source === 'number' ? file : source.image.data.path,
      remedy: isNoData
        ? 'fill it in, or set the density to 0 there: NaN may stand only outside the tissue'
        : undefined,
    });
  };
  for (const real of [{ subject: tissue.density.subject, source: tissue.density }, ...tissue.reals]) {
    const im = typeof real.source === 'number' ? undefined : real.source.values.im;
    if (im?.some((value) => value !== 0)) refuse(real, 'is complex; it must be real');
  }
  for (const property of propertiesOf(tissue)) {
    const { re, im } = fieldOf(property);
    const fault =
      fieldFault(re, property.range, grid, density, property.factor) ?? fieldFault(im, FINITE, grid, density);
    if (fault) refuse(property, fault);
  }
}

/** Gives all tissues as many receive maps: one map serves every channel, and a uniform 1 is no map. */
function alignReceive(tissues: Received[], file: string): Tissue[] {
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

const sameSources = (a: Property[], b: Property[]): boolean =>
  a.length === b.length && a.every(({ source }, i) => source === b[i].source);

async function build(
  description: Description,
  file: string,
  volumes: Volumes,
  pause: Pause,
): Promise<TissuePhantom> {
  const { target, diagnostics } = description;
  const maps = new Maps(file, volumes, target, diagnostics);
  const orders: TissueOrder[] = [];
  for (const [name, entry] of description.tissues) orders.push(await orderTissue(name, entry, maps, file));
  await maps.make(pause);
  clearOutside(orders);

  const tissues: Received[] = [];
  for (const order of orders) {
    await pause();
    requireValid(order, maps.grid, file);
    const alike = tissues.find(
      (_, t) =>
        sameSources(orders[t].transmit, order.transmit) && sameSources(orders[t].receive, order.receive),
    );
    const channels = order.receive.map(fieldOf);
    const { b1, receive } = alike ?? foldTransmit(order.transmit.map(fieldOf), channels);
    if (!alike && receive !== channels) volumes.reserve(maps.grid, 1 + 2 * receive.length);
    const reals = Object.fromEntries(PROPERTIES.map(([own], p) => [own, fieldOf(order.reals[p]).re]));
    const { name, density } = order;
    const { vx_mm_per_s: vx, vy_mm_per_s: vy, vz_mm_per_s: vz } = description.tissues[tissues.length][1];
    tissues.push({
      name,
      density: density.values.re,
      ...(reals as Record<(typeof PROPERTIES)[number][0], Field>),
      b1,
      receive,
      ...((vx || vy || vz) !== 0 && { velocityMmPerS: [vx, vy, vz] as const }),
    });
  }

  if (target && tissues.every(({ density }) => !density.some((value) => value > 0))) {
    throw inputError('phantom-empty', 'the grid of reslice_to holds nothing of the maps', {
      file,
      remedy: "move its affine to where the maps lie: it is in mm, as the NIfTI files' own",
    });
  }
  const transmitters = Math.max(...orders.map(({ transmit }) => transmit.length));
  if (transmitters > 1) {
    const message = `the ${transmitters} B1+ channels are added, as all play the one RF waveform`;
    diagnostics.push(finding('note', 'phantom-transmit', message, { file }));
  }
  const grid = placed(maps.grid, description);
  diagnostics.push(...stretchWarnings(maps.grid, grid, file));
  return { kind: 'tissue', name: file, grid, tissues: alignReceive(tissues, file), diagnostics };
}

/** Reads a phantom in the NIfTI phantom format, from the bytes of its .json file. */
export async function readNiftiPhantom(
  bytes: Uint8Array,
  file: string,
  openBeside: OpenBeside,
  pause = pauser(),
): Promise<TissuePhantom> {
  return build(readDescription(bytes, file), file, new Volumes(file, openBeside), pause);
}

/** Reads one image as the density of one tissue. */
export async function readDensityImage(
  name: string,
  file: string,
  openBeside: OpenBeside,
  pause = pauser(),
): Promise<TissuePhantom> {
  const volumes = new Volumes(file, openBeside);
  const { header } = await volumes.open(name);
  const tissue = { density: `${name}[0]`, T1: 1, T2: 0.1 };
  const json = JSON.stringify({ tissues: { image: tissue } });
  const description = readDescription(new TextEncoder().encode(json), file);
  const which = header.volumes > 1 ? `the first of its ${header.volumes} volumes` : 'the image';
  const message = `${which} is taken as the density of a tissue with T1 ${tissue.T1} s and T2 ${tissue.T2} s`;
  const remedy = `for other values, give a .json file such as ${json}`;
  description.diagnostics.push(
    finding(header.volumes > 1 ? 'warning' : 'note', 'phantom-assumed', message, { file, remedy }),
  );
  return build(description, file, volumes, pause);
}
