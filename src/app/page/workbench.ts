// What the page does: it opens a scan, shows it whenever its settings change, and runs it.
import { figure } from '../../checks/format.js';
import { el } from '../../report/page/dom.js';
import { InputError, inputError, type Diagnostic } from '../../scan/diagnostic.js';
import type { AppPayload, EngineJob, FileSet } from '../messages.js';
import { Engine } from './engine.js';
import { acceptDrops, asScan, droppedFiles, pickedFiles, picker, type NamedFiles } from './files.js';
import { Panel } from './panel.js';
import { refusalOf, resultsOf } from './results.js';
import { SettingsForm } from './settings.js';
import { welcome, type Openers } from './welcome.js';

const sameJob = (a: EngineJob, b?: EngineJob): boolean =>
  JSON.stringify(a.args) === JSON.stringify(b?.args) &&
  [...a.files].every(([path, blob]) => b?.files.get(path) === blob);

export class Workbench {
  readonly elements: HTMLElement[];
  private readonly engine: Engine;
  private readonly settings = new SettingsForm();
  private readonly panel: Panel;
  private readonly stage: HTMLElement;
  private scan?: NamedFiles;
  /** The view of the scan and the settings that the stage shows, or is about to. */
  private viewed?: EngineJob;
  /** The run whose data it shows. */
  private ran?: EngineJob;
  /** Aborts when the stage's contents go. */
  private shown = new AbortController();
  private running = false;
  /** Counts what was begun, so that what has been overtaken leaves the page alone. */
  private turn = 0;

  constructor(app: AppPayload) {
    this.engine = new Engine(app.built);
    const take = (picked: File[]): void => void this.open(pickedFiles(picked));
    const file = picker({ id: 'scan-files', multiple: '' }, take);
    const folder = picker({ id: 'scan-folder', webkitdirectory: '' }, take);
    const open: Openers = {
      file: () => file.click(),
      folder: () => folder.click(),
      example: (name) => this.openExample(name),
    };
    acceptDrops((transfer) => void this.open(droppedFiles(transfer)));
    this.panel = new Panel(app, open, this.settings.fieldsets);
    this.panel.form.addEventListener('change', () => void this.view());
    this.panel.form.addEventListener('submit', (event) => {
      event.preventDefault();
      // Enter in a field submits too, and that is no wish to cancel.
      if (this.running && !this.panel.form.querySelector('input:focus')) this.engine.cancel();
      else void this.run();
    });
    this.stage = el('div', { id: 'stage', tabindex: '-1' }, welcome(app, open));
    this.elements = [this.panel.form, this.stage, file, folder];
  }

  private openExample(name: string): void {
    const made = this.engine.perform({ command: 'example', args: [name], files: new Map() });
    const files = made.then(
      (outcome) => outcome?.files ?? Promise.reject(new InputError(outcome?.diagnostics ?? [])),
    );
    void this.open(files, name);
  }

  private async open(coming: Promise<FileSet>, example = ''): Promise<void> {
    if (!example) this.engine.cancel();
    const turn = this.begin('Opening…');
    this.panel.examples.value = example;
    this.panel.run.disabled = true;
    this.scan = this.viewed = undefined;
    const scan = await coming.then(asScan).catch((error: unknown) =>
      error instanceof InputError
        ? error
        : inputError('file-missing', `cannot read: ${String(error)}`, {
            remedy: 'open it with the File or Folder button',
          }),
    );
    if (turn !== this.turn) return;
    if (scan instanceof InputError) return this.refuse('This cannot be opened', scan.diagnostics);
    this.scan = scan;
    this.panel.run.disabled = false;
    document.title = `${scan.path} · toppe-sim`;
    if (await this.view()) this.reveal();
  }

  /** Tells whether it has put anything on the stage. */
  private async view(): Promise<boolean> {
    if (!this.scan) return false;
    this.panel.showCommand(this.settings.jobFor('run', this.scan));
    const job = this.settings.jobFor('view', this.scan);
    if (sameJob(job, this.viewed)) {
      if (!this.running) this.noteChanges();
      return false;
    }
    this.viewed = job;
    const turn = this.begin('Checking…');
    const outcome = await this.engine.perform(job);
    if (!outcome || turn !== this.turn) return false;
    if (!outcome.files) this.refuse(`${this.scan.path} cannot be played`, outcome.diagnostics);
    else if (await this.show(turn, job, outcome.files))
      this.rest(this.stage.querySelector('.broken') ? 'The scan has errors.' : 'Ready to run.');
    return turn === this.turn;
  }

  private async run(): Promise<void> {
    const { scan } = this;
    if (!scan) return;
    const startMs = performance.now();
    const job = this.settings.jobFor('run', scan);
    const [view, staged] = [this.settings.jobFor('view', scan), this.stage.ariaBusy !== 'true'];
    if (staged && this.stage.querySelector('header')) this.stage.querySelector('#refusal')?.remove();
    const turn = this.begin('Preparing…', true);
    const outcome = await this.engine.perform(job, (fraction, stage) =>
      this.panel.tell(`${stage[0].toUpperCase()}${stage.slice(1)}…`, fraction || NaN),
    );
    if (turn !== this.turn) return;
    if (outcome?.files) {
      if (!(await this.show(turn, job, outcome.files))) return;
      [this.viewed, this.ran] = [view, job];
      this.rest(`Done in ${figure((performance.now() - startMs) / 1000, 2)} s.`);
      this.noteChanges();
      return this.reveal();
    }
    if (outcome) {
      this.refuse('The scan was not run', outcome.diagnostics, staged);
      return this.reveal();
    }
    this.rest('Cancelled.');
    // The run took the place of a view that had not come yet.
    if (!staged) {
      this.viewed = undefined;
      await this.view();
    }
  }

  private noteChanges(): void {
    if (this.ran && !sameJob(this.settings.jobFor('run', this.scan!), this.ran))
      this.panel.tell('The settings have changed since this run.');
  }

  private begin(text: string, running = false): number {
    this.running = running;
    this.panel.run.textContent = running ? 'Cancel' : 'Run';
    this.panel.tell(text, NaN);
    if (!running) this.stage.ariaBusy = 'true';
    return ++this.turn;
  }

  private rest(text: string): void {
    this.running = false;
    this.panel.run.textContent = 'Run';
    this.panel.tell(text);
    this.stage.ariaBusy = 'false';
  }

  private async show(turn: number, job: EngineJob, files: FileSet): Promise<boolean> {
    const next = new AbortController();
    const contents = await resultsOf(job, files, next.signal);
    if (turn === this.turn) this.replace(contents, next);
    else next.abort();
    return turn === this.turn;
  }

  private replace(contents: HTMLElement[], shown = new AbortController()): void {
    const hadFocus = this.stage.contains(document.activeElement);
    this.shown.abort();
    this.shown = shown;
    this.ran = undefined;
    this.stage.replaceChildren(...contents);
    if (hadFocus) this.stage.focus({ preventScroll: true });
  }

  /** With `above`, what the stage shows stays below it. */
  private refuse(title: string, diagnostics: readonly Diagnostic[], above = false): void {
    const refusal = refusalOf(title, diagnostics, this.settings.remedies(diagnostics));
    this.stage.querySelector('#refusal')?.remove();
    if (above) this.stage.querySelector('main')!.prepend(refusal);
    else this.replace([el('main', {}, refusal)]);
    this.rest('Stopped by an error.');
  }

  private reveal(): void {
    this.stage.scrollIntoView();
  }
}
