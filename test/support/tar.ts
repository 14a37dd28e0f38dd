import { Header, type HeaderData } from 'tar';

export type TarMember = HeaderData & { path: string; bytes?: Uint8Array };

/** A tar archive of exactly these members, however odd. */
export function tarOf(members: TarMember[]) {
  const blocks = members.flatMap(({ bytes = new Uint8Array(), ...data }) => {
    const block = Buffer.alloc(512);
    new Header({ type: 'File', size: bytes.length, mode: 0o644, mtime: new Date(0), ...data }).encode(block);
    return [block, bytes, Buffer.alloc(-bytes.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export const membersOf = (files: Map<string, Uint8Array>, folder = ''): TarMember[] =>
  [...files].map(([name, bytes]) => ({ path: folder + name, bytes }));
