import { button, el } from '../../report/page/dom.js';
import type { AppPayload } from '../messages.js';

export interface Openers {
  file(): void;
  folder(): void;
  example(name: string): void;
}

/** What the page shows until it has a scan. */
export function welcome({ examples, licences, version }: AppPayload, open: Openers): HTMLElement {
  const exampleButton = ([name, summary]: [string, string]): HTMLElement => {
    const element = button('', () => open.example(name));
    element.append(el('b', {}, name), summary);
    return el('li', {}, element);
  };
  return el(
    'main',
    { class: 'welcome' },
    el('h1', {}, 'Try your sequence before the scanner does'),
    el(
      'p',
      { class: 'lead' },
      'toppe-sim plays a TOPPE, Pulseq or pge2 scan as a GE scanner would, solves the Bloch equation on a phantom, and gives you the Pfile.',
    ),
    el(
      'div',
      { class: 'drop' },
      el('h2', {}, 'Drop a scan anywhere on this page'),
      el('p', {}, 'A TOPPE folder or its archive, a Pulseq .seq file, or a .pge file'),
      el('div', { class: 'group' }, button('Open a file…', open.file), button('Open a folder…', open.folder)),
      el('p', { class: 'note' }, 'All of it runs in this tab. Your files never leave your computer.'),
    ),
    el('h2', {}, 'Or start from an example'),
    el('ul', { class: 'examples' }, ...Object.entries(examples).map(exampleButton)),
    el(
      'p',
      { class: 'note' },
      `toppe-sim ${version} is independent of GE, was not validated on a scanner, and gives no safety approval.`,
    ),
    el('details', {}, el('summary', {}, 'Licences'), el('pre', { tabindex: '0' }, licences)),
  );
}
