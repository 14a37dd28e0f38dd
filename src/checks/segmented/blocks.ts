// The rules on single blocks: rasters, delays, receive frequency, and the gradients at an instance's ends.
import type { Program } from '../../interpreter/predownload.js';
import { COLUMN, nameOfRow } from '../../scan/columns.js';
import {
  FULL_SCALE,
  GAMMA_HZ_PER_GAUSS,
  MT_PER_M_PER_GAUSS_PER_CM,
  RASTER_US,
} from '../../scan/constants.js';
import {
  isOnRaster,
  VARIABLE_DELAY,
  ZERO_GRADIENT_HZ_PER_M,
  type BaseBlock,
  type BaseWaveform,
  type SegmentedLoop,
} from '../../scan/pge2.js';
import { AXES, duration, figure } from '../format.js';
import { columnAt, type InstanceRows, type RowFaults } from './instances.js';

const RF_RASTER_US = 2;
/** Users of early interpreters found that the heating check hangs on a longer delay. */
const LONG_DELAY_US = 1e6;
const ZERO_MT_PER_M = ZERO_GRADIENT_HZ_PER_M / (10 * GAMMA_HZ_PER_GAUSS);

/** What is timed, its time and its raster, with the setting of Pulseq that governs it. */
type Timed = [what: string, us: number, rasterUs: number, setting: string];

const isOff = ([, us, rasterUs]: Timed): boolean =>
  Math.abs(us / rasterUs - Math.round(us / rasterUs)) > 1e-6;

function timesOf(
  name: string,
  { kind, delayUs, timesUs, lengthUs }: BaseWaveform,
  rasterUs: number,
  setting: string,
): Timed[] {
  const steps =
    kind === 'uniform'
      ? [lengthUs / timesUs.length]
      : Array.from(timesUs.subarray(1), (us, i) => us - timesUs[i]);
  const nameOf = (i: number): string =>
    kind === 'trapezoid'
      ? `the ${['rise', 'flat', 'fall'][i]} time of ${name} is`
      : `the samples of ${name} are spaced by`;
  return [
    ...steps.map((us, i): Timed => [nameOf(i), us, rasterUs, setting]),
    [`the delay of ${name} is`, delayUs, rasterUs, setting],
  ];
}

function offRaster({ durationUs, rf, gradients, adc }: BaseBlock, dwellRasterUs: number): Timed[] {
  const times: Timed[][] = [
    rf ? timesOf('the RF pulse', rf, RF_RASTER_US, 'rfRasterTime') : [],
    ...gradients.map((gradient, axis) =>
      gradient ? timesOf(`g${AXES[axis]}`, gradient, RASTER_US, 'gradRasterTime') : [],
    ),
    adc ? [['the dwell time is', adc.dwellUs, dwellRasterUs, 'adcRasterTime']] : [],
    adc ? [["the ADC's delay is", adc.delayUs, 1, "the ADC's delay"]] : [],
    [['the duration is', durationUs, RASTER_US, 'blockDurationRaster']],
  ];
  return times.flatMap((group) => group.filter(isOff).slice(0, 1));
}

export function checkBlocks(
  { scan: { loop }, settings }: Program,
  segmented: SegmentedLoop,
  faults: RowFaults,
): void {
  const { baseBlocks, baseIds } = segmented;
  const blocks = loop.blocks!;
  const dwellRasterUs = settings.scanner.coil.toUpperCase() === 'MAGNUS' ? 1 : 2;
  const offTimes = baseBlocks.map((base) => offRaster(base, dwellRasterUs));
  const noteRaster = (row: number, [what, us, rasterUs, setting]: Timed): void =>
    faults.add(setting, row, () => ({
      rule: 'pge2-raster',
      severity: 'error',
      message: `in ${nameOfRow(loop, row)}, ${what} ${Number(us.toFixed(3))} µs, which is no multiple of ${rasterUs} µs`,
      remedy: `set ${setting} to ${rasterUs}e-6 s, or a multiple, and keep every such time on it: pge2 resamples nothing`,
    }));

  const checkDelay = (row: number, us: number, variable: boolean): void => {
    if (us % RASTER_US !== 0) noteRaster(row, ['the duration is', us, RASTER_US, 'blockDurationRaster']);
    if (variable && us < RASTER_US) {
      faults.add('short delay', row, () => ({
        rule: 'pge2-delay',
        severity: 'warning',
        message: `${nameOfRow(loop, row)} is a variable delay of ${us} µs, and its wait instruction presumably takes ${RASTER_US} µs`,
        remedy: 'lengthen that delay in every instance; the shortest that works is not public',
      }));
    }
    if (us > LONG_DELAY_US) {
      faults.add('long delay', row, () => ({
        rule: 'pge2-delay',
        severity: 'note',
        message: `${nameOfRow(loop, row)} is a delay of ${duration(us)}, and the heating check of some interpreters has failed on delays above ${duration(LONG_DELAY_US)}`,
        remedy: 'if the download fails, play several shorter instances of a delay segment',
      }));
    }
  };

  for (let row = 1; row <= loop.rows; row++) {
    const id = baseIds[row - 1];
    if (id <= 0) checkDelay(row, columnAt(loop, row, COLUMN.textra), id === VARIABLE_DELAY);
    else if (row === 1 || blocks[row - 2] !== blocks[row - 1])
      for (const timed of offTimes[id - 1]) noteRaster(row, timed);
    const frequencyHz = columnAt(loop, row, COLUMN.frequency);
    if (frequencyHz === 0 || columnAt(loop, row, COLUMN.acquire) === 0) continue;
    faults.add('frequency', row, () => ({
      rule: 'pge2-receive-frequency',
      severity: 'warning',
      message: `${nameOfRow(loop, row)} receives at an offset of ${figure(frequencyHz, 4)} Hz, which is played here, but may be 0 on the scanner: some converters drop it`,
      remedy: 'receive at 0 Hz, and shift the field of view in the reconstruction',
    }));
  }
}

/** A gradient's size at one end of its block, as a share of its amplitude, and the time in which it may still fall to 0. */
function edgeOf(
  { kind, delayUs, lengthUs, values }: BaseWaveform,
  blockUs: number,
  atEnd: boolean,
): [share: number, fallUs: number] {
  const touches = atEnd ? delayUs + lengthUs >= blockUs : delayUs === 0;
  return [
    touches ? Math.abs(values[atEnd ? values.length - 1 : 0]) : 0,
    kind === 'uniform' ? lengthUs / values.length : 0,
  ];
}

export function checkEnds(
  { scan: { loop, modules }, settings }: Program,
  { baseBlocks, baseIds }: SegmentedLoop,
  instances: InstanceRows[],
  faults: RowFaults,
): void {
  const edges = [false, true].map((atEnd) =>
    baseBlocks.map(({ gradients, durationUs }) =>
      gradients.flatMap((gradient, axis) => {
        const [share, fallUs] = gradient ? edgeOf(gradient, durationUs, atEnd) : [0, 0];
        const mostMtPerM = Math.max(settings.scanner.maxSlewTPerMPerS * fallUs * 1e-3, ZERO_MT_PER_M);
        return share > 0 ? [{ axis, share, mostMtPerM }] : [];
      }),
    ),
  );
  const isEmpty = (row: number): boolean => baseIds[row - 1] <= 0 && columnAt(loop, row, COLUMN.textra) === 0;
  const checkEdge = (row: number, atEnd: boolean): void => {
    if (baseIds[row - 1] <= 0) return;
    for (const { axis, share, mostMtPerM } of edges[+atEnd][baseIds[row - 1] - 1]) {
      const { gx, gy, gz } = modules[columnAt(loop, row, COLUMN.module) - 1].mod.waveforms[0];
      const played = isOnRaster(baseBlocks[baseIds[row - 1] - 1].gradients[axis])
        ? Math.abs([gx, gy, gz][axis].at(atEnd ? -1 : 0)!) / FULL_SCALE
        : share;
      const mtPerM =
        (Math.abs(columnAt(loop, row, COLUMN.gx + axis)) / FULL_SCALE) * played * MT_PER_M_PER_GAUSS_PER_CM;
      if (mtPerM <= mostMtPerM) continue;
      faults.add(`edge ${atEnd}`, row, () => ({
        rule: 'pge2-gradient-ends',
        severity: 'error',
        message: `an instance ${atEnd ? 'ends' : 'starts'} in ${nameOfRow(loop, row)} with g${AXES[axis]} at ${figure(mtPerM)} mT/m, where it must be 0`,
        remedy:
          'ramp the gradient to 0 there, or move the TRID label to a block that starts with all gradients off',
      }));
    }
  };
  for (const instance of instances) {
    let first = instance.first;
    let last = instance.end - 1;
    while (first < last && isEmpty(first)) first++;
    while (last > first && isEmpty(last)) last--;
    checkEdge(first, false);
    checkEdge(last, true);
  }
}
