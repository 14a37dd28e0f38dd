// A browser has no MD5, which signs most Pulseq files.
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';

const ALGORITHMS = { md5, sha1, sha256 };

interface Hash {
  update(data: Uint8Array | string): Hash;
  digest(encoding?: BufferEncoding): Buffer | string;
}

export function createHash(name: keyof typeof ALGORITHMS): Hash {
  const state = ALGORITHMS[name].create();
  return {
    update(data) {
      state.update(
        typeof data === 'string'
          ? new TextEncoder().encode(data)
          : new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
      );
      return this;
    },
    digest(encoding) {
      const bytes = Buffer.from(state.digest());
      return encoding ? bytes.toString(encoding) : bytes;
    },
  };
}
