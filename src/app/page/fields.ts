// The page's settings. Each is a flag of `toppe-sim run`, whose parser checks its value.
import { ORIENTATIONS } from '../../interpreter/imperfections.js';
import { SCANNERS } from '../../interpreter/scanners.js';
import type { Timing } from '../../interpreter/settings.js';
import type { BuiltinName } from '../../phantom/builtin/catalogue.js';

export interface FlagField {
  flag: string;
  label: string;
  /** Each value with its text, the default first. An empty value leaves the flag out. */
  choices?: Record<string, string>;
  /** The endings of the file that may stand for a choice. Others that are opened with it lie beside it. */
  endings?: string[];
  /** Such a file, for a user who has none. */
  sample?: File;
  /** For a value that is typed: what holds where none is. */
  placeholder?: string;
  suggestions?: string[];
  /** It changes the check or the diagram, and not only the run. */
  shown?: boolean;
}

const TIMING_NAMES: Record<Timing, string> = {
  guide: 'TOPPE (guide)',
  toolbox: 'TOPPE (toolbox)',
  interpreter: 'TOPPE (interpreter)',
  pge2: 'pge2',
  ideal: 'ideal (as written)',
};

const PHANTOM_NAMES: Record<Exclude<BuiltinName, 'brain'>, string> = {
  'brain-b0': 'brain, with a B0 map',
  'shepp-logan': 'Shepp-Logan',
  sphere: 'sphere',
};

const SCANNER_NAMES = Object.values(SCANNERS).map(({ name, maxGradientMtPerM, maxSlewTPerMPerS }) => [
  name,
  `${name} (${maxGradientMtPerM}/${maxSlewTPerMPerS})`,
]);

const EDDY = { eddy: [{ amplitude: 0.02, tauUs: 200 }] };
const SAMPLE_EDDY = new File([JSON.stringify({ x: EDDY, y: EDDY, z: EDDY })], 'sample-eddy.json');

/** Ten minutes of swaying by 2 mm, once in 2 s. */
const SWAYS = Array.from({ length: 600 }, (_, s) => `${s},0,${s % 2 ? 1 : -1},0,0,0,0\n`);
const SAMPLE_MOTION = new File(['time_s,x_mm,y_mm,z_mm,rx_deg,ry_deg,rz_deg\n', ...SWAYS], 'sample-sway.csv');

export const SAMPLES = [SAMPLE_EDDY, SAMPLE_MOTION];

export const FIELD_GROUPS: Record<string, FlagField[]> = {
  Scanner: [
    {
      flag: '--timing',
      label: 'Interpreter',
      choices: { '': 'by the kind of file', ...TIMING_NAMES },
      shown: true,
    },
    {
      flag: '--scanner',
      label: 'Scanner',
      choices: { '': 'default', ...Object.fromEntries(SCANNER_NAMES) },
      endings: ['.json'],
      shown: true,
    },
    {
      flag: '--rotate',
      label: 'Orientation',
      placeholder: 'axial, or a,b,c in °',
      suggestions: Object.keys(ORIENTATIONS),
      shown: true,
    },
  ],
  Object: [
    {
      flag: '--phantom',
      label: 'Phantom',
      choices: { '': 'brain', ...PHANTOM_NAMES },
      endings: ['.json', '.csv', '.h5', '.phantom', '.nii', '.gz'],
    },
    { flag: '--coils', label: 'Coils', placeholder: '1' },
  ],
  Imperfections: [
    { flag: '--noise', label: 'Noise σ', placeholder: '0' },
    { flag: '--gradient-delay', label: 'Grad. delay', placeholder: 'µs, or x,y,z', shown: true },
    {
      flag: '--gradient-response',
      label: 'Eddy, GIRF',
      choices: { '': 'none' },
      endings: ['.json'],
      sample: SAMPLE_EDDY,
      shown: true,
    },
    {
      flag: '--motion',
      label: 'Motion',
      choices: { '': 'none' },
      endings: ['.csv', '.txt', '.par'],
      sample: SAMPLE_MOTION,
      shown: true,
    },
    { flag: '--concomitant', label: 'Concomitant', shown: true },
  ],
};

/** By their endings. */
export const RAW_FORMATS = { npy: 'NumPy .npy', mat: 'MATLAB .mat', h5: 'ISMRMRD .h5', cfl: 'BART .cfl' };
export const IMAGE_FORMATS = { png: 'PNG', nii: 'NIfTI .nii' };
