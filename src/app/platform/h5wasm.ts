// The HDF5 library is most of the page's size, so it stays packed until a phantom needs it.
import { readFileSync } from 'node:fs';
import type * as Library from 'h5wasm';
import { ungzip } from 'pako';
import { builtFile } from '../../files/assets.js';

declare function importScripts(url: string): void;
declare const h5wasm: typeof Library;

const script = ungzip(readFileSync(builtFile('h5wasm.js.gz')));
importScripts(URL.createObjectURL(new Blob([script], { type: 'text/javascript' })));

export const { ready, File } = h5wasm;
