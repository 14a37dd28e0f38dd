// The form, and the command line that it stands for.
import { button, el } from '../../report/page/dom.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { EngineJob, FileSet } from '../messages.js';
import { wordsOf } from './command-line.js';
import { FIELD_GROUPS, IMAGE_FORMATS, RAW_FORMATS, type FlagField } from './fields.js';
import { picker, topsOf, within, type NamedFiles } from './files.js';

interface Input {
  element: HTMLElement;
  /** A flag that takes no value is true or false. */
  value(): string | boolean | NamedFiles;
}

const options = (choices: Record<string, string>): HTMLElement[] =>
  Object.entries(choices).map(([value, text]) => el('option', { value }, text));

const textInput = (attributes: Record<string, string>): HTMLInputElement =>
  el('input', {
    type: 'text',
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: 'false',
    ...attributes,
  });

const idOf = (flag: string): string => `set${flag.slice(1)}`;

/** A list, to which a button adds the user's own file. */
function choiceInput({ flag, label, choices = {}, endings, sample }: FlagField): Input {
  const list = el('select', { id: idOf(flag) }, ...options(choices));
  if (!endings) return { element: list, value: () => list.value };
  const withFiles = new Map<HTMLOptionElement, NamedFiles>();
  const offer = (option: HTMLOptionElement, picked: File[]): void => {
    const [{ name } = picked[0]] = endings.flatMap((end) =>
      picked.filter((file) => file.name.toLowerCase().endsWith(end)),
    );
    withFiles.set(option, { path: name, files: new Map(picked.map((file) => [file.name, file])) });
    option.textContent = name;
    list.append(option);
  };
  if (sample) offer(el('option'), [sample]);
  const own = el('option');
  const input = picker({ id: `${idOf(flag)}-files`, multiple: '' }, (picked) => {
    offer(own, picked);
    own.selected = true;
    list.dispatchEvent(new Event('change', { bubbles: true }));
  });
  const title = `${label}: open a file of your own (${endings.join(', ')}), with any that it names`;
  const open = el('button', { type: 'button', 'aria-label': title, title }, '…');
  open.addEventListener('click', () => input.click());
  return {
    element: el('span', { class: 'group' }, list, open, input),
    value: () => withFiles.get(list.selectedOptions[0]) ?? list.value,
  };
}

function inputOf(field: FlagField): Input {
  const { flag, choices, placeholder, suggestions = [] } = field;
  if (choices) return choiceInput(field);
  const id = idOf(flag);
  if (!placeholder) {
    const box = el('input', { id, type: 'checkbox' });
    return { element: box, value: () => box.checked };
  }
  const text = textInput({ id, placeholder });
  if (suggestions.length > 0) text.setAttribute('list', `${id}-list`);
  const list = el('datalist', { id: `${id}-list` }, ...suggestions.map((value) => el('option', { value })));
  return { element: el('span', { class: 'group' }, text, list), value: () => text.value.trim() };
}

const row = (id: string, label: string, control: HTMLElement, title = ''): HTMLElement[] => [
  el('label', { for: id, title }, label),
  control,
];

export const fieldset = (legend: string, ...children: HTMLElement[]): HTMLElement =>
  el('fieldset', {}, el('legend', {}, legend), el('div', { class: 'fields' }, ...children));

/** A name that starts with a dash would be taken for a flag. */
const asArgument = (path: string): string => (path.startsWith('-') ? `./${path}` : path);

export class SettingsForm {
  readonly fieldsets: HTMLElement[];
  private readonly inputs = new Map<FlagField, Input>();
  private readonly raw = el('select', { id: 'set-raw' }, ...options(RAW_FORMATS));
  private readonly image = el('select', { id: 'set-image' }, ...options(IMAGE_FORMATS));
  private readonly more = textInput({ id: 'set-more', placeholder: '--seed 1 --force' });

  constructor() {
    const rowOf = (field: FlagField): HTMLElement[] => {
      const input = inputOf(field);
      this.inputs.set(field, input);
      return row(idOf(field.flag), field.label, input.element, field.flag);
    };
    this.fieldsets = [
      ...Object.entries(FIELD_GROUPS).map(([legend, fields]) => fieldset(legend, ...fields.flatMap(rowOf))),
      fieldset(
        'Output',
        ...row('set-raw', 'Raw data', this.raw, '--raw'),
        ...row('set-image', 'Image', this.image, '--image'),
        ...row('set-more', 'More flags', this.more, 'Any flags of toppe-sim run'),
      ),
    ];
  }

  /** Buttons that take up the advice in diagnostics, where it is to choose another interpreter. */
  remedies(diagnostics: readonly Diagnostic[]): HTMLElement[] {
    const advice = diagnostics.map(({ message, remedy }) => `${message} ${remedy}`).join(' ');
    const list = document.getElementById(idOf('--timing')) as HTMLSelectElement;
    const named = [...list.options].filter(
      ({ value, selected }) => value && !selected && advice.includes(`--timing ${value}`),
    );
    return named.map((option) =>
      button(`Use --timing ${option.value}`, () => {
        option.selected = true;
        list.dispatchEvent(new Event('change', { bubbles: true }));
      }),
    );
  }

  /** A view leaves out the settings that it does not show. */
  jobFor(command: 'view' | 'run', scan: NamedFiles): EngineJob {
    const files: FileSet = new Map(scan.files);
    const args = [asArgument(scan.path)];
    for (const [{ flag, shown }, input] of this.inputs) {
      const value = input.value();
      if (!value || (command === 'view' && !shown)) continue;
      if (typeof value !== 'object') {
        args.push(...(value === true ? [flag] : [flag, value]));
        continue;
      }
      const folder = topsOf(files).some((top) => value.files.has(top)) && flag.slice(2);
      for (const [path, blob] of folder ? within(folder, value.files) : value.files) files.set(path, blob);
      args.push(flag, folder ? `${folder}/${value.path}` : asArgument(value.path));
    }
    const stem = asArgument(scan.path.replace(/(?<=.)\.(tar|tgz|zip|seq|pge|entry|meta)(\.gz)?$/i, ''));
    if (command === 'run')
      args.push('--raw', `${stem}-raw.${this.raw.value}`, '--image', `${stem}-image.${this.image.value}`);
    args.push('--report', `${stem}-report.html`, ...wordsOf(this.more.value));
    return { command, args, files };
  }
}
