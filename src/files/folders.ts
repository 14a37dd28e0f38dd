// Folders, in ways that hold on Windows and macOS too.
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** The folders down to `folder` that do not exist, outermost first. A missing drive or share is the first of them. */
export function missingFolders(folder: string): string[] {
  const missing: string[] = [];
  for (let at = resolve(folder); at !== missing[0] && !existsSync(at); at = dirname(at)) missing.unshift(at);
  return missing;
}

/** Makes a folder and its parents. Windows refuses to make a drive's root even where it exists, so that is not asked. */
export function makeFolder(folder: string): void {
  if (!existsSync(folder)) mkdirSync(folder, { recursive: true });
}

/** Whether each part of `name` is spelt as its folder lists it. The scanner tells letter cases apart; not every disk does. */
export function isListed(folder: string, name: string): boolean {
  const parts = name.split('/');
  return parts.every((part, depth) => {
    const parent = join(folder, ...parts.slice(0, depth));
    // macOS may list an accent apart from its letter.
    return readdirSync(parent).some((listed) => listed.normalize() === part.normalize());
  });
}
