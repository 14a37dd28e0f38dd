// Writes docs/reference/api/ from the declarations and their comments: a page for each folder of src/ that has a public part.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { exportsOf, standingAlone, statementsOf } from './declarations.js';

const OUT = 'docs/reference/api';
const GENERATED = '<!-- `npm run build` writes this page from the comments in src/. Edit those. -->';

/** Each folder's title, and the page of the manual that shows it in use. */
const TOPICS: Record<string, [title: string, guide: string] | undefined> = {
  scan: ['Scans and their formats', 'reference/files.md'],
  design: ['Design', 'how-to/design.md'],
  pulseq: ['Conversions from Pulseq', 'how-to/pulseq.md'],
  files: ['Loading and saving', 'reference/files.md'],
  interpreter: ['The interpreter', 'reference/interpreter.md'],
  checks: ['Checking', 'how-to/checking.md'],
  diff: ['Comparing scans', 'how-to/diff.md'],
  compare: ['Comparing raw data', 'how-to/compare.md'],
  phantom: ['Phantoms', 'reference/phantoms.md'],
  run: ['Running and converting', 'how-to/running.md'],
  receiver: ['The receiver and the Pfile', 'how-to/running.md'],
  recon: ['Reconstruction', 'how-to/recon.md'],
  report: ['Plots and reports', 'how-to/viewing.md'],
  testing: ['Generators for tests', 'how-to/testing.md'],
};

const SECTIONS = ['Functions and classes', 'Constants', 'Types', 'Named above, and not exported'] as const;

interface ApiEntry {
  name: string;
  folder: string;
  section: (typeof SECTIONS)[number];
  comment: string;
  /** More than one for a function with overloads. */
  statements: ts.Node[];
  anchor?: string;
}

const declarationIn = (statement: ts.Node): ts.NamedDeclaration =>
  ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0]
    : (statement as ts.DeclarationStatement);

function sectionOf(statement: ts.Node): ApiEntry['section'] {
  if (ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement)) return 'Types';
  const type = ts.isVariableStatement(statement) && statement.declarationList.declarations[0].type;
  return type === false || (type && ts.isFunctionTypeNode(type)) ? 'Functions and classes' : 'Constants';
}

const commentOf = (statement: ts.Node): string =>
  ts
    .getJSDocCommentsAndTags(declarationIn(statement))
    .map((doc) => doc.getText().replace(/^\/\*\*|\*\/$|^ *\*(?!\/) ?/gm, ''))
    .join('\n')
    .trim();

/** A type that is not exported stands on the first page that names it. */
function entriesOf(program: ts.Program, folders: string[]): Map<string, ApiEntry> {
  const exported = folders.map((folder) => exportsOf(program, `${folder}/index`));
  const homes = new Map(exported.flatMap((symbols, i) => symbols.map(({ name }) => [name, folders[i]])));
  const entries = new Map<string, ApiEntry>();
  for (const [i, symbols] of exported.entries())
    for (const statement of statementsOf(program, symbols)) {
      if (ts.isImportDeclaration(statement)) continue;
      const name = declarationIn(statement).name!.getText();
      const entry = entries.get(name) ?? {
        name,
        folder: homes.get(name) ?? folders[i],
        section: homes.has(name) ? sectionOf(statement) : 'Named above, and not exported',
        comment: commentOf(statement),
        statements: [],
      };
      if (!entry.statements.includes(statement)) entry.statements.push(statement);
      entries.set(name, entry);
    }
  return entries;
}

/** In the order of the page, with the anchors that GitHub gives their headings. */
function laidOut(entries: ApiEntry[]): ApiEntry[] {
  const place = ({ section }: ApiEntry): number => SECTIONS.indexOf(section);
  const sorted = entries.toSorted((a, b) => place(a) - place(b) || a.name.localeCompare(b.name, 'en'));
  const uses = new Map<string, number>();
  for (const entry of sorted) {
    const slug = entry.name.toLowerCase();
    const earlier = uses.get(slug) ?? 0;
    entry.anchor = earlier > 0 ? `${slug}-${earlier}` : slug;
    uses.set(slug, earlier + 1);
  }
  return sorted;
}

const linkTo = ({ name, folder, anchor }: ApiEntry): string => `[\`${name}\`](${folder}.md#${anchor})`;

function typesNamedIn(node: ts.Node, names = new Set<string>()): Set<string> {
  if (ts.isTypeReferenceNode(node)) names.add(node.typeName.getText());
  if (ts.isExpressionWithTypeArguments(node)) names.add(node.expression.getText());
  if (ts.isTypeQueryNode(node)) names.add(node.exprName.getText());
  if (ts.isImportTypeNode(node) && node.qualifier) names.add(node.qualifier.getText());
  node.forEachChild((child) => void typesNamedIn(child, names));
  return names;
}

function describe(entry: ApiEntry, all: Map<string, ApiEntry>): string[] {
  const code = entry.statements.map((statement) =>
    standingAlone(statement.getText())
      .replace(/^declare /, '')
      .replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2)),
  );
  const named = new Set(entry.statements.flatMap((statement) => [...typesNamedIn(statement)]));
  const links = [...named].flatMap((name) => (name !== entry.name && all.get(name)) || []).map(linkTo);
  return [
    `### \`${entry.name}\``,
    entry.comment,
    ['```typescript', ...code, '```'].join('\n'),
    links.length > 0 ? `See ${links.join(', ')}.` : '',
  ];
}

const titleOf = (folder: string): string => TOPICS[folder]?.[0] ?? folder;

function page(folder: string, entries: ApiEntry[], all: Map<string, ApiEntry>): string[] {
  const guide = TOPICS[folder]?.[1];
  const from = folder === 'testing' ? 'toppe-sim/testing' : 'toppe-sim';
  return [
    `# API: ${titleOf(folder)}`,
    `Import these from \`${from}\`.${guide ? ` [The manual](../../${guide}) shows them in use.` : ''} [The index](README.md) lists every export.`,
    ...entries.flatMap((entry, i) => [
      entry.section === entries[i - 1]?.section ? '' : `## ${entry.section}`,
      ...describe(entry, all),
    ]),
  ];
}

function indexPart(folder: string, entries: ApiEntry[]): string[] {
  const among = (section: ApiEntry['section']): ApiEntry[] => entries.filter((e) => e.section === section);
  const firstSentence = (text: string): string =>
    text
      .replace(/\s+/g, ' ')
      .replace(/(?<=[^A-Z]\.) [A-Z`].*/, '')
      .replaceAll('|', '\\|');
  const rows = [...among('Functions and classes'), ...among('Constants')].map(
    (entry) => `| ${linkTo(entry)} | ${firstSentence(entry.comment)} |`,
  );
  const types = among('Types').map(linkTo);
  return [
    `## [${titleOf(folder)}](${folder}.md)`,
    rows.length > 0 ? ['| Name | What it is or does |', '| --- | --- |', ...rows].join('\n') : '',
    types.length > 0 ? `Types: ${types.join(', ')}.` : '',
  ];
}

export function writeApiReference(program: ts.Program): void {
  const listed = readFileSync('src/index.ts', 'utf8').matchAll(/^export \* from '\.\/(.+)\/index\.js'/gm);
  const folders = [...[...listed].map(([, folder]) => folder), 'testing'];
  const all = entriesOf(program, folders);
  const pages = folders.map((folder) => laidOut([...all.values()].filter((e) => e.folder === folder)));
  const write = (name: string, blocks: string[]): void =>
    writeFileSync(join(OUT, `${name}.md`), `${[GENERATED, ...blocks].filter(Boolean).join('\n\n')}\n`);
  rmSync(OUT, { recursive: true, force: true });
  mkdirSync(OUT, { recursive: true });
  folders.forEach((folder, i) => write(folder, page(folder, pages[i], all)));
  write('README', [
    '# API reference',
    'All that `toppe-sim` and `toppe-sim/testing` export. [Conventions](../conventions.md) has the signs, units and clocks.',
    ...folders.flatMap((folder, i) => indexPart(folder, pages[i])),
  ]);
}
