import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { builtFile } from '../files/assets.js';
import { escapeText } from './diagram/markup.js';
import { payloadElement } from './payload/embedded.js';
import { pack } from './payload/pack.js';
import type { Payloads } from './payload/payloads.js';

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

const embed = ([name, value]: [string, object]): string =>
  payloadElement(name, gzipSync(pack(value)).toString('base64'));

export interface HtmlParts {
  title: string;
  script: string;
  style: string;
  payloads: object;
  /** Lets the script run the workers and the WebAssembly that it carries. */
  withWorkers?: boolean;
}

/** A whole page. Its policy allows its own script and style, and no request of any kind. */
export function htmlDocument({ title, script, style, payloads, withWorkers }: HtmlParts): string {
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}${withWorkers ? " blob: 'wasm-unsafe-eval'" : ''}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeText(title)}</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>This page draws the scan with JavaScript, which is switched off.</noscript>
${Object.entries(payloads).map(embed).join('\n')}
<script>${script}</script>
</body>
</html>
`;
}

export async function pageHtml(name: string, payloads: Payloads): Promise<string> {
  const [script, style] = await Promise.all(
    ['page.js', 'page.css'].map((f) => readFile(builtFile(f), 'utf8')),
  );
  return htmlDocument({ title: `${name} · toppe-sim`, script, style, payloads });
}
