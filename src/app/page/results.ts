// What a job gave, in the report's own views.
import { el } from '../../report/page/dom.js';
import { findingList } from '../../report/page/summary.js';
import { dataView, navigation, scanViews } from '../../report/page/views.js';
import { payloadIn } from '../../report/payload/embedded.js';
import type { DataPayload, ScanPayload } from '../../report/payload/payloads.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import { formatBytes } from '../../scan/text.js';
import type { EngineJob, FileSet } from '../messages.js';
import { downloadLink } from './files.js';

/** The files of a flag that names an output: BART's are two. */
function filesOf(flag: string, { args }: EngineJob, files: FileSet): [string, Blob][] {
  const typed = args.findLast((word, i) => args[i - 1] === flag || word.startsWith(`${flag}=`)) ?? '';
  const path = typed.replace(`${flag}=`, '').replace(/^\.\//, '');
  const isOwn = (name: string): boolean => name === path || name === path.replace(/\.cfl$/, '.hdr');
  return [...files].filter(([name]) => isOwn(name));
}

function saves(job: EngineJob, files: FileSet, closed: AbortSignal): HTMLElement {
  const outputs = { 'Raw data': '--raw', Image: '--image', Report: '--report' };
  const labels = new Map<string, string>();
  for (const [label, flag] of Object.entries(outputs))
    for (const [name] of filesOf(flag, job, files)) labels.set(name, label);
  const links = [...files]
    .sort(([a], [b]) => Number(labels.has(a)) - Number(labels.has(b)))
    .map(([path, blob]) => {
      const name = path.replace(/^.*\//, '');
      const about = el(
        'small',
        {},
        `${labels.has(path) ? name.replace(/^.*\./, '.') : name}, ${formatBytes(blob.size)}`,
      );
      return downloadLink(name, blob, closed, labels.get(path) ?? (/\.7$/.test(name) ? 'Pfile' : ''), about);
    });
  return el('section', { id: 'saves', 'aria-label': 'Save' }, el('h2', {}, 'Save'), ...links);
}

export async function resultsOf(job: EngineJob, files: FileSet, closed: AbortSignal): Promise<HTMLElement[]> {
  const [[, report]] = filesOf('--report', job, files);
  const html = await report.text();
  const [scan, data] = await Promise.all([
    payloadIn<ScanPayload>(html, 'scan'),
    payloadIn<DataPayload>(html, 'data'),
  ]);
  if (closed.aborted) return [];
  const { header, sequence, diagnostics, details, prepare } = scanViews(scan, closed);
  const save = saves(job, files, closed);
  const about = [sequence, diagnostics, ...details];
  const main =
    job.command === 'run'
      ? el('main', { class: 'ran' }, save, dataView(data), el('div', { class: 'column' }, ...about))
      : el('main', {}, ...about, save);
  const severities = new Set(scan.findings.map(({ severity }) => severity));
  diagnostics.classList.toggle('broken', severities.has('error'));
  if (severities.has('error') || severities.has('warning')) main.prepend(diagnostics);
  header.append(navigation(main));
  setTimeout(prepare);
  return [header, main];
}

/** Why a job gave nothing. */
export function refusalOf(
  title: string,
  diagnostics: readonly Diagnostic[],
  remedies: HTMLElement[],
): HTMLElement {
  const list = findingList(
    diagnostics.map((diagnostic) => ({ ...diagnostic, rows: [] })),
    () => {},
  );
  return el(
    'section',
    { id: 'refusal', class: 'card', role: 'alert' },
    el('h2', {}, title),
    list,
    ...remedies,
  );
}
