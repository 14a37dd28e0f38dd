// Does what a page of the manual tells its reader to do, for the tests and for the pictures.
//
//   ```sh            each line that starts with toppe-sim or node is run, and must succeed. Of the shell,
//                    there are comments, &&, * in a name, and `for i in …; do …; done` on one line
//   ```js file=a     is saved as the file a, in any language
//   ```diff file=a   changes that file
//   ```text output   each of its lines is in what the block above it printed
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { wordsOf } from '../src/app/page/command-line.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Makes a folder a user's project, with the package installed. */
export function installIn(folder: string): string {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/toppe-sim'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/fast-check'), join(folder, 'node_modules/fast-check'), 'junction');
  return folder;
}

function patched(text: string, diff: string): string {
  const side = (without: string): string =>
    diff
      .split(/(?<=\n)/)
      .filter((line) => !line.startsWith(without))
      .map((line) => line.slice(1))
      .join('');
  if (!text.includes(side('+'))) throw new Error(`This change does not fit its file:\n${diff}`);
  return text.replace(side('+'), () => side('-'));
}

/** May change the arguments of toppe-sim. */
type Adapter = (args: string[], cwd: string) => string[];

function namesLike(word: string, cwd: string): string[] {
  const [start, end] = word.split('*');
  if (end === undefined) return [word];
  return readdirSync(cwd).filter((name) => name.startsWith(start) && name.endsWith(end));
}

function runLine(line: string, cwd: string, adapt: Adapter): string {
  const [program, ...args] = wordsOf(line.replace(/^npx /, '')).flatMap((word) => namesLike(word, cwd));
  if (program !== 'toppe-sim' && program !== 'node') return '';
  const words = program === 'node' ? args : [join(ROOT, 'dist/cli.cjs'), ...adapt(args, cwd)];
  const { status, stdout, stderr } = spawnSync(process.execPath, words, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  // Two scans that differ are a result, and no failure.
  const differs = args[0] === 'diff' && status === 1 && stdout !== '';
  if (status !== 0 && !differs) throw new Error(`${line}\nended with ${status}:\n${stderr}`);
  return stdout + stderr;
}

const linesOfShell = (block: string): string[] =>
  block
    .replaceAll('\\\n', ' ')
    .replace(/(^| )#.*/gm, '')
    .replace(/^for (\w+) in (.*); do (.*); done$/gm, (_, name: string, values: string, body: string) =>
      wordsOf(values)
        .map((value) => body.replaceAll(`$${name}`, value))
        .join('\n'),
    )
    .split(/\n|&&/)
    .map((line) => line.trim());

export function followPage(markdown: string, cwd: string, adapt: Adapter = (args) => args): void {
  let printed = '';
  for (const [, language, use, body] of markdown.matchAll(/^```(\w+) ?(.*)\n([^]*?)^```/gm)) {
    if (use.startsWith('file=')) {
      const path = join(cwd, use.slice('file='.length));
      writeFileSync(path, language === 'diff' ? patched(readFileSync(path, 'utf8'), body) : body);
    } else if (use === 'output') {
      const missing = body.split('\n').find((line) => line !== '…' && !printed.includes(line));
      if (missing) throw new Error(`The manual shows\n${missing}\nbut the command prints\n${printed}`);
    } else if (language === 'sh') {
      printed = linesOfShell(body)
        .map((line) => runLine(line, cwd, adapt))
        .join('');
    }
  }
}
