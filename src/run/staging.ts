import * as fs from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { refuseSpecialFile, temporaryBeside, writeFailure } from '../files/atomic.js';
import { makeFolder, missingFolders } from '../files/folders.js';
import { InputError, inputError } from '../scan/diagnostic.js';

export interface Output {
  path: string;
  /** Every file that it stands for, where that is more than `path`. */
  files?: string[];
  /** For a name that we chose: chooses again, should another run take it meanwhile. */
  chooseAgain?: () => string;
}

function refuse(file: string, cause: string, remedy: string): never {
  throw inputError('file-write', `cannot write: ${cause}`, { file, remedy });
}

/** The same for all names of one file, whether it exists yet or not. */
function identityOf(path: string): string {
  const stats = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats ? `${stats.dev}:${stats.ino}` : join(fs.realpathSync(dirname(path)), basename(path));
}

async function refuseClashes(files: string[], inputs: readonly string[]): Promise<void> {
  const read = new Set(inputs.filter((input) => fs.existsSync(input)).map(identityOf));
  const written = new Set<string>();
  for (const file of files) {
    await refuseSpecialFile(file);
    const identity = identityOf(file);
    if (read.has(identity)) refuse(file, 'it is an input of this run', 'give another name');
    if (written.has(identity)) refuse(file, 'two outputs have this path', 'give each its own name');
    written.add(identity);
  }
}

/** Keeps what is at `path` under a second name, and tells whether there was anything. */
function keepAs(path: string, backup: string): boolean {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })) return false;
  try {
    fs.linkSync(path, backup);
  } catch {
    // Not every disk has hard links.
    fs.renameSync(path, backup);
  }
  return true;
}

/** Creates an empty file under a free name, so that no other run can take it. */
function claim(path: string, chooseAgain: () => string): string {
  try {
    fs.closeSync(fs.openSync(path, 'wx'));
    return path;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    return claim(chooseAgain(), chooseAgain);
  }
}

/** A run's outputs, each written in a hidden folder beside its place, so that all appear together or none does. */
export class Staging {
  private readonly folders = new Map<Output, string>();
  private readonly createdParents: string[] = [];

  private constructor(private readonly inputs: readonly string[]) {
    process.on('exit', this.discard);
  }

  /** Refuses paths that cannot be written, before any long work. */
  static async open(outputs: Output[], inputs: readonly string[]): Promise<Staging> {
    const staging = new Staging(inputs);
    try {
      for (const output of outputs) staging.prepare(output);
      const files = outputs.flatMap((output) => output.files ?? [output.path]);
      await refuseClashes(files, inputs);
      return staging;
    } catch (error) {
      staging.discard();
      throw error;
    }
  }

  /** Where to write an output. Whatever else is written in that folder goes with it. */
  pathOf(output: Output): string {
    return join(this.folders.get(output)!, basename(output.path));
  }

  /** Does some of the writing of an output, so that a failure names the user's path and not ours. */
  async writing<T>(output: Output, write: (path: string) => T | Promise<T>): Promise<T> {
    try {
      return await write(this.pathOf(output));
    } catch (error) {
      if (!(error instanceof InputError)) throw writeFailure(error, output.path);
      const hidden = this.folders.get(output)!;
      const shown = (file?: string): string | undefined => (file?.startsWith(hidden) ? output.path : file);
      throw new InputError(error.diagnostics.map((found) => ({ ...found, file: shown(found.file) })));
    }
  }

  /** Moves everything into place, or else puts the earlier files back. It gives each output's files. */
  async commit(): Promise<Map<Output, string[]>> {
    const moves = [...this.folders].flatMap(([output, folder]) =>
      fs.readdirSync(folder).map((name) => ({
        output,
        from: join(folder, name),
        to: name === basename(output.path) ? output.path : join(dirname(output.path), name),
      })),
    );
    const files = moves.map(({ to }) => to);
    await refuseClashes(files, this.inputs);
    // Nothing waits from here on, so that no signal's handler finds the work half done.
    const undo: (() => void)[] = [];
    const placed = new Map<Output, string[]>();
    for (const [index, { output, from, to: wanted }] of moves.entries()) {
      try {
        const to = output.chooseAgain ? claim(wanted, output.chooseAgain) : wanted;
        const backup = join(dirname(from), `.earlier-${index}`);
        const replaces = !output.chooseAgain && keepAs(to, backup);
        undo.push(() => (replaces ? fs.renameSync(backup, to) : fs.rmSync(to, { force: true })));
        fs.renameSync(from, to);
        placed.set(output, [...(placed.get(output) ?? []), to]);
      } catch (error) {
        for (const step of undo) step();
        throw writeFailure(error, wanted);
      }
    }
    return placed;
  }

  /** Removes the hidden folders, and any folder made for an output that did not come. */
  readonly discard = (): void => {
    process.off('exit', this.discard);
    for (const folder of this.folders.values()) fs.rmSync(folder, { recursive: true, force: true });
    for (const parent of this.createdParents.splice(0).reverse()) {
      try {
        fs.rmdirSync(parent);
      } catch {
        // It holds something, and so it stays.
      }
    }
  };

  private prepare(output: Output): void {
    const { path } = output;
    if (path === '' || path.endsWith(sep) || path.endsWith('/'))
      refuse(path, 'the path names no file', 'give a file name');
    try {
      this.createdParents.push(...missingFolders(dirname(path)));
      makeFolder(dirname(path));
      // A rename would replace even a file that its owner has made read-only.
      if (fs.statSync(path, { throwIfNoEntry: false })) fs.accessSync(path, fs.constants.W_OK);
      const folder = temporaryBeside(path);
      fs.mkdirSync(folder);
      this.folders.set(output, folder);
    } catch (error) {
      const known = writeFailure(error, path);
      if (known !== error) throw known;
      refuse(path, `the system refuses this path (${(error as NodeJS.ErrnoException).code})`, 'give another');
    }
  }
}
