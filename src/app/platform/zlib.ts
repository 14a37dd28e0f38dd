// node:zlib on pako, which is a port of zlib. A browser's own gunzip refuses files in several members.
import { Transform } from 'node:stream';
import { gzip, Inflate } from 'pako';

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const gzipSync = (bytes: Uint8Array, options: { level?: number } = {}): Buffer =>
  asBuffer(gzip(bytes, options));

export function createGunzip(): Transform {
  let member: Inflate | undefined;
  const failure = (): Error | null =>
    member?.err ? Object.assign(new Error(member.msg), { code: 'Z_DATA_ERROR' }) : null;
  return new Transform({
    transform(chunk: Uint8Array, _, done) {
      // pako goes on to the next member only within a chunk. Zeros are padding.
      if (!member || (member.ended && chunk[0] !== 0)) {
        member = new Inflate();
        member.onData = (part) => this.push(asBuffer(part));
      }
      member.push(chunk);
      done(failure());
    },
    flush(done) {
      member?.push(new Uint8Array(), true);
      done(failure());
    },
  });
}
