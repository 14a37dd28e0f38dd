// The panels of a scan, for the report and for the app. They run the interpreter on the scan as they are asked.
import { predownload } from '../../interpreter/predownload.js';
import { counted } from '../../scan/text.js';
import { Timeline } from '../diagram/timeline.js';
import { Tracer } from '../diagram/traces.js';
import { fromColumns } from '../payload/pack.js';
import type { DataPayload, ScanPayload } from '../payload/payloads.js';
import { controls } from './controls.js';
import { diagram } from './diagram.js';
import { alarm, card, el } from './dom.js';
import { KPaths } from './kspace-paths.js';
import { kspaceCard } from './kspace.js';
import { modulesCard } from './modules.js';
import { picturesCard } from './pictures.js';
import { pulsesCard } from './pulses.js';
import { rowCard } from './row.js';
import { diagnosticsCard, masthead, summaryCard } from './summary.js';
import { Viewport } from './viewport.js';

export interface ScanViews {
  header: HTMLElement;
  sequence: HTMLElement;
  diagnostics: HTMLElement;
  /** The summary, the pulses and the modules. */
  details: HTMLElement[];
  /** Does in small steps what a view of the whole scan needs. */
  prepare(): Promise<void>;
}

/** Once `closed` aborts, the panels no longer play or listen for keys. */
export function scanViews(payload: ScanPayload, closed?: AbortSignal): ScanViews {
  const { name, scan, columns, settings, refusedRows, summary, findings, outline, peaks } = payload;
  const values = fromColumns(columns, scan.loop.rows);
  const timeline = new Timeline(predownload({ ...scan, loop: { ...scan.loop, values } }, settings));
  const view = new Viewport(timeline, outline.trStarts, outline.firstEchoRow || 1);
  const rowPnsPercent = new Float32Array(payload.rowPnsPermille).map((permille) => permille / 10);
  const tracer = new Tracer(timeline, rowPnsPercent);
  const { host, status } = diagram(view, tracer, peaks);
  const goToRow = (row: number): void => {
    view.goToRow(row);
    host.focus({ preventScroll: true });
    sequence.scrollIntoView();
  };

  const refused = `${counted(refusedRows, 'row')} cannot be played. An empty module stands in, so later times are not exact.`;
  const sequence = el(
    'div',
    { class: 'bench' },
    refusedRows > 0 && alarm(refused),
    card('sequence', 'Sequence', controls(view, host, closed), host, status),
    el('div', { class: 'side' }, kspaceCard(view, new KPaths(timeline, outline)), rowCard(view)),
  );
  return {
    header: masthead(name, timeline, findings),
    sequence,
    diagnostics: diagnosticsCard(findings, goToRow),
    details: [
      el('div', { class: 'pair' }, summaryCard(summary), pulsesCard(timeline, outline.pulses, goToRow)),
      modulesCard(timeline.program, scan.modules.length - Math.sign(refusedRows), outline, goToRow),
    ],
    async prepare() {
      const steps = tracer.prepare();
      while (!closed?.aborted && !steps.next().done) await new Promise((resume) => setTimeout(resume));
    },
  };
}

export const dataView = ({ images, raw }: DataPayload): HTMLElement =>
  el('div', { class: 'pair' }, images && picturesCard('images', images), raw && picturesCard('raw', raw));

const PANEL_NAMES: Record<string, string | undefined> = {
  sequence: 'Sequence',
  summary: 'Summary',
  images: 'Images',
  raw: 'Raw data',
  pulses: 'Pulses',
  modules: 'Modules',
};

/** Links to the panels in `main`, in their order. */
export function navigation(main: HTMLElement): HTMLElement {
  const panels = [...main.querySelectorAll('.card')].filter(({ id }) => PANEL_NAMES[id]);
  return el('nav', {}, ...panels.map(({ id }) => el('a', { href: `#${id}` }, PANEL_NAMES[id])));
}
