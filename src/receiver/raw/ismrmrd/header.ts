// The XML header.
import { rangeOf } from '../../../math/lists.js';
import { minus, norm } from '../../../math/vector.js';
import { GAMMA_HZ_PER_GAUSS, GAUSS_PER_TESLA } from '../../../scan/constants.js';
import { centreStep, MOST_COUNT, type Counters } from '../counters.js';
import { readPhaseSlice, tracedWindows, type KSpace, type TracedWindow } from '../kspace.js';
import type { RawContext } from '../writer.js';

/** An element's content. A list repeats the element. */
type Content = string | number | Content[] | { [element: string]: Content };

const TRAJECTORIES = { cartesian: 'cartesian', 'echo-planar': 'epi', radial: 'radial', spiral: 'spiral' };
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

function space(extents: { matrix: number; fovMm: number }[]): Content {
  const xyz = ([x, y, z]: number[]): Content => ({ x, y, z });
  return {
    matrixSize: xyz(extents.map(({ matrix }) => Math.min(matrix, MOST_COUNT))),
    fieldOfView_mm: xyz(extents.map(({ fovMm }) => fovMm)),
  };
}

function encoding(kSpace: KSpace, counters: Counters, typical?: TracedWindow): Content {
  const { kind } = kSpace;
  const axes = readPhaseSlice(kSpace);
  const thicknessMm = typical?.echo?.excitation.slice?.thicknessMm ?? 1;
  const image = axes.map((axis) => (axis.encoding === 'none' ? { matrix: 1, fovMm: thicknessMm } : axis));
  const encoded = [...image];
  const line = typical?.readouts[0];
  if (line && kind === 'cartesian') {
    // The receiver samples faster than the field of view needs.
    const matrix = line.end - line.first;
    encoded[0] = { matrix, fovMm: matrix / norm(minus(line.stroke.to, line.stroke.from)) };
  }
  const limit = (values: Uint16Array, center = 0): Content => {
    const [minimum, maximum] = rangeOf(values);
    return { minimum, maximum, center };
  };
  const [, centre1, centre2] = axes.map((axis) => (axis.encoding === 'phase' ? centreStep(axis) : 0));
  return {
    encodedSpace: space(encoded),
    reconSpace: space(image),
    encodingLimits: {
      kspace_encoding_step_1: limit(counters.step1, centre1),
      kspace_encoding_step_2: limit(counters.step2, centre2),
      slice: limit(counters.slice),
      contrast: limit(counters.contrast),
      repetition: limit(counters.repetition),
    },
    trajectory: kind ? TRAJECTORIES[kind] : 'other',
  };
}

function firstReadout({ program }: RawContext): TracedWindow | undefined {
  for (const traced of tracedWindows(program)) if (traced.readouts.length > 0) return traced;
  return undefined;
}

export function xmlHeader(context: RawContext, kSpace: KSpace, counters: Counters): string {
  const { scan, settings } = context.program;
  const { name, fieldTesla } = settings.scanner;
  const typical = firstReadout(context);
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
    encoding: encoding(kSpace, counters, typical),
    sequenceParameters: {
      TE: kSpace.echoTimesUs.slice(0, MOST_LISTED).map((us) => us / 1000),
      flipAngle_deg: typical?.echo ? Number(typical.echo.excitation.flipDeg.toFixed(2)) : [],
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
