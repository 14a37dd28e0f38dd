import { createRequire } from 'node:module';

/** The path of a file that the build puts in dist/. It is the same from the source and from a bundle. */
export function builtFile(name: string): string {
  return createRequire(import.meta.url).resolve(`#dist/${name}`);
}
