// How a payload lies in an HTML file: packed, gzipped and in base64, which holds no markup that could end its element.
import { unpack } from './pack.js';

const opening = (name: string): string => `<script type="application/gzip" id="${name}-payload">`;

export const payloadElement = (name: string, base64: string): string => `${opening(name)}${base64}</script>`;

async function decode(base64: string): Promise<unknown> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return unpack(await new Response(stream).arrayBuffer());
}

/** A payload of the page that is running. */
export const ownPayload = <Value>(name: string): Promise<Value> =>
  decode(document.getElementById(`${name}-payload`)?.textContent ?? '') as Promise<Value>;

/** A payload of another page. */
export function payloadIn<Value>(html: string, name: string): Promise<Value> {
  const start = html.indexOf(opening(name)) + opening(name).length;
  return decode(html.slice(start, html.indexOf('<', start))) as Promise<Value>;
}
