// The report page: it unpacks the scan, runs the interpreter on it and builds the panels.
import { predownload } from '../../interpreter/predownload.js';
import { counted } from '../../scan/text.js';
import { Timeline } from '../diagram/timeline.js';
import { Tracer } from '../diagram/traces.js';
import { fromColumns, unpack } from '../payload/pack.js';
import type { Payloads } from '../payload/payloads.js';
import { controls } from './controls.js';
import { diagram } from './diagram.js';
import { card, el } from './dom.js';
import { KPaths } from './kspace-paths.js';
import { kspaceCard } from './kspace.js';
import { modulesCard } from './modules.js';
import { picturesCard } from './pictures.js';
import { pulsesCard } from './pulses.js';
import { rowCard } from './row.js';
import { diagnosticsCard, masthead, summaryCard } from './summary.js';
import { Viewport } from './viewport.js';
import './page.css';

async function payload<Name extends keyof Payloads>(name: Name): Promise<Payloads[Name]> {
  const text = atob(document.getElementById(`${name}-payload`)?.textContent ?? '');
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return unpack(await new Response(stream).arrayBuffer()) as Payloads[Name];
}

const alarm = (text: string): HTMLElement => el('p', { class: 'alarm', role: 'alert' }, text);

function navigation(main: HTMLElement): HTMLElement {
  const names = {
    sequence: 'Sequence',
    summary: 'Summary',
    images: 'Images',
    raw: 'Raw data',
    pulses: 'Pulses',
    modules: 'Modules',
  };
  const present = Object.entries(names).filter(([id]) => main.querySelector(`#${id}`));
  return el('nav', {}, ...present.map(([id, name]) => el('a', { href: `#${id}` }, name)));
}

async function open(): Promise<void> {
  const { name, scan, columns, settings, refusedRows, summary, findings, outline, peaks, rowPnsPermille } =
    await payload('scan');
  const values = fromColumns(columns, scan.loop.rows);
  const timeline = new Timeline(predownload({ ...scan, loop: { ...scan.loop, values } }, settings));
  const view = new Viewport(timeline, outline.trStarts, outline.firstEchoRow || 1);
  const rowPnsPercent = new Float32Array(rowPnsPermille).map((permille) => permille / 10);
  const tracer = new Tracer(timeline, rowPnsPercent);
  const { host, status } = diagram(view, tracer, peaks);
  const goToRow = (row: number): void => {
    view.goToRow(row);
    host.focus({ preventScroll: true });
    scrollTo(0, 0);
  };

  const header = masthead(name, timeline, findings);
  const data = el('div', { class: 'pair' });
  const refused = `${counted(refusedRows, 'row')} cannot be played. An empty module stands in, so later times are not exact.`;
  const main = el(
    'main',
    {},
    refusedRows > 0 && alarm(refused),
    el(
      'div',
      { class: 'bench' },
      card('sequence', 'Sequence', controls(view, host), host, status),
      el('div', { class: 'side' }, kspaceCard(view, new KPaths(timeline, outline)), rowCard(view)),
    ),
    el('div', { class: 'pair' }, summaryCard(summary), diagnosticsCard(findings, goToRow)),
    data,
    el(
      'div',
      { class: outline.pulses.length > 1 ? 'stacked' : 'beside' },
      pulsesCard(timeline, outline.pulses, goToRow),
      modulesCard(timeline.program, scan.modules.length - Math.sign(refusedRows), outline, goToRow),
    ),
  );
  document.body.append(header, main);

  const { images, raw } = await payload('data');
  if (images) data.append(picturesCard('images', images));
  if (raw) data.append(picturesCard('raw', raw));
  header.append(navigation(main));
  const steps = tracer.prepare();
  while (!steps.next().done) await new Promise((resume) => setTimeout(resume));
}

open().catch((error: unknown) => {
  document.body.prepend(alarm(`This report could not be opened: ${String(error)}`));
  throw error;
});
