import { whole } from '../../checks/format.js';
import type { Core } from '../../interpreter/createseq.js';
import type { Program } from '../../interpreter/predownload.js';
import { RASTER_US } from '../../scan/constants.js';
import { counted } from '../../scan/text.js';
import { PARTS, partsOf, type ModulePart } from '../analysis/module-timing.js';
import type { Outline } from '../payload/outline.js';
import { button, card, el, note, someOf } from './dom.js';

const SHOWN_AT_A_TIME = 24;
const KIND_NAMES = { rf: 'RF', daq: 'DAQ', gradient: 'gradients' } as const;

function bar(parts: Record<ModulePart, number>): HTMLElement {
  const pieces = PARTS.filter((name) => parts[name] > 0).map((name) => {
    const piece = el('span', { class: `part-${name}`, title: `${name}: ${whole(parts[name])} µs` });
    piece.style.flexGrow = String(parts[name]);
    return piece;
  });
  return el('div', { class: 'bar', 'aria-hidden': 'true' }, ...pieces);
}

const number = (us: number, style = ''): HTMLElement => el('td', { class: `number ${style}` }, whole(us));

function partCells(core: Core, askedUs: number): HTMLElement[] {
  const parts = partsOf(core);
  return [
    ...PARTS.map((part) => number(parts[part])),
    number(core.rowUs(0), 'total'),
    number(core.minimumUs),
    askedUs > 0
      ? number(askedUs, askedUs < core.minimumUs ? 'raised' : '')
      : el('td', { class: 'number' }, '–'),
  ];
}

function moduleLines(
  core: Core,
  cells: HTMLElement[],
  use: Outline['moduleUse'][number],
  goToRow: (row: number) => void,
): HTMLElement {
  const { module, file, kind, mod, windowSamples } = core;
  const about = [
    KIND_NAMES[kind] + (windowSamples > 0 ? ` for ${whole(windowSamples * RASTER_US)} µs` : ''),
    mod.waveforms.length > 1 && counted(mod.waveforms.length, 'waveform'),
    use.rows > 0 ? counted(use.rows, 'row') : 'never played',
  ];
  const name = use.rows > 0 ? button(file, () => goToRow(use.firstRow), { class: 'link' }) : file;
  const description = mod.description.trim();
  return el(
    'tbody',
    {},
    el(
      'tr',
      {},
      el('td', { rowspan: '2' }, String(module)),
      el(
        'th',
        { scope: 'row', rowspan: '2' },
        name,
        el('small', {}, about.filter(Boolean).join(' · ')),
        description !== '' && el('details', {}, el('summary', {}, 'Description'), el('pre', {}, description)),
      ),
      ...cells,
    ),
    el('tr', {}, cells.length > 1 && el('td', { colspan: String(cells.length) }, bar(partsOf(core)))),
  );
}

/** Each module's timing. `count` leaves out a stand-in for rows that cannot be played. */
export function modulesCard(
  program: Program,
  count: number,
  outline: Outline,
  goToRow: (row: number) => void,
): HTMLElement {
  // A Pulseq block has none of TOPPE's overheads.
  const { asWritten, modules } = program.scan;
  const heading = (text: string, key?: string): HTMLElement =>
    el('th', { scope: 'col', class: 'number' }, key ? el('span', { class: `key part-${key}` }, text) : text);
  const head = el(
    'tr',
    {},
    el('th', { scope: 'col' }, '#'),
    el('th', { scope: 'col' }, 'Module'),
    ...(asWritten ? [] : PARTS).map((part) => heading(part, part)),
    ...(asWritten ? ['duration'] : ['total', 'minimum', 'asked']).map((text) => heading(text)),
  );
  const table = el('table', {}, el('thead', {}, head));
  const more = someOf(count, SHOWN_AT_A_TIME, (i) => {
    const core = program.cores[i];
    const cells = asWritten ? [number(core.rowUs(0), 'total')] : partCells(core, modules[i].durationUs);
    table.append(moduleLines(core, cells, outline.moduleUse[i], goToRow));
  });
  return card(
    'modules',
    'Module timing (µs)',
    [],
    el('div', { class: 'scrolls' }, table),
    more,
    !asWritten &&
      note(
        'The wait is what a longer asked duration and the raster add; a row’s textra lengthens it. Each bar is to its own scale.',
      ),
  );
}
