// The .json file of a NIfTI phantom.
import * as v from 'valibot';
import { GAMMA_HZ_PER_GAUSS } from '../../scan/constants.js';
import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { decodeText, quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { validateGrid } from '../grid.js';
import { requireWithinLimit } from '../limits.js';
import { PATIENT_POSITIONS, type PatientPosition, type Placement } from './placement.js';
import { isIn, VELOCITY } from '../ranges.js';

const REFERENCE = 'a map, as in "head.nii.gz[0]"';
const Reference = v.string(REFERENCE);
const Mapped = v.strictObject({ file: Reference, func: v.string('arithmetic, as in "x - 420"') });
const Value = v.union([v.number(), Reference, Mapped], `a number, ${REFERENCE}, or {"file": …, "func": …}`);
const Channels = v.pipe(
  v.union([v.array(Value), Value], 'a list of numbers or maps, one for each channel'),
  v.transform((channels) => [channels].flat()),
  v.minLength(1, 'a list of one channel or more'),
);
const Velocity = v.optional(
  v.pipe(
    v.number('one number'),
    v.check((speed) => isIn(speed, VELOCITY), VELOCITY.wanted),
  ),
  0,
);
const TissueEntry = v.looseObject(
  {
    density: v.union([Reference, Mapped], REFERENCE),
    T1: v.optional(Value, Infinity),
    T2: v.optional(Value, Infinity),
    "T2'": v.optional(Value),
    T2dash: v.optional(Value, Infinity),
    ADC: v.optional(Value, 0),
    dB0: v.optional(Value, 0),
    'B1+': v.optional(Channels, [1]),
    'B1-': v.optional(Channels, [1]),
    vx_mm_per_s: Velocity,
    vy_mm_per_s: Velocity,
    vz_mm_per_s: Velocity,
  },
  'an object',
);
const Row = v.strictTuple([v.number(), v.number(), v.number(), v.number()]);
const AFFINE = 'three rows of four numbers';
const Affine = v.pipe(
  v.union([v.strictTuple([Row, Row, Row]), v.strictTuple([Row, Row, Row, Row])], AFFINE),
  v.transform((rows) => rows.slice(0, 3).flat()),
);
const ResliceTo = v.looseObject(
  {
    affine: Affine,
    resolution: v.union([v.strictTuple([v.number(), v.number(), v.number()])], 'three counts of voxels'),
    move_to: v.nullish(v.union([v.literal('center'), Affine], `"center", or ${AFFINE}`)),
  },
  'an object',
);
const POSITIONS = Object.keys(PATIENT_POSITIONS) as PatientPosition[];
const Patient = v.looseObject(
  { position: v.picklist(POSITIONS, `one of ${POSITIONS.join(', ')}`) },
  'an object, such as {"position": "HFS"}',
);
const Document = v.looseObject(
  {
    $schema: v.optional(v.string('text')),
    file_type: v.optional(v.string('text')),
    units: v.optional(v.record(v.string(), v.string('text'), 'an object'), {}),
    system: v.optional(v.looseObject({ gyro: v.optional(v.number('a number')) }, 'an object'), {}),
    patient: v.nullish(Patient),
    reslice_to: v.nullish(ResliceTo),
    tissues: v.record(v.string(), TissueEntry, 'an object of named tissues'),
  },
  'an object',
);

export type MapValue = v.InferOutput<typeof Value>;
export type TissueEntry = v.InferOutput<typeof TissueEntry>;

export interface Description extends Placement {
  tissues: [name: string, entry: TissueEntry][];
  diagnostics: Diagnostic[];
}

/** The only units that the format has. */
const UNITS = new Map(
  Object.entries({
    gyro: 'MHz/T',
    B0: 'T',
    T1: 's',
    T2: 's',
    "T2'": 's',
    ADC: '10^-3 mm^2/s',
    dB0: 'Hz',
    'B1+': 'rel',
    'B1-': 'rel',
  }),
);
const PROTON_MHZ_PER_T = GAMMA_HZ_PER_GAUSS / 100;

/** Python writes an infinite T1 as a bare Infinity, and the format's own example has trailing commas. */
function parseJson(text: string, file: string): unknown {
  const strict = text.replace(/"(?:[^"\\\n]|\\.)*"?|\bInfinity\b|,(?=\s*[}\]])/g, (token) =>
    token === 'Infinity' ? '1e999   ' : token === ',' ? ' ' : token,
  );
  try {
    return JSON.parse(strict);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /position (\d+)/.exec(message)?.[1];
    const line = position ? strict.slice(0, Number(position)).split('\n').length : undefined;
    const reason = message.replace(/ in JSON at position.*| is not valid JSON/s, '').replace(/\s+/g, ' ');
    throw inputError('phantom-format', `this is not JSON: ${reason}`, {
      file,
      line,
      remedy: 'write one JSON object, with no comments and no NaN',
    });
  }
}

function parseDocument(json: unknown, file: string): v.InferOutput<typeof Document> {
  const result = v.safeParse(Document, json, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const fault = issue.input === undefined ? 'is missing' : `must be ${issue.message}`;
  throw inputError('phantom-format', `${v.getDotPath(issue) ?? 'the file'} ${fault}`, {
    file,
    remedy: 'the least is {"tissues": {"gm": {"density": "head.nii.gz[0]"}}}; see docs/reference/phantoms.md',
  });
}

function unknownKeys(object: object, known: object, where: string, file: string): Diagnostic[] {
  return Object.keys(object)
    .filter((key) => !Object.hasOwn(known, key))
    .map((key) =>
      finding('warning', 'phantom-unused', `${quote(key)}${where} is not used`, {
        file,
        remedy: `the keys that are used are ${Object.keys(known).join(', ')}`,
      }),
    );
}

export function readDescription(bytes: Uint8Array, file: string): Description {
  const document = parseDocument(parseJson(decodeText(bytes, file), file), file);
  const version = /[nb]ifti[-_]phantom[-_]v(\d+)/.exec(document.$schema ?? document.file_type ?? '')?.[1];
  if (version !== '1' && (version ?? document.file_type) !== undefined) {
    const type = quote(document.file_type ?? `version ${version}`);
    throw inputError('phantom-format', `the format is ${type}; only nifti_phantom_v1 is read`, { file });
  }
  for (const [quantity, unit] of Object.entries(document.units)) {
    const wanted = UNITS.get(quantity) ?? unit;
    if (unit === wanted) continue;
    throw inputError(
      'phantom-format',
      `the unit of ${quantity} is ${quote(unit)}; the format has only "${wanted}"`,
      {
        file,
        remedy: 'convert the values, with a func for a map',
      },
    );
  }
  const tissues = Object.entries(document.tissues);
  if (tissues.length === 0) throw inputError('phantom-empty', 'the phantom has no tissue', { file });
  requireWithinLimit('tissues', tissues.length, file);

  const { patient, reslice_to: reslice } = document;
  const target = reslice ? { size: reslice.resolution, affine: reslice.affine } : undefined;
  const moveTo = reslice?.move_to ?? undefined;
  if (target) validateGrid(target, file);
  if (target && Array.isArray(moveTo)) validateGrid({ ...target, affine: moveTo }, file);

  const diagnostics = [
    ...unknownKeys(document, Document.entries, '', file),
    ...unknownKeys(patient ?? {}, Patient.entries, ' of patient', file),
    ...unknownKeys(reslice ?? {}, ResliceTo.entries, ' of reslice_to', file),
    ...tissues.flatMap(([name, entry]) =>
      unknownKeys(entry, TissueEntry.entries, ` of tissue ${quote(name)}`, file),
    ),
  ];
  const { gyro = PROTON_MHZ_PER_T } = document.system;
  if (Math.abs(gyro / PROTON_MHZ_PER_T - 1) > 1e-3) {
    const message = `gyro is ${gyro} MHz/T, but every tissue is simulated as protons, at ${PROTON_MHZ_PER_T.toFixed(3)}`;
    diagnostics.push(finding('warning', 'phantom-unused', message, { file }));
  }
  return { tissues, target, moveTo, position: patient?.position, diagnostics };
}
