// Writes one .d.ts for each public entry, with its exports and the types that they name, and nothing else.
// No renaming is needed, as each type name has one meaning; so this is shorter than a bundler's configuration.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import ts from 'typescript';

const ENTRIES = ['index', 'testing/index'];
const OUT = resolve('dist/types');

/** Emits the declarations of every file, and loads them as a program. */
function declared(): ts.Program {
  const { config } = ts.readConfigFile('tsconfig.types.json', ts.sys.readFile) as { config: unknown };
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));
  ts.createProgram(fileNames, options).emit();
  return ts.createProgram(
    ENTRIES.map((entry) => resolve(OUT, `${entry}.d.ts`)),
    options,
  );
}

/** What a file of the program exports. `file` is its path in src/, without the ending. */
export function exportsOf(program: ts.Program, file: string): ts.Symbol[] {
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(resolve(OUT, `${file}.d.ts`))!;
  return checker.getExportsOfModule(checker.getSymbolAtLocation(source)!);
}

/** The statements that declare these symbols, and all that those name in turn. */
export function statementsOf(program: ts.Program, symbols: ts.Symbol[]): ts.Node[] {
  const checker = program.getTypeChecker();
  const kept = new Set<ts.Node>();
  const named = new Map<string, ts.Symbol>();
  const keep = (used: ts.Symbol): void => {
    const symbol = used.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(used) : used;
    for (const declaration of [...(used.declarations ?? []), ...(symbol.declarations ?? [])]) {
      const statement = ts.findAncestor(declaration, ({ parent }) => parent && ts.isSourceFile(parent));
      if (!statement || !resolve(statement.getSourceFile().fileName).startsWith(OUT)) continue;
      if (ts.isImportDeclaration(statement) && !/^['"]\./.test(statement.moduleSpecifier.getText()))
        kept.add(statement);
      if (statement !== declaration && !ts.isVariableStatement(statement)) continue;
      if (kept.has(statement)) continue;
      if ((named.get(symbol.name) ?? symbol) !== symbol)
        throw new Error(`${symbol.name} has two meanings in the API`);
      named.set(symbol.name, symbol);
      kept.add(statement);
      follow(statement);
    }
  };
  const follow = (node: ts.Node): void => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) keep(symbol);
    node.forEachChild(follow);
  };
  symbols.forEach(keep);
  return [...kept];
}

/** A declaration as it reads outside its own file. */
export const standingAlone = (text: string): string =>
  text
    .replace(/^export /m, '')
    .replace(/import\(["']\.[^)]*\)\./g, '')
    .trim();

function bundle(program: ts.Program, entry: string): string {
  const exported = exportsOf(program, entry);
  const texts = statementsOf(program, exported).map((statement) => standingAlone(statement.getFullText()));
  return `${[...new Set(texts)].join('\n')}\nexport { ${exported.map(({ name }) => name).join(', ')} };\n`;
}

/** Gives the program of every file's declarations. */
export function writeDeclarations(): ts.Program {
  const program = declared();
  const files = ENTRIES.map((entry) => [resolve(OUT, `${entry}.d.ts`), bundle(program, entry)]);
  rmSync(OUT, { recursive: true });
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return program;
}
