// The page's settings. Each is a flag of `toppe-sim run`, whose parser checks its value.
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
  /** For a value that is typed: what holds where none is. */
  placeholder?: string;
  /** It changes the check or the diagram, and not only the run. */
  shown?: boolean;
}

const TIMING_NAMES: Record<Timing, string> = {
  guide: 'TOPPE, by its guide',
  toolbox: 'TOPPE, by its toolbox',
  interpreter: 'TOPPE, by its source',
  pge2: 'pge2',
  ideal: 'none: as written',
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
  ],
};

/** By their endings. */
export const RAW_FORMATS = { npy: 'NumPy .npy', mat: 'MATLAB .mat', h5: 'ISMRMRD .h5', cfl: 'BART .cfl' };
export const IMAGE_FORMATS = { png: 'PNG', nii: 'NIfTI .nii' };
