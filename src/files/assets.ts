import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** The path of a file that the build puts in dist/. It is the same from the source and from a bundle. */
export function builtFile(name: string): string {
  return createRequire(import.meta.url).resolve(`#dist/${name}`);
}

export function packageVersion(): string {
  const manifest = createRequire(import.meta.url).resolve('toppe-sim/package.json');
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
}
