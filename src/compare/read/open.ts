import { missingPath, openFile, readInput } from '../../files/read.js';
import type { Program } from '../../interpreter/predownload.js';
import { openPfile, type Pfile } from '../../receiver/pfile/read.js';
import { rawWindows } from '../../receiver/raw/writer.js';
import { InputError, inputError } from '../../scan/diagnostic.js';
import { counted } from '../../scan/text.js';
import { readIsmrmrd } from './ismrmrd.js';
import { readMat } from './mat.js';
import { readNpy } from './npy.js';
import { pfileData } from './pfile.js';
import { MOST_FILE_BYTES, sharedValue, type RawData } from './raw-data.js';

const KINDS = 'give a Pfile, an ISMRMRD .h5 file, a .npy or a .mat file';
const MOST = { coils: 256, samples: 1 << 20 };

const READERS: [
  start: RegExp,
  name: RegExp,
  read: (bytes: Uint8Array, file: string) => RawData | Promise<RawData>,
][] = [
  [/^\x93NUMPY/, /\.npy$/i, readNpy],
  [/^MATLAB \d/, /\.mat$/i, readMat],
  [/^\x89HDF/, /\.(h5|hdf5|mrd)$/i, readIsmrmrd],
];

async function open(path: string): Promise<RawData | Pfile> {
  const file = openFile(path);
  if (!file) throw missingPath(path);
  const [head = new Uint8Array()] = file.chunks();
  const start = String.fromCharCode(...head.subarray(0, 8));
  const reader = READERS.find(([magic]) => magic.test(start)) ?? READERS.find(([, name]) => name.test(path));
  if (reader) return reader[2](await readInput(path, MOST_FILE_BYTES), path);
  return openPfile(path).catch((error) => {
    if (!(error instanceof InputError) || !error.message.includes('not a Pfile')) throw error;
    throw inputError('file-syntax', 'this is no kind of raw data that can be read', {
      file: path,
      remedy: KINDS,
    });
  });
}

function demandUsable(data: RawData): RawData {
  const { file, acquisitions, coils, samples } = data;
  if (acquisitions * coils * samples === 0)
    throw inputError('no-signal', 'the file holds no signal', { file, remedy: KINDS });
  if (coils <= MOST.coils && samples <= MOST.samples) return data;
  throw inputError('too-large', `it has ${counted(coils, 'coil')} of ${counted(samples, 'sample')}`, {
    file,
    remedy: `keep to ${counted(MOST.coils, 'coil')} and ${counted(MOST.samples, 'sample')}, and check the order of the dimensions`,
  });
}

/** Gives an array in the order played the slots and the dwell time that its scan has. */
function withScan(data: RawData, program: Program): RawData {
  if (data.slots) return data;
  const windows = [...rawWindows(program)];
  if (windows.length !== data.acquisitions || windows.some(({ samples }) => samples > data.samples)) {
    const message = `it has ${counted(data.acquisitions, 'acquisition')} of ${counted(data.samples, 'sample')}, and the scan ${windows.length} of ${windows[0]?.samples ?? 0}`;
    throw inputError('compare-shape', message, { file: data.file, remedy: 'give the scan that wrote it' });
  }
  return {
    ...data,
    slots: windows.map(({ shot: { daq } }) => ({ slice: daq.slice, echo: daq.echo, view: daq.view })),
    lengths: windows.map(({ samples }) => samples),
    dwellUs: sharedValue(windows.map(({ dwellUs }) => dwellUs)),
  };
}

/** Opens two files for `use`. Two Pfiles are read the same way round, as one loader would read them. */
export async function withRawData<T>(
  paths: string[],
  program: Program | undefined,
  use: (data: RawData[]) => Promise<T>,
): Promise<T> {
  const opened: (RawData | Pfile)[] = [];
  const pfiles = (): Pfile[] => opened.filter((one) => 'header' in one);
  try {
    for (const path of paths) opened.push(await open(path));
    const data = opened.map((one) =>
      demandUsable('header' in one ? pfileData(one, pfiles()[0].header.reversed) : one),
    );
    return await use(program ? data.map((one) => withScan(one, program)) : data);
  } finally {
    for (const pfile of pfiles()) await pfile.close();
  }
}
