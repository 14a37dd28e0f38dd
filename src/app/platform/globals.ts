// The build puts these in the place of Node's globals.
export { Buffer } from './buffer.js';

/** A page from a file has no shared memory. Workers get copies. */
export const SharedArrayBuffer = ArrayBuffer;

export const process = {
  cwd: (): string => '/home',
  env: {},
  platform: 'browser',
  version: '',
  versions: {},
  stdout: {},
  stderr: {},
  on(): void {},
  off(): void {},
};

/** Only a secure page has `randomUUID`, and a static host may serve plain HTTP. */
export const crypto = {
  getRandomValues: (values: Uint8Array<ArrayBuffer>): Uint8Array => self.crypto.getRandomValues(values),
  randomUUID: (): string => self.crypto.getRandomValues(new Uint32Array(4)).join(''),
};
