// The cells of a table as people save it.

export const DELIMITERS = [',', ';', '\t', '|', ' '];

/** The cells of a line, trimmed and unquoted, without the empty ones at the end. */
export function splitCells(line: string, delimiter: string): string[] {
  const cells: string[] = [];
  let [start, isQuoted] = [0, false];
  for (let i = 0; i <= line.length; i++) {
    if (line[i] === '"') isQuoted = !isQuoted;
    const parts = line[i] === delimiter || (delimiter === ' ' && line[i] === '\t');
    if (i < line.length && (isQuoted || !parts)) continue;
    const cell = line.slice(start, i).trim();
    if (cell !== '' || delimiter !== ' ')
      cells.push(/^(".*"|'.*')$/.test(cell) ? cell.slice(1, -1).trim() : cell);
    start = i + 1;
  }
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** "T1 (ms)" and "t1_ms" are the same heading. */
export const plainHeading = (heading: string): string => heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
