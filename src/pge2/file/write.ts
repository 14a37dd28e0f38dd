// Writes today's layout, little-endian.
import { peakOf } from '../../math/lists.js';
import { IDENTITY } from '../../math/vector.js';
import type { BaseBlock, BasePulse, BaseWaveform } from '../../scan/pge2.js';
import { concatBytes } from '../../scan/text.js';
import { DYNAMIC, DYNAMICS, type SegmentedSequence } from '../segmented.js';
import { BYTE_ORDER_MARK, COLUMNS_TODAY, FIXED_COLUMN, GRADIENT_KINDS, RF_KINDS } from './layouts.js';

const S_PER_US = 1e-6;

function packer(
  size: number,
  set: (view: DataView, at: number, value: number) => void,
): (values: ArrayLike<number>) => Uint8Array {
  return (values) => {
    const view = new DataView(new ArrayBuffer(size * values.length));
    for (let i = 0; i < values.length; i++) set(view, size * i, values[i]);
    return new Uint8Array(view.buffer);
  };
}
const shorts = packer(2, (view, at, value) => view.setInt16(at, value, true));
const longs = packer(4, (view, at, value) => view.setInt32(at, value, true));
const floats = packer(4, (view, at, value) => view.setFloat32(at, value, true));
const seconds = (us: ArrayLike<number>): Uint8Array =>
  floats(Float64Array.from(us, (value) => value * S_PER_US));

const stepsOf = ({ timesUs }: BaseWaveform): Float64Array =>
  timesUs.subarray(1).map((us, i) => us - timesUs[i]);

function packSamples({ kind, timesUs, values }: BaseWaveform, stepUs: number): Uint8Array[] {
  return [
    longs([values.length]),
    seconds([stepUs]),
    seconds(kind === 'corners' ? timesUs : []),
    floats(values),
  ];
}

function packPulse(rf: BasePulse | undefined): Uint8Array[] {
  if (!rf) return [shorts([0])];
  const steps = stepsOf(rf);
  const energyUs = steps.reduce((sum, us, i) => sum + rf.values[i] ** 2 * us, 0);
  return [
    shorts([RF_KINDS.findIndex((kind) => kind === rf.kind), 1]),
    ...packSamples(rf, steps[0] ?? 0),
    floats(rf.phasesRad.map((rad) => Math.atan2(Math.sin(rad), Math.cos(rad)))),
    seconds([rf.lengthUs, rf.delayUs, energyUs]),
  ];
}

function packGradient(gradient: BaseWaveform | undefined): Uint8Array[] {
  if (!gradient) return [shorts([0])];
  const { kind, delayUs } = gradient;
  const steps = stepsOf(gradient);
  const head = [shorts([GRADIENT_KINDS.indexOf(kind)]), seconds([delayUs])];
  return [
    ...head,
    ...(kind === 'trapezoid' ? [seconds(steps)] : packSamples(gradient, kind === 'uniform' ? steps[0] : 0)),
  ];
}

const packBaseBlock = ({ durationUs, rf, gradients, adc }: BaseBlock, index: number): Uint8Array[] => [
  longs([index + 1]),
  seconds([durationUs]),
  ...packPulse(rf),
  ...gradients.flatMap(packGradient),
  ...(adc ? [shorts([1]), longs([adc.samples]), seconds([adc.dwellUs, adc.delayUs])] : [shorts([0])]),
  // No trigger output is stored.
  shorts([0]),
];

/** For an amplitude of 1: ∫g² dt in s, and the steepest slope in 1/s. */
function measure(gradient: BaseWaveform | undefined): { energy: number; slope: number } {
  if (!gradient) return { energy: 0, slope: 0 };
  const { kind, values, lengthUs } = gradient;
  const steps = stepsOf(gradient);
  const energyUs =
    kind === 'uniform'
      ? (values.reduce((sum, value) => sum + value ** 2, 0) * lengthUs) / values.length
      : steps.reduce(
          (sum, us, i) => sum + (us * (values[i] ** 2 + values[i] * values[i + 1] + values[i + 1] ** 2)) / 3,
          0,
        );
  const slopes = steps.map((us, i) => (us > 0 ? (values[i + 1] - values[i]) / us : 0));
  return { energy: energyUs * S_PER_US, slope: peakOf(slopes) / S_PER_US };
}

/** The bytes of a .pge file. The sequence must be one in which the conversion found no error. */
export function writePge(sequence: SegmentedSequence): Uint8Array {
  const { baseBlocks, segments, instances, dynamics, pislquant, judgedBlocks } = sequence;
  const columns = COLUMNS_TODAY;
  const rows = dynamics.length / DYNAMICS;
  const loop = new Float32Array(rows * columns.count);
  const measures = baseBlocks.map(({ gradients }) => gradients.map(measure));
  const hottest = segments.map(() => ({ row: 1, energy: -1 }));
  const totals = { rfHz: 0, hzPerM: 0, slew: 0, us: 0, readouts: 0 };
  for (const { segment, first, triggered, rotation = IDENTITY } of instances) {
    const { baseIds } = segments[segment - 1];
    let energy = 0;
    baseIds.forEach((id, i) => {
      const own = dynamics.subarray((first + i) * DYNAMICS, (first + i + 1) * DYNAMICS);
      const row = loop.subarray((first + i) * columns.count);
      row[FIXED_COLUMN.segment] = segment;
      row[FIXED_COLUMN.baseId] = id;
      row[FIXED_COLUMN.rfHz] = own[DYNAMIC.rfHz];
      row[FIXED_COLUMN.rfPhase] = own[DYNAMIC.rfPhaseRad];
      row[FIXED_COLUMN.frequency] = own[DYNAMIC.frequencyHz];
      measures[id - 1]?.forEach((unit, axis) => {
        const hzPerM = own[DYNAMIC.gradientHzPerM + axis];
        row[columns.gradients[axis]] = hzPerM;
        energy += row[columns.gradients[axis] + 1] = hzPerM ** 2 * unit.energy;
        totals.hzPerM = Math.max(totals.hzPerM, Math.abs(hzPerM));
        totals.slew = Math.max(totals.slew, Math.abs(hzPerM) * unit.slope);
      });
      row[columns.adcPhase] = own[DYNAMIC.adcPhaseRad];
      row[columns.duration] = own[DYNAMIC.durationUs] * S_PER_US;
      row[columns.trigger] = Number(triggered && i === 0);
      row.set(i === baseIds.length - 1 ? rotation : IDENTITY, columns.rotation);
      totals.rfHz = Math.max(totals.rfHz, own[DYNAMIC.rfHz]);
      totals.us += own[DYNAMIC.durationUs];
      if (baseBlocks[id - 1]?.adc) totals.readouts++;
    });
    if (energy > hottest[segment - 1].energy) hottest[segment - 1] = { row: first + 1, energy };
  }
  return concatBytes([
    shorts([BYTE_ORDER_MARK, baseBlocks.length]),
    ...baseBlocks.flatMap(packBaseBlock),
    shorts([segments.length]),
    ...segments.flatMap(({ baseIds }, i) => [
      shorts([i + 1, baseIds.length, ...baseIds]),
      longs([hottest[i].row]),
      shorts([Number(baseIds.some((id) => baseBlocks[id - 1]?.gradients.some(Boolean)))]),
    ]),
    longs([rows]),
    shorts([columns.count]),
    floats(loop),
    floats([1, totals.rfHz, totals.hzPerM, totals.slew, totals.us * S_PER_US]),
    longs([totals.readouts, pislquant, judgedBlocks]),
  ]);
}
