import { whole } from '../../checks/format.js';
import { button, el, facts, labelled, select } from './dom.js';
import type { Viewport } from './viewport.js';

const SPEEDS_TR_PER_S = [2, 5, 20, 60];
const ZOOM_STEP = 2;
const PAN_STEP = 0.2;

interface Shortcut {
  keys: string[];
  /** How the list of keys names them, and says what they do. */
  names: string;
  does: string;
  /** Called with the index of the key. */
  action: (which: number) => void;
  /** Elsewhere these keys scroll the page. */
  inDiagramOnly?: boolean;
}

function player(view: Viewport, closed?: AbortSignal): { toggle: () => void; controls: HTMLElement[] } {
  let timer: ReturnType<typeof setInterval> | undefined;
  const set = (playing: boolean): void => {
    clearInterval(timer);
    timer = playing ? setInterval(step, 1000 / SPEEDS_TR_PER_S[speed.selectedIndex]) : undefined;
    play.textContent = playing ? 'Pause' : 'Play';
  };
  const step = (): void => {
    view.goToTr(view.tr + 1);
    if (view.tr === view.trs) set(false);
  };
  const toggle = (): void => {
    if (timer === undefined && view.tr === view.trs) view.goToTr(1);
    set(timer === undefined);
  };
  const play = button('Play', toggle, { id: 'play', class: 'primary', title: 'Play TR by TR (K)' });
  const names = SPEEDS_TR_PER_S.map((trs) => `${trs} TR/s`);
  const speed = select('Speed', names, () => set(timer !== undefined), 1);
  closed?.addEventListener('abort', () => set(false));
  return { toggle, controls: [play, speed] };
}

function shortcutsOf(view: Viewport, play: () => void, help: () => void): Shortcut[] {
  const sign = (which: number): number => (which === 0 ? -1 : 1);
  const fit = [() => view.showRow(), () => view.showTr(), () => view.showAll()];
  return [
    {
      keys: ['p', 'n'],
      names: 'P, N',
      does: 'previous and next TR',
      action: (i) => view.goToTr(view.tr + sign(i)),
    },
    {
      keys: [',', '.'],
      names: 'comma, full stop',
      does: 'previous and next row',
      action: (i) => view.goToRow(view.row + sign(i)),
    },
    { keys: ['k'], names: 'K', does: 'play and pause', action: play },
    {
      keys: ['-', '+', '='],
      names: '−, +',
      does: 'zoom out and in',
      action: (i) => view.zoom(ZOOM_STEP ** -sign(i)),
    },
    {
      keys: ['arrowleft', 'arrowright'],
      names: '←, →',
      does: 'pan',
      action: (i) => view.pan(sign(i) * PAN_STEP),
    },
    {
      keys: ['r', 't', 'a'],
      names: 'R, T, A',
      does: 'show the row, its TR, all of the scan',
      action: (i) => fit[i](),
    },
    { keys: [' '], names: 'Space', does: 'play and pause', action: play, inDiagramOnly: true },
    {
      keys: ['home', 'end'],
      names: 'Home, End',
      does: 'first and last TR',
      action: (i) => view.goToTr(i === 0 ? 1 : view.trs),
      inDiagramOnly: true,
    },
    { keys: ['?'], names: '?', does: 'this list', action: help },
  ];
}

function listenForKeys(shortcuts: Shortcut[], diagram: HTMLElement, signal?: AbortSignal): void {
  const onKey = (event: KeyboardEvent): void => {
    const { target, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey) return;
    if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) return;
    const key = event.key.toLowerCase();
    const shortcut = shortcuts.find(({ keys }) => keys.includes(key));
    if (!shortcut || (shortcut.inDiagramOnly && target !== diagram)) return;
    event.preventDefault();
    shortcut.action(shortcut.keys.indexOf(key));
  };
  document.addEventListener('keydown', onKey, { signal });
}

function keyList(shortcuts: Shortcut[]): HTMLElement[] {
  return [
    el('h2', {}, 'Keys'),
    facts(
      shortcuts.map(({ names, does, inDiagramOnly }) => [
        names,
        does + (inDiagramOnly ? ', in the diagram' : ''),
      ]),
    ),
    el('h2', {}, 'Pointer'),
    facts([
      ['Wheel', 'zoom'],
      ['Drag', 'pan'],
      ['Click', 'select a row'],
      ['Double click', 'show that row'],
    ]),
  ];
}

/** A field that shows a number of the view's, and goes where the user sets it. */
function numberField(
  view: Viewport,
  attributes: Record<string, string>,
  get: () => number,
  go: (to: number) => void,
): HTMLElement {
  const input = el('input', { min: '1', ...attributes });
  input.style.setProperty('--digits', String(Math.max(attributes.max.length, 2)));
  const show = (): void => void (input.value = String(get()));
  input.addEventListener(attributes.type === 'range' ? 'input' : 'change', () =>
    Number.isFinite(input.valueAsNumber) ? go(input.valueAsNumber) : show(),
  );
  view.onChange(show);
  show();
  return input;
}

/** The bar above the diagram, and the keys that do the same. */
export function controls(view: Viewport, diagram: HTMLElement, closed?: AbortSignal): HTMLElement[] {
  const { toggle, controls: playing } = player(view, closed);
  const keys = el('dialog', { id: 'keys', 'aria-label': 'Keys' });
  const help = (): void => (keys.open ? keys.close() : keys.showModal());
  const shortcuts = shortcutsOf(view, toggle, help);
  keys.append(...keyList(shortcuts), button('Close', help));
  listenForKeys(shortcuts, diagram, closed);

  const trField = (attributes: Record<string, string>): HTMLElement =>
    numberField(
      view,
      { max: String(view.trs), ...attributes },
      () => view.tr,
      (tr) => view.goToTr(tr),
    );
  const rowAttributes = { id: 'row', type: 'number', max: String(view.timeline.rows) };
  const named = (name: string, key: string): Record<string, string> => ({
    'aria-label': name,
    title: `${name} (${key})`,
  });
  const group = (...items: HTMLElement[]): HTMLElement => el('span', { class: 'group' }, ...items);
  return [
    group(
      button('‹', () => view.goToTr(view.tr - 1), named('Previous TR', 'P')),
      button('›', () => view.goToTr(view.tr + 1), named('Next TR', 'N')),
    ),
    group(...playing),
    labelled('TR', trField({ id: 'tr', type: 'number' }), `of ${whole(view.trs)}`),
    trField({ type: 'range', 'aria-label': 'Place in the scan' }),
    labelled(
      'Row',
      numberField(
        view,
        rowAttributes,
        () => view.row,
        (row) => view.goToRow(row),
      ),
    ),
    group(
      button('−', () => view.zoom(ZOOM_STEP), named('Zoom out', '−')),
      button('+', () => view.zoom(1 / ZOOM_STEP), named('Zoom in', '+')),
      button('TR', () => view.showTr(), named('Show one TR', 'T')),
      button('All', () => view.showAll(), named('Show all of the scan', 'A')),
    ),
    button('?', help, named('List the keys', '?')),
    keys,
  ];
}
