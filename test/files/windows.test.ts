// Windows, as far as its paths and a listing of its disk show it.
import { win32 } from 'node:path';
import { expect, test, vi } from 'vitest';
import { makeFolder, missingFolders } from '../../src/files/folders.js';
import { Staging } from '../../src/run/staging.js';

const disk = vi.hoisted(() => new Set(['C:\\', 'C:\\data']));

vi.mock('node:path', async (original) => {
  const { win32 } = await original<typeof import('node:path')>();
  return { ...win32 };
});
vi.mock('node:fs', async (original) => {
  const { win32 } = await import('node:path');
  const failure = (code: string) => Object.assign(new Error(code), { code });
  return {
    ...(await original<object>()),
    existsSync: (path: string) => disk.has(path),
    mkdirSync(path: string) {
      const { root } = win32.parse(path);
      if (!disk.has(root)) throw failure('ENOENT');
      if (path === root) throw failure('EPERM');
      disk.add(path);
    },
  };
});

test.each(['Q:\\', '\\\\server\\share\\'])('the search for missing folders ends at %s', async (root) => {
  expect(missingFolders(win32.join(root, 'a', 'b'))).toEqual([root, `${root}a`, `${root}a\\b`]);
  await expect(Staging.open([{ path: `${root}a\\P.7` }], [])).rejects.toThrow(
    'the drive or the folder is not there',
  );
});

test("a drive's root is written to without being made", () => {
  expect(missingFolders('C:\\data\\new')).toEqual(['C:\\data\\new']);
  for (const folder of ['C:\\', 'C:\\data\\new']) makeFolder(folder);
  expect([...disk]).toEqual(['C:\\', 'C:\\data', 'C:\\data\\new']);
});

test.each(['C:\\data\\', 'C:/data/'])('%s names no file', async (path) => {
  await expect(Staging.open([{ path }], [])).rejects.toThrow('names no file');
});
