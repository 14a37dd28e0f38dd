import type { SummaryLine } from '../../checks/summary/describe.js';
import { duration, whole } from '../../checks/format.js';
import { counted } from '../../scan/text.js';
import type { Timeline } from '../diagram/timeline.js';
import type { LocatedDiagnostic } from '../payload/findings.js';
import { button, card, el, facts, note, placeText } from './dom.js';

const SEVERITIES = ['error', 'warning', 'note'] as const;

/** The page's head: what is played, and how it fared. */
export function masthead(
  name: string,
  { program, durationUs }: Timeline,
  findings: LocatedDiagnostic[],
): HTMLElement {
  const { scan, settings } = program;
  const about = [
    scan.pge2
      ? 'Pulseq in segments'
      : scan.adcEvents
        ? `Pulseq, ${scan.asWritten ? 'as written' : 'converted'}`
        : `TOPPE ${scan.version}`,
    counted(scan.loop.rows, 'row'),
    duration(durationUs),
    `${scan.asWritten && !scan.pge2 ? 'ideal' : settings.timing} timing`,
    settings.scanner.name,
  ];
  const badges = SEVERITIES.flatMap((severity) => {
    const { length } = findings.filter((finding) => finding.severity === severity);
    return length > 0
      ? el('a', { class: `badge ${severity}`, href: '#diagnostics' }, counted(length, severity))
      : [];
  });
  return el(
    'header',
    {},
    el('h1', { title: name }, name),
    el('span', { class: 'about', title: about.join(' · ') }, about.join(' · ')),
    ...(badges.length > 0 ? badges : [el('span', { class: 'badge clean' }, 'no diagnostics')]),
  );
}

export const summaryCard = (lines: SummaryLine[]): HTMLElement =>
  card('summary', 'Summary', [], facts(lines.map(({ label, value }) => [label, value])));

function findingItem(finding: LocatedDiagnostic, goToRow: (row: number) => void): HTMLElement {
  const { rule, severity, message, remedy, file, line, count, rows } = finding;
  const place = file === undefined ? '' : ` · ${placeText(file, line)}`;
  const links = rows.map((row) => button(`row ${whole(row)}`, () => goToRow(row), { class: 'link' }));
  const item = el(
    'li',
    { class: `${severity}${rows.length > 0 ? ' leads' : ''}` },
    el(
      'div',
      { class: 'rows' },
      el('b', {}, severity),
      el('span', { class: 'place' }, rule + place),
      count > 1 && el('span', {}, `${whole(count)} times`),
      ...links,
    ),
    el('p', {}, message),
    remedy !== undefined && el('p', { class: 'remedy' }, `Fix: ${remedy}`),
  );
  item.addEventListener('click', ({ target }) => {
    const selecting = getSelection()?.isCollapsed === false;
    if (rows.length > 0 && !selecting && !(target instanceof HTMLButtonElement)) goToRow(rows[0]);
  });
  return item;
}

/** The gravest first. */
export function findingList(findings: LocatedDiagnostic[], goToRow: (row: number) => void): HTMLElement {
  const items = SEVERITIES.flatMap((severity) => findings.filter((finding) => finding.severity === severity));
  return el('ul', { class: 'findings' }, ...items.map((item) => findingItem(item, goToRow)));
}

export function diagnosticsCard(findings: LocatedDiagnostic[], goToRow: (row: number) => void): HTMLElement {
  return card(
    'diagnostics',
    'Diagnostics',
    [],
    findings.length > 0 ? findingList(findings, goToRow) : el('p', {}, 'None.'),
    note('PNS and SAR are estimates. They are no substitute for the scanner’s own safety system.'),
  );
}
