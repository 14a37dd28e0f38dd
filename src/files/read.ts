import { closeSync, existsSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import type { SourceFile } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { CHUNK_BYTES } from '../scan/formats/loop-reader.js';
import { insideName, leadsOutside, missingFile } from '../scan/names.js';
import { tooLarge } from '../scan/text.js';

const CAUSES: Record<string, string> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'the name is too long',
  ENOTDIR: 'a part of the path is a file',
  EIO: 'the disk reports an error',
  ERR_INVALID_ARG_VALUE: 'the name is not valid',
};

/** Runs `action`, and puts a system error in the user's terms. */
export function reading<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
    if (!cause) throw error;
    throw inputError('file-missing', `cannot read: ${cause}`, {
      file,
      remedy: 'check the path and its permissions',
    });
  }
}

/** `file-missing` for a path, naming a near match beside it. */
export function missingPath(path: string, shown = path): Error {
  let present: string[] = [];
  try {
    present = readdirSync(dirname(path));
  } catch {
    // Without a listing there is no near match to name.
  }
  return missingFile(basename(path), present, { file: shown });
}

/** Undefined where nothing is at `path`. Messages call the file `shown`. */
export function openFile(path: string, shown = path): SourceFile | undefined {
  const stats = reading(shown, () => statSync(path, { throwIfNoEntry: false }));
  if (!stats) return undefined;
  if (!stats.isFile()) {
    // A pipe or a device might never end.
    const message = `this is ${stats.isDirectory() ? 'a folder' : 'a pipe or a device'}, not a file`;
    throw inputError('file-missing', message, { file: shown, remedy: 'give an ordinary file' });
  }
  const { size } = stats;
  function* fill(into: (at: number) => Uint8Array): Generator<Uint8Array> {
    const descriptor = reading(shown, () => openSync(path, 'r'));
    try {
      for (let at = 0; at < size;) {
        const buffer = into(at);
        const length = reading(shown, () =>
          readSync(descriptor, buffer, 0, Math.min(buffer.length, size - at, 2 ** 30), at),
        );
        if (length === 0) return;
        at += length;
        yield buffer.subarray(0, length);
      }
    } finally {
      closeSync(descriptor);
    }
  }
  return {
    size,
    bytes() {
      const bytes = new Uint8Array(size);
      let length = 0;
      for (const part of fill((at) => bytes.subarray(at))) length += part.length;
      return bytes.subarray(0, length);
    },
    chunks() {
      const buffer = new Uint8Array(CHUNK_BYTES);
      return fill(() => buffer);
    },
  };
}

/** As `openFile`, for a name that must not lead outside `folder`, whether by `..` or by a link. */
export function openInside(folder: string, name: string): SourceFile | undefined {
  const inside = insideName(name);
  if (inside === undefined) throw leadsOutside(name, { file: name });
  const path = join(folder, inside);
  if (!existsSync(path)) return undefined;
  const real = reading(name, () => realpathSync(path));
  const route = relative(realpathSync(folder), real);
  if (route.split(sep)[0] === '..' || isAbsolute(route)) {
    throw inputError('file-syntax', 'this is a link that leads outside the folder', {
      file: name,
      remedy: 'copy the file itself into the folder',
    });
  }
  return openFile(real, name);
}

/** A file that the user named. One that is missing, unreadable or past `maxBytes` is an InputError. */
export async function readInput(path: string, maxBytes: number): Promise<Uint8Array> {
  const file = openFile(path);
  if (!file) throw missingPath(path);
  if (file.size > maxBytes) throw tooLarge(path, 'the file', maxBytes);
  return file.bytes();
}
