/** Text as one word of a shell script. */
export function quote(text: string): string {
  // sbatch reads the script too: it must see no line that starts with a directive, and no CR LF.
  return `'${text.replaceAll("'", `'\\''`).replaceAll('\n', "''\n''")}'`;
}

/** A batch script that runs `line` in `folder`. With `exec`, Slurm's signals reach the command itself. */
export function batchScript(folder: string, line: string[]): string {
  return `#!/bin/sh\ncd ${quote(folder)} || exit 1\nexec ${line.join(' ')}\n`;
}

/** Rising indices as `--array` takes them: 0-2,5. */
export function indexRanges(indices: number[]): string {
  const ranges: [first: number, last: number][] = [];
  for (const index of indices) {
    const range = ranges.at(-1);
    if (range?.[1] === index - 1) range[1] = index;
    else ranges.push([index, index]);
  }
  return ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(',');
}

/** A log in `folder`, as `--output` takes it. Each task of an array gets its own where that can be written. */
export function logPattern(folder: string, name: string, forArray: boolean): string {
  // One backslash anywhere makes Slurm take every % as text.
  if (folder.includes('\\')) return `${folder.replaceAll('\\', '\\\\')}/${name}.log`;
  return `${folder.replaceAll('%', '%%')}/${name}${forArray ? '-%a' : ''}.log`;
}
