import { versionOfColumns } from './columns.js';
import { InputError, inputError, type Diagnostic } from './diagnostic.js';
import { ADC_SAMPLES_FILE, readAdcSamples } from './formats/adc-samples.js';
import { readCores } from './formats/cores.js';
import { isEntryName, readEntry, type Entry, type Named } from './formats/entry.js';
import { chunksOf, readLoopChunks } from './formats/loop-reader.js';
import { readMod } from './formats/mod.js';
import { readModules } from './formats/modules.js';
import { readTiming } from './formats/timing.js';
import { LIMITS } from './limits.js';
import type { Loop, ModFile, Scan } from './model.js';
import { insideName, leadsOutside, missingFile } from './names.js';
import { quote, tooLarge } from './text.js';

export interface SourceFile {
  size: number;
  bytes(): Uint8Array;
  /** The contents piece by piece. A piece is valid until the next is taken. */
  chunks(): Iterable<Uint8Array>;
}

/** Where a scan's files come from: a folder, an archive or memory. */
export interface ScanSource {
  names: readonly string[];
  /** Undefined where there is no such file. The name never leads outside the folder. */
  open(name: string): SourceFile | undefined;
}

export const USUAL = {
  modules: 'modules.txt',
  loop: 'scanloop.txt',
  timing: 'timing.txt',
  cores: 'cores.txt',
};

/** Near matches cost time, and nobody reads more than a few. */
const MOST_ERRORS = 50;

/** Reads a scan's files one by one, and goes on past a bad one so that all is reported at once. */
class ScanReader {
  readonly diagnostics: Diagnostic[] = [];
  private readonly mods = new Map<string, ModFile | undefined>();
  private modBytes = 0;
  errors = 0;

  constructor(private readonly source: ScanSource) {}

  private attempt<T>(
    { name, ...place }: Named,
    limitBytes: number,
    read: (file: SourceFile) => T,
  ): T | undefined {
    if (this.errors >= MOST_ERRORS) return undefined;
    try {
      const inside = insideName(name);
      if (inside === undefined) throw leadsOutside(name, place);
      const file = this.source.open(inside);
      if (!file)
        throw missingFile(
          name,
          this.source.names.filter((other) => !this.mods.get(other)),
          place,
        );
      if (file.size > limitBytes) throw tooLarge(name, 'the file', limitBytes);
      return read(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.diagnostics.push(...error.diagnostics);
      this.errors++;
      return undefined;
    }
  }

  text<T>(
    named: Named,
    read: (bytes: Uint8Array, file: string, warnings: Diagnostic[]) => T,
    limitBytes: number = LIMITS.textBytes,
  ): T | undefined {
    return this.attempt(named, limitBytes, (file) => read(file.bytes(), named.name, this.diagnostics));
  }

  /** A file that may be absent. One whose name differs only in letter case was surely meant, so that is said. */
  optional<T>(
    name: string,
    read: (bytes: Uint8Array, file: string, warnings: Diagnostic[]) => T,
    limitBytes?: number,
  ): T | undefined {
    if (this.source.names.includes(name)) return this.text({ name, file: name }, read, limitBytes);
    const file = this.source.names.find(
      (other) => other.toLowerCase().replace(/\.txt\.txt$/, '.txt') === name,
    );
    if (file) {
      const message = `the file is ignored, as its name is not ${quote(name)}`;
      this.diagnostics.push({
        rule: 'file-missing',
        severity: 'warning',
        message,
        remedy: 'rename it',
        file,
        count: 1,
      });
    }
    return undefined;
  }

  loop(named: Named): Loop | undefined {
    return this.attempt(named, LIMITS.loopBytes, (file) =>
      readLoopChunks(file.chunks(), file.size, named.name, this.diagnostics),
    );
  }

  /** A file that is listed twice is read once. */
  mod(named: Named): ModFile | undefined {
    const { name } = named;
    if (!this.mods.has(name)) {
      const mod = this.attempt(named, LIMITS.modBytes, (file) => {
        this.modBytes += file.size;
        if (this.modBytes > LIMITS.modBytes)
          throw tooLarge(name, 'the sum of the .mod files', LIMITS.modBytes);
        return readMod(file.bytes(), name, this.diagnostics);
      });
      this.mods.set(name, mod);
    }
    return this.mods.get(name);
  }
}

/** The folder's entry file, if it has just one. Of several, none is needed where the usual names are there. */
function findEntry({ names }: ScanSource): string | undefined {
  const entries = names.filter(
    (name) => !name.includes('/') && isEntryName(name) && /^toppe|\.entry$/i.test(name),
  );
  if (entries.length < 2) return entries[0];
  if (names.includes(USUAL.modules) && names.includes(USUAL.loop)) return undefined;
  throw inputError('file-syntax', `there are several entry files: ${entries.slice(0, 5).join(', ')}`, {
    file: entries[0],
    remedy: 'give the path of the one that you mean',
  });
}

/** Reads a whole scan, or throws an InputError with everything that is wrong with its files. */
export function readScan(source: ScanSource, entryName = findEntry(source)): Scan {
  const reader = new ScanReader(source);
  const usual = (name: string): Named => ({ name, file: name });
  const entry: Entry | undefined = entryName
    ? reader.text(usual(entryName), readEntry)
    : { modules: usual(USUAL.modules), loop: usual(USUAL.loop) };
  if (!entry) throw new InputError(reader.diagnostics);

  const fileNames = { modules: entry.modules.name, loop: entry.loop.name };
  const loop = reader.loop(entry.loop);
  const version = loop && versionOfColumns(loop.columns);
  const listed = reader.text(entry.modules, (...given) => readModules(...given, version));
  const modules = (listed ?? []).flatMap((module) => {
    const mod = reader.mod({ name: module.file, file: fileNames.modules, line: module.line });
    return mod ? { ...module, mod } : [];
  });
  // toppev2b opens these two by name, so they need not be listed.
  const beside = (name: string): Named | undefined =>
    version && version <= 2 && source.names.includes(name) && !listed?.some(({ file }) => file === name)
      ? usual(name)
      : undefined;
  const [b1, frame] = [entry.b1 ?? beside('tipdown.mod'), entry.frame ?? beside('readout.mod')].map(
    (named) => named && reader.mod(named),
  );
  const timing = reader.optional(USUAL.timing, readTiming) ?? {};
  const cores = version === 6 && entry.cores?.name !== USUAL.cores ? entry.cores : undefined;
  const readSegments = (): number[][] | undefined =>
    cores ? reader.text(cores, readCores) : reader.optional(USUAL.cores, readCores);
  const segments = version === 6 ? readSegments() : undefined;
  const { diagnostics } = reader;
  if (!loop || !version || reader.errors > 0) throw new InputError(diagnostics);
  const scan: Scan = {
    version,
    modules,
    loop,
    timing,
    ...(segments && { segments }),
    ...((b1 || frame) && { references: { b1, frame } }),
    ...((fileNames.modules !== USUAL.modules || fileNames.loop !== USUAL.loop || cores) && {
      fileNames: { ...fileNames, ...(cores && { cores: cores.name }) },
    }),
  };
  if (version === 2)
    reader.optional(ADC_SAMPLES_FILE, (...given) => readAdcSamples(...given, scan), LIMITS.seqBytes);
  if (reader.errors > 0) throw new InputError(diagnostics);
  return diagnostics.length > 0 ? { ...scan, diagnostics } : scan;
}

/** Reads a scan from its files' contents, by name. */
export function decodeScan(files: ReadonlyMap<string, Uint8Array>): Scan {
  return readScan({
    names: [...files.keys()],
    open(name) {
      const bytes = files.get(name);
      return bytes && { size: bytes.length, bytes: () => bytes, chunks: () => chunksOf(bytes) };
    },
  });
}
