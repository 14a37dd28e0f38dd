// The panel at the side: the scan, the settings, and the button that runs them.
import { button, el } from '../../report/page/dom.js';
import { themeSwitch } from '../../report/page/theme.js';
import type { AppPayload, EngineJob } from '../messages.js';
import { commandLine } from './command-line.js';
import { SAMPLES } from './fields.js';
import { downloadLink } from './files.js';
import { fieldset } from './settings.js';
import type { Openers } from './welcome.js';

export class Panel {
  readonly form: HTMLFormElement;
  readonly examples: HTMLSelectElement;
  private readonly sampleLinks = SAMPLES.map((file) =>
    downloadLink(file.name, file, undefined, `Save ${file.name}`),
  );
  private readonly samples = el('p');
  private readonly command = el('code', { id: 'command' });
  readonly run = el('button', { id: 'run', type: 'submit', class: 'primary', disabled: '' }, 'Run');
  private readonly progress = el('progress', { 'aria-label': 'Progress', hidden: '' });
  private readonly status = el('p', { id: 'status', role: 'status' }, 'Open a scan first.');

  constructor({ examples }: AppPayload, open: Openers, settings: HTMLElement[]) {
    const names = Object.entries(examples).map(([name, title]) => el('option', { title }, name));
    this.examples = el(
      'select',
      { id: 'example' },
      el('option', { value: '', disabled: '', selected: '' }, 'choose…'),
      ...names,
    );
    this.examples.addEventListener('change', (event) => {
      event.stopPropagation();
      open.example(this.examples.value);
    });
    this.form = el(
      'form',
      { id: 'panel', 'aria-label': 'Settings' },
      el(
        'div',
        { class: 'brand' },
        el('b', {}, 'toppe-sim'),
        el('span', { class: 'about' }, 'virtual scanner'),
        themeSwitch(),
      ),
      el(
        'div',
        { id: 'settings', class: 'settings' },
        fieldset(
          'Scan',
          el('span', {}, 'Your own'),
          el(
            'span',
            { class: 'group' },
            button('File…', open.file, { 'aria-label': "Open a scan's file" }),
            button('Folder…', open.folder, { 'aria-label': "Open a scan's folder" }),
          ),
          el('label', { for: 'example' }, 'Example'),
          this.examples,
        ),
        ...settings,
        el('details', {}, el('summary', {}, 'The same as a command'), this.command, this.samples),
      ),
      el(
        'div',
        { class: 'action' },
        this.run,
        el('div', {}, this.status, this.progress),
        el('a', { id: 'to-settings', href: '#settings' }, 'Settings'),
      ),
    );
  }

  showCommand({ command, args, files }: EngineJob): void {
    this.command.textContent = commandLine(['toppe-sim', command, ...args]);
    const used = [...files.values()];
    this.samples.replaceChildren(...this.sampleLinks.filter((_, i) => used.includes(SAMPLES[i])));
  }

  /** `done` is the share of the work that is done, NaN where that is not known, and absent at rest. */
  tell(text: string, done?: number): void {
    if (this.status.textContent !== text) this.status.textContent = text;
    this.progress.hidden = done === undefined;
    if (done === undefined || Number.isNaN(done)) this.progress.removeAttribute('value');
    else this.progress.value = done;
  }
}
