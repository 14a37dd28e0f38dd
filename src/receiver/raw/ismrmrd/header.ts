// The XML header.
import { rangeOf } from '../../../math/lists.js';
import { GAMMA_HZ_PER_GAUSS, GAUSS_PER_TESLA } from '../../../scan/constants.js';
import { isCartesian, isImaging } from '../../../trajectory/encoding/model.js';
import type {
  KSpaceAxis,
  Counter,
  Encoding,
  Extent,
  Readout,
  SliceStack,
} from '../../../trajectory/encoding/model.js';
import { countedAxes, tracedWindows, type TracedWindow } from '../acquisitions.js';
import type { RawContext } from '../writer.js';
import { MOST_COUNT } from './flags.js';

/** An element's content. A list repeats the element. */
type Content = string | number | Content[] | { [element: string]: Content };

const TRAJECTORIES = { cartesian: 'cartesian', 'echo-planar': 'epi', radial: 'radial', spiral: 'spiral' };
/** In the order of the schema. */
const LIMITED: Counter[] = ['average', 'slice', 'contrast', 'phase', 'repetition', 'set', 'segment'];
const MOST_LISTED = 64;

/** Plain ASCII, as the format stores it. What XML cannot hold at all becomes U+FFFD. */
function escaped(text: string): string {
  return text
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[^ -~]|[<>&"']/gu, (character) => `&#${character.codePointAt(0)};`);
}

function element(name: string, content: Content, indent: string): string {
  if (Array.isArray(content)) return content.map((each) => element(name, each, indent)).join('');
  if (typeof content === 'object')
    return `${indent}<${name}>\n${children(content, `${indent}  `)}${indent}</${name}>\n`;
  const text = typeof content === 'string' ? escaped(content) : Number(content.toPrecision(9));
  return `${indent}<${name}>${text}</${name}>\n`;
}

const children = (content: Record<string, Content>, indent: string): string =>
  Object.entries(content)
    .map(([name, child]) => element(name, child, indent))
    .join('');

function space(extents: Extent[]): Content {
  const xyz = ([x, y, z]: number[]): Content => ({ x, y, z });
  return {
    matrixSize: xyz(extents.map(({ matrix }) => Math.min(matrix, MOST_COUNT))),
    fieldOfView_mm: xyz(extents.map(({ fovMm }) => Number(fovMm.toPrecision(5)))),
  };
}

/** The grid along a line, as one acquisition holds it. A partial echo lacks the start of its grid. */
function alongLine({ encoded, fovMm }: KSpaceAxis, { window, parts }: TracedWindow): Extent {
  const { first, end, readout } = parts.find(({ readout }) => isImaging(readout))!;
  // A converted scan's frames are sampled every 4 µs, whatever its ADC's dwell time was.
  const finer = (readout.event?.dwellUs ?? window.dwellUs) / window.dwellUs;
  const matrix =
    end - first < 0.95 * encoded.matrix * finer ? Math.round(encoded.matrix * finer) : end - first;
  const heldMm = encoded.fovMm * finer;
  const factor = Math.round(heldMm / fovMm);
  return { matrix, fovMm: Math.abs(heldMm / (factor * fovMm) - 1) < 1e-3 ? factor * fovMm : heldMm };
}

function parallelImaging({ readouts, counted }: SliceStack): Content {
  const [, first = 1, second = 1] = counted.map(({ acceleration }) => acceleration);
  const has = (...purposes: Readout['purpose'][]): boolean =>
    readouts.some(({ purpose }) => purposes.includes(purpose));
  const calibrationMode = has('separate calibration')
    ? 'separate'
    : has('embedded calibration', 'image and calibration')
      ? 'embedded'
      : counted.some(({ interleaved }) => interleaved)
        ? 'interleaved'
        : undefined;
  if (first * second === 1 && !calibrationMode) return [];
  const accelerationFactor = { kspace_encoding_step_1: first, kspace_encoding_step_2: second };
  const interleavingDimension =
    calibrationMode === 'interleaved' &&
    ((['phase', 'repetition'] as const).find((name) => readouts.some((r) => r[name] !== readouts[0][name])) ??
      'other');
  return {
    accelerationFactor,
    calibrationMode: calibrationMode ?? [],
    interleavingDimension: interleavingDimension || [],
  };
}

function encodingElement(stack: SliceStack, leads: Readout[], typical?: TracedWindow): Content {
  const { geometry, planes } = stack;
  const axes = countedAxes(stack);
  // An acquisition that holds an echo train has the steps of its first line, but the limits are those of all.
  const counts = (readout: Readout): boolean =>
    isImaging(readout) || readout.purpose === 'separate calibration';
  const range = (counter: Counter): number[] =>
    rangeOf(
      (counter.startsWith('step') ? stack.readouts : leads)
        .filter(counts)
        .map((readout) => Math.min(readout[counter], MOST_COUNT)),
    );
  const limit = (counter: Counter, center = 0): Content => {
    const [minimum, maximum] = range(counter);
    return { minimum, maximum, center };
  };
  const slab = { matrix: 1, fovMm: planes[0].thicknessMm ?? 1 };
  const image = axes.map((axis): Extent => (axis.encoding === 'none' ? slab : axis));
  // Labels may count steps along an axis that nothing encodes.
  const steps = [1, range('step1')[1] + 1, range('step2')[1] + 1];
  const encoded = axes.map((axis, i) =>
    axis.encoding === 'none' ? { ...slab, matrix: steps[i] } : axis.encoded,
  );
  if (geometry && isCartesian(geometry) && typical) encoded[0] = alongLine(axes[0], typical);
  return {
    encodedSpace: space(encoded),
    reconSpace: space(image),
    encodingLimits: {
      kspace_encoding_step_1: limit('step1', axes[1].centreStep),
      kspace_encoding_step_2: limit('step2', axes[2].centreStep),
      ...Object.fromEntries(LIMITED.map((counter) => [counter, limit(counter)])),
    },
    trajectory: geometry ? TRAJECTORIES[geometry.kind] : 'other',
    parallelImaging: parallelImaging(stack),
  };
}

function firstImaging({ program }: RawContext, encoding: Encoding): TracedWindow | undefined {
  const first = encoding.stacks[0].readouts.find(isImaging);
  if (!first) return undefined;
  for (const traced of tracedWindows(program, encoding))
    if (traced.parts.some(({ readout }) => readout === first)) return traced;
  return undefined;
}

export function xmlHeader(context: RawContext, encoding: Encoding, leads: Readout[]): string {
  const { scan, settings } = context.program;
  const { name, fieldTesla } = settings.scanner;
  const { stacks, trUs, echoTimesUs } = encoding;
  const excitation = stacks[0].readouts.find(isImaging)?.excitation;
  const header: Record<string, Content> = {
    measurementInformation: { patientPosition: 'HFS', seriesDescription: 'Simulated by toppe-sim' },
    acquisitionSystemInformation: {
      systemVendor: 'toppe-sim',
      systemModel: name,
      systemFieldStrength_T: fieldTesla,
      receiverChannels: context.coils,
    },
    experimentalConditions: {
      H1resonanceFrequency_Hz: Math.round(GAMMA_HZ_PER_GAUSS * GAUSS_PER_TESLA * fieldTesla),
    },
    encoding: encodingElement(stacks[0], leads, firstImaging(context, encoding)),
    sequenceParameters: {
      TR: trUs ? trUs.usual / 1000 : [],
      TE: echoTimesUs.slice(0, MOST_LISTED).map((us) => us / 1000),
      flipAngle_deg: excitation ? Number(excitation.flipDeg.toFixed(2)) : [],
    },
    userParameters: {
      userParameterString: [
        { name: 'trajectory units', value: 'cycles per voxel of reconSpace' },
        ...scan.modules.slice(0, MOST_LISTED).map(({ file, mod }, i) => ({
          name: `module ${i + 1}`,
          value: `${file}: ${mod.description}`,
        })),
      ],
    },
  };
  const root = 'ismrmrdHeader';
  return `<?xml version="1.0"?>\n<${root} xmlns="http://www.ismrm.org/ISMRMRD">\n${children(header, '  ')}</${root}>\n`;
}
