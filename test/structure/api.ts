// The public API as plain facts, such as `check(1): CheckSettings`. A later API must hold every fact of a released one.
// At a release, `npx tsx test/structure/api.ts . > test/structure/released-api.txt` records them.
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import ts from 'typescript';

const ENTRIES = ['src/index.ts', 'src/testing/index.ts'];
/** Programs get these from the library and hand them back, so they may gain fields that are not optional. */
const MADE_BY_US = ['CheckReport', 'Conversion', 'Pfile', 'Reconstruction', 'ModuleDesign'];

/** Whether a program makes values of a type, or reads them. */
type Side = 'makes' | 'reads';
const other = (side: Side): Side => (side === 'makes' ? 'reads' : 'makes');

/** A release promises nothing about reading a type that programs only make, so its fields may become optional. */
export function apiFacts(root: string, asPromised = false): string[] {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const program = ts.createProgram(
    ENTRIES.map((entry) => join(root, entry)),
    options,
  );
  const checker = program.getTypeChecker();
  const facts = new Set<string>();
  const exported = ENTRIES.flatMap((entry) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(root, entry))))
      .map((alias) => {
        facts.add(`${entry} exports ${alias.name}`);
        return { name: alias.name, symbol: checker.getAliasedSymbol(alias) };
      }),
  );
  const names = new Map(exported.map(({ name, symbol }) => [symbol, name]));
  const isOurs = (symbol?: ts.Symbol) =>
    !symbol?.declarations?.some((d) => d.getSourceFile().fileName.includes('/node_modules/'));
  const done = new Set<string>();
  const open = new Set<ts.Type>();

  function walk(path: string, type: ts.Type, side: Side, top = false) {
    if (type.isUnion()) {
      for (const member of type.types) {
        const tag = member
          .getProperties()
          .filter(isOurs)
          .map((p) => checker.getTypeOfSymbol(p))
          .find((t) => t.isStringLiteral());
        walk(tag ? `${path}<${tag.value}>` : path, member, side);
      }
      return;
    }
    const symbol = type.aliasSymbol ?? type.symbol;
    const name = !top && names.get(symbol);
    if (name) {
      facts.add(`${path}: ${name}`);
      const known = `${name} ${side}`;
      if (!done.has(known) && done.add(known))
        walk(name, type, MADE_BY_US.includes(name) ? 'reads' : side, true);
      return;
    }
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) {
      facts.add(`${path}: ${checker.typeToString(type)}`);
    } else if (
      checker.isTupleType(type) ||
      (!isOurs(type.symbol) && !(type.objectFlags & ts.ObjectFlags.Mapped))
    ) {
      const parts =
        type.objectFlags & ts.ObjectFlags.Reference && !type.getProperty('buffer')
          ? checker.getTypeArguments(type)
          : [];
      const tuple = checker.isTupleType(type);
      facts.add(`${path}: ${tuple ? 'tuple' : type.symbol.name}`);
      // A list of names may grow anywhere.
      parts.forEach((part, i) => walk(part.isStringLiteral() ? `${path}[]` : `${path}[${i}]`, part, side));
    } else if (top || !open.has(type)) {
      open.add(type);
      walkObject(path, type, side);
      open.delete(type);
    }
  }

  function walkObject(path: string, type: ts.Type, side: Side) {
    const isNeeded = (p: ts.Symbol) => !(p.flags & ts.SymbolFlags.Optional);
    const properties = type
      .getProperties()
      .filter(
        (p) =>
          isOurs(p) &&
          p.name !== 'prototype' &&
          !(p.valueDeclaration && ts.getCombinedModifierFlags(p.valueDeclaration) & ts.ModifierFlags.Private),
      );
    if (side === 'makes')
      facts.add(
        `${path} needs ${properties
          .filter(isNeeded)
          .map((p) => p.name)
          .join()}`,
      );
    for (const property of properties) {
      if (side === 'reads' && isNeeded(property)) facts.add(`${path}.${property.name} is always there`);
      walk(`${path}.${property.name}`, checker.getTypeOfSymbol(property), side);
    }
    for (const index of checker.getIndexInfosOfType(type)) walk(`${path}[key]`, index.type, side);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      const { parameters } = signature;
      const needed = [...parameters.keys()].filter(
        (i) =>
          !checker.isOptionalParameter(parameters[i].valueDeclaration) &&
          !parameters[i].valueDeclaration.dotDotDotToken,
      );
      if (side === 'reads') facts.add(`${path}() needs ${needed.join()}`);
      parameters.forEach((parameter, i) =>
        walk(`${path}(${i})`, checker.getTypeOfSymbol(parameter), other(side)),
      );
      walk(`${path}()`, signature.getReturnType(), side);
    }
  }

  for (const { name, symbol } of exported) {
    if (symbol.flags & ts.SymbolFlags.Value) walk(name, checker.getTypeOfSymbol(symbol), 'reads', true);
  }
  for (const { name, symbol } of exported) {
    if (symbol.flags & ts.SymbolFlags.Type && !(asPromised && done.has(`${name} makes`)))
      walk(name, checker.getDeclaredTypeOfSymbol(symbol), 'reads', true);
  }
  return [...facts].map((fact) => fact.trim()).sort();
}

/** Each command's flags. */
export async function flagFacts(root: string): Promise<string[]> {
  const folder = join(root, 'src/cli/commands');
  const facts = [];
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.ts'))) {
    const command = new Command();
    (await import(join(folder, file))).define?.(command);
    facts.push(...command.options.map(({ long }) => `toppe-sim ${file.slice(0, -3)} ${long}`));
  }
  return facts;
}

/** The released facts that no longer hold. What a program must give may shrink. */
export function brokenFacts(released: string[], now: string[]): string[] {
  const held = new Set(now);
  return released.filter((fact) => {
    if (held.has(fact)) return false;
    const [path, list] = fact.split(/ needs ?/);
    if (list === undefined) return true;
    const needs = now
      .filter((f) => f.startsWith(`${path} needs`))
      .map((f) => f.split(/ needs ?/)[1].split(','));
    return !needs.some((names) => names.every((name) => name === '' || list.split(',').includes(name)));
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const root = resolve(process.argv[2]);
  console.log([...apiFacts(root, true), ...(await flagFacts(root))].join('\n'));
}
