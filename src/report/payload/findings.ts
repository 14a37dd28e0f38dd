import { fileNamesOf, lineOfRow } from '../../scan/columns.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';
import type { Outline } from './outline.js';

const FIRST_MODULE_LINE = 4;

/** A diagnostic, with the rows that show it. */
export interface LocatedDiagnostic extends Diagnostic {
  rows: number[];
}

/** A line of the loop leads to its row. A module's line or file leads to the first row that plays it. */
export function findingsOf(
  diagnostics: Diagnostic[],
  scan: Scan,
  use: Outline['moduleUse'],
): LocatedDiagnostic[] {
  const names = fileNamesOf(scan);
  const linesOf = ({ line, lines }: Diagnostic): number[] => [
    ...new Set([...(line === undefined ? [] : [line]), ...(lines ?? [])]),
  ];
  const rowOfLine = new Map(diagnostics.flatMap(linesOf).map((line) => [line, 0]));
  for (let row = scan.loop.rows; row >= 1; row--) {
    const line = lineOfRow(scan.loop, row);
    if (rowOfLine.has(line)) rowOfLine.set(line, row);
  }

  return diagnostics.map((diagnostic) => {
    const lines = linesOf(diagnostic);
    const rows =
      diagnostic.file === names.loop
        ? lines.map((line) => rowOfLine.get(line) ?? 0)
        : scan.modules.map(({ file, line }, index) => {
            const named =
              diagnostic.file === names.modules
                ? lines.includes(line ?? index + FIRST_MODULE_LINE)
                : diagnostic.file === file;
            return named ? use[index].firstRow : 0;
          });
    return { ...diagnostic, rows: rows.filter((row) => row > 0) };
  });
}
