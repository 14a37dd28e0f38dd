import { counted } from '../../scan/text.js';
import type { CheckReport } from '../check.js';
import { AXES, duration, figure, whole } from '../format.js';
import type { Pge2Summary } from '../segmented/watch.js';
import type { Range } from './range.js';
import type { Averages } from '../safety/rf-power.js';
import type { EncodedAxis, ModuleSummary, Summary } from './summary.js';

/** An empty label continues the line above. */
export interface SummaryLine {
  label: string;
  value: string;
}

/** A label with its lines. One that has none is left out. */
type SummaryItem = [label: string, value: string | string[] | undefined | false];

const MOST_MODULES = 20;
const MOST_ECHO_TIMES = 8;
const KIND_NAMES = { rf: 'RF', daq: 'DAQ', gradient: 'gradients' };
const MICROTESLA_PER_GAUSS = 100;

/** One value, where the two ends read the same. */
function span({ min, max }: Range, format: (value: number) => string = figure): string {
  const [from, to] = [format(min), format(max)];
  return from === to ? from : `${from} to ${to}`;
}

const toPlaces = (places: number) => (value: number) => String(Number(value.toFixed(places)));
const milliseconds = (us: number): string => toPlaces(3)(us / 1e3);
const perAxis = (values: string[]): string => values.map((value, i) => `${AXES[i]} ${value}`).join(', ');
const figuresPerAxis = (values: number[]): string => perAxis(values.map((value) => figure(value)));

function bytes(count: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), 4);
  return `${figure(count / 1000 ** power)} ${['bytes', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

function capped(lines: string[], most: number): string[] {
  return lines.length > most
    ? [...lines.slice(0, most - 1), `and ${whole(lines.length - most + 1)} more`]
    : lines;
}

function moduleLine({ file, kind, rows, minimumUs, durationUs }: ModuleSummary): string {
  const played = durationUs ? `${counted(rows, 'row')} of ${span(durationUs, whole)} µs` : 'never played';
  return `${file} (${KIND_NAMES[kind]}): minimum ${whole(minimumUs)} µs, ${played}`;
}

function segmentLines({ segments, baseBlocks, instances, gapUs }: Pge2Summary): string[] {
  const lines = segments.map(({ trid, blocks, variableDelays, instances, durationUs }, i) => {
    const played = durationUs
      ? `${counted(instances, 'instance')} of ${span(durationUs, whole)} µs`
      : 'never played';
    const delays = variableDelays > 0 ? ` with ${counted(variableDelays, 'variable delay')}` : '';
    return `segment ${i + 1}${trid === undefined ? '' : ` (TRID ${trid})`}: ${counted(blocks, 'block')}${delays}, ${played}`;
  });
  return [
    `${counted(instances, 'instance')}, ${counted(segments.length, 'segment')}, ${counted(baseBlocks, 'base block')}; each instance adds ${gapUs} µs`,
    ...capped(lines, MOST_MODULES),
  ];
}

function pulseLines({ file, pulses }: ModuleSummary): string[] {
  return pulses.map(({ role, flipDeg, thicknessMm }) => {
    const slice = thicknessMm ? `, ${span(thicknessMm, (mm) => figure(mm, 2))} mm thick` : '';
    return `${span(flipDeg)}° ${role}${slice} (${file})`;
  });
}

function echoTimes(teUs: number[]): string {
  if (teUs.length <= MOST_ECHO_TIMES) return `${teUs.map(milliseconds).join(', ')} ms`;
  return `${span({ min: teUs[0], max: teUs[teUs.length - 1] }, milliseconds)} ms`;
}

function axisName({ direction }: EncodedAxis): string {
  return AXES[direction.findIndex((part) => part > 0.9999)] ?? `(${direction.map(toPlaces(2)).join(', ')})`;
}

function kSpaceEntries({ kSpace, sampledShare }: Summary): SummaryItem[] {
  if (!kSpace) return [];
  const list = (axes: EncodedAxis[], text: (axis: EncodedAxis) => string): string =>
    axes.map((axis) => `${axisName(axis)} ${text(axis)}`).join(', ');
  const { kind, axes, shiftMm } = kSpace;
  const fixed = axes.filter(({ fovMm }) => fovMm !== undefined);
  const matrix = fixed.length === axes.length ? `, ${axes.map(({ matrix }) => matrix).join(' × ')}` : '';
  const sampled = sampledShare
    ? ` (with TE, from a sample of ${figure(100 * sampledShare, 2)} % of the TRs)`
    : '';
  return [
    ['Trajectory', `${kind}${matrix}${sampled}`],
    ['k-space extent', `${list(axes, ({ kPerMm }) => span(kPerMm, toPlaces(3)))} cycles/mm`],
    ['Resolution', `${list(axes, ({ resolutionMm }) => figure(resolutionMm))} mm`],
    ['Field of view', fixed.length > 0 && `${list(fixed, ({ fovMm = 0 }) => figure(fovMm))} mm`],
    ['Centred on', shiftMm && `${perAxis(shiftMm.map(toPlaces(1)))} mm`],
  ];
}

function designEntries(report: CheckReport): SummaryItem[] {
  const { summary, echoSpacingUs } = report;
  const { modules, trUs, teUs, spoilerCyclesPerMm, pfile, slicesToPrescribe } = summary;
  const asWritten = slicesToPrescribe === undefined;
  const source = summary.pge2 ? 'pge2' : asWritten ? 'Pulseq as written' : `TOPPE ${report.version}`;
  const shape = [
    counted(pfile.frameSize, 'sample'),
    counted(pfile.views, 'view'),
    `${whole(pfile.echoes)} ${pfile.echoes === 1 ? 'echo' : 'echoes'}`,
    counted(pfile.slices, 'slice'),
  ];
  const size = `${bytes(pfile.headerBytes + pfile.bytesPerCoil)} with one coil, and ${bytes(pfile.bytesPerCoil)} for each more`;
  return [
    ['Interpreter', report.interpreter],
    ['Scan time', duration(report.durationUs)],
    ['Rows', `${whole(report.rows)}, with ${counted(report.acquisitions, 'acquisition')} (${source})`],
    ['Modules', !asWritten && capped(modules.map(moduleLine), MOST_MODULES)],
    ['Segments', summary.pge2 && segmentLines(summary.pge2)],
    ['Flip angle', capped(modules.flatMap(pulseLines), MOST_MODULES)],
    ['TR', trUs && `${span(trUs, milliseconds)} ms`],
    ['TE', teUs && echoTimes(teUs)],
    ['Echo spacing', echoSpacingUs && `${span(echoSpacingUs, whole)} µs`],
    ...kSpaceEntries(summary),
    [
      'Spoiler moment',
      spoilerCyclesPerMm &&
        `${perAxis(spoilerCyclesPerMm.map((range) => span(range, toPlaces(3))))} cycles/mm a TR`,
    ],
    ['Pfile', [shape.join(' × '), size]],
    ['Prescribe', !asWritten && counted(slicesToPrescribe, 'slice')],
  ];
}

function worstLine({ worstOrientation }: CheckReport): string {
  const { gradientMtPerM, slewTPerMPerS, withinLimits } = worstOrientation;
  return `up to ${figure(gradientMtPerM)} mT/m and ${figure(slewTPerMPerS)} T/m/s on one axis, ${withinLimits ? 'within' : 'beyond'} the limits`;
}

function imperfectionEntries({ imperfections, played }: CheckReport): SummaryItem[] {
  const { kStray, concomitant, firstRows } = played ?? {};
  const where = (row: number): string =>
    (row > 0 ? ` in row ${whole(row)}` : '') + (firstRows ? `, of the first ${whole(firstRows)}` : '');
  const inSamples = kStray?.samples === undefined ? '' : `, or ${figure(kStray.samples, 2)} steps of 1/FOV,`;
  return [
    ['Imperfections', imperfections],
    ['k strays by', kStray && `up to ${figure(kStray.perMm, 2)} cycles/mm${inSamples}${where(kStray.row)}`],
    [
      'Concomitant',
      concomitant &&
        `up to ${figure(concomitant.phaseDeg)}° at the edge of the field of view${where(concomitant.row)}`,
    ],
  ];
}

function hardwareEntries(report: CheckReport): SummaryItem[] {
  const { peakPnsPercent, peakPnsRow, peakB1Gauss } = report;
  const averages = ({ tenSeconds, sixMinutes, wholeScan }: Averages, scale: number, unit: string): string =>
    `${figure(tenSeconds * scale)} ${unit} over 10 s, ${figure(sixMinutes * scale)} over 6 min, ${figure(wholeScan * scale)} over the scan`;
  const hasRf = peakB1Gauss > 0;
  return [
    ['Scanner', report.scanner],
    ['Peak gradient', `${figuresPerAxis(report.peakGradientMtPerM)} mT/m`],
    ['Peak slew', `${figuresPerAxis(report.peakSlewTPerMPerS)} T/m/s`],
    ['Any rotation', worstLine(report)],
    ['Rms gradient', `${figuresPerAxis(report.rmsGradientMtPerM)} mT/m over 10 s`],
    ['Peak PNS', peakPnsRow !== undefined && `${toPlaces(1)(peakPnsPercent)} % in row ${whole(peakPnsRow)}`],
    ['Peak B1', hasRf && `${figure(peakB1Gauss)} G`],
    ['B1 rms', hasRf && averages(report.b1RmsGauss, MICROTESLA_PER_GAUSS, 'µT')],
    ['SAR estimate', hasRf && averages(report.sarWPerKg, 1, 'W/kg')],
  ];
}

/** A report's figures in words, for the terminal and the page. */
export function describeCheck(report: CheckReport): SummaryLine[] {
  return [...designEntries(report), ...hardwareEntries(report), ...imperfectionEntries(report)].flatMap(
    ([label, value]) =>
      [value || []].flat().map((text, i) => ({
        label: i === 0 ? label : '',
        // Names come from users' files, and must not drive the terminal.
        value: text.replace(/\p{Cc}/gu, '\uFFFD'),
      })),
  );
}
