import { COLUMN_COUNT } from './columns.js';
import { USUAL } from './decode.js';
import { inputError } from './diagnostic.js';
import { ADC_SAMPLES_FILE, writeAdcSamples } from './formats/adc-samples.js';
import { writeCores } from './formats/cores.js';
import { writeEntry } from './formats/entry.js';
import { writeLoop } from './formats/loop-writer.js';
import { writeMod } from './formats/mod.js';
import { writeModules } from './formats/modules.js';
import { writeTiming } from './formats/timing.js';
import type { ModFile, Module, Scan } from './model.js';
import { insideName } from './names.js';
import { encodeText, quote } from './text.js';

const ENTRY_NAME = 'toppe0.entry';

function demand(holds: boolean, message: string, remedy: string): void {
  if (!holds) throw inputError('file-syntax', `cannot write ${message}`, { remedy });
}

/** A scan's files, by name. */
export function encodeScan(scan: Scan): Map<string, Uint8Array> {
  const { version, modules, loop, timing, segments, references } = scan;
  demand(!scan.pge2, "a scan for pge2 in TOPPE's files", 'load the .seq file without pge2 timing');
  const columns = COLUMN_COUNT[version];
  demand(loop.columns === columns, `${loop.columns} columns as version ${version}`, `give ${columns}`);
  demand(modules.length > 0, 'a scan without modules', 'add one');
  const files = new Map<string, Uint8Array>();

  const addMod = (file: string, mod: ModFile): string => {
    const name = insideName(file) ?? '';
    const reserved = [...Object.values(USUAL), ENTRY_NAME].includes(name);
    demand(
      /^[^\s,;"\p{Cc}]+$/u.test(name) && !reserved,
      `a module named ${quote(file)}`,
      'give a plain name without spaces, such as spoiler.mod',
    );
    const bytes = writeMod(mod, name);
    const earlier = files.get(name) ?? bytes;
    const same =
      earlier === bytes || (earlier.length === bytes.length && earlier.every((byte, i) => byte === bytes[i]));
    demand(same, `two different modules named ${quote(file)}`, 'rename one');
    files.set(name, bytes);
    return name;
  };
  for (const { file, mod, durationUs, triggerUs = 0 } of modules) {
    demand(
      [durationUs, triggerUs].every(Number.isSafeInteger),
      `the duration or trigger time of ${quote(file)}`,
      'give whole µs',
    );
    addMod(file, mod);
  }
  demand(
    version >= 5 || modules.every((m) => m.triggerUs === undefined),
    `a trigger output in version ${version}`,
    'use version 5 or 6',
  );
  files.set(USUAL.modules, writeModules(modules, version === 6 || undefined));
  files.set(USUAL.loop, writeLoop(loop));

  const cvs = Object.values(timing).filter((us) => us !== undefined);
  demand(
    cvs.every((us) => Number.isSafeInteger(us) && us >= 0),
    'the timing CVs',
    'give whole µs, 0 or more',
  );
  if (cvs.length > 0) files.set(USUAL.timing, writeTiming(timing));
  if (scan.stated?.adcEvents) files.set(ADC_SAMPLES_FILE, encodeText(writeAdcSamples(scan)));
  if (segments) files.set(USUAL.cores, writeCores(segments));

  if (references?.b1 || references?.frame) {
    const nameOf = (mod: ModFile | undefined, usual: string, fits: (module: Module) => boolean): string => {
      const unlisted = files.has(usual) ? `reference-${usual}` : usual;
      if (mod) return modules.find((module) => module.mod === mod)?.file ?? addMod(unlisted, mod);
      const fitting = modules.filter(fits);
      return (fitting.find(({ file }) => file === usual) ?? fitting[0] ?? modules[0]).file;
    };
    const b1 = nameOf(references.b1, 'tipdown.mod', ({ hasRf }) => hasRf);
    const frame = nameOf(references.frame, 'readout.mod', ({ hasDaq }) => hasDaq);
    const areUsual = version <= 2 && b1 === 'tipdown.mod' && frame === 'readout.mod';
    if (!areUsual) files.set(ENTRY_NAME, writeEntry(b1, frame, segments && USUAL.cores));
  }
  return files;
}
