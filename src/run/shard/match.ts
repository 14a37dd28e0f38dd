import { RECEIVER_OPTION_NAMES, type ReceiverOptions } from '../../receiver/options.js';
import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import type { Label } from './format.js';

export interface Labelled {
  path: string;
  label: Label;
}

const MOST_NAMED = 20;

const error = (rule: string, message: string, remedy: string, file?: string): Diagnostic => ({
  rule,
  severity: 'error',
  message,
  remedy,
  file,
  count: 1,
});

/** The shards of the run that most of them belong to. A tie goes to the first. */
function largestRun(shards: Labelled[]): Labelled[] {
  const runs = new Map<string, Labelled[]>();
  for (const shard of shards) {
    const key = `${shard.label.digest}/${shard.label.count}`;
    runs.set(key, [...(runs.get(key) ?? []), shard]);
  }
  return [...runs.values()].reduce((most, run) => (run.length > most.length ? run : most));
}

/** Why these are not exactly the shards of one run. `unreadable` more files were given, and already named. */
export function mismatches(shards: Labelled[], unreadable: number): Diagnostic[] {
  if (shards.length === 0) return [];
  const run = new Set(largestRun(shards));
  const [first] = run;
  const { count } = first.label;
  const found: Diagnostic[] = [];
  const paths = new Map<number, string>();
  for (const shard of shards) {
    const { path, label } = shard;
    if (!run.has(shard)) {
      const how =
        label.digest === first.label.digest
          ? `it is one of ${label.count} shards, and ${first.path} is one of ${count}`
          : `its scan, phantom, settings or version of toppe-sim differ from those of ${first.path}`;
      const remedy = 'leave it out, or run it again as the others were';
      found.push(error('shard-foreign', `this shard is from another run: ${how}`, remedy, path));
    } else if (paths.has(label.index)) {
      const message = `shard ${label.index}/${count} is repeated: it was already given as ${paths.get(label.index)}`;
      found.push(error('shard-repeated', message, 'give each shard once', path));
    } else {
      paths.set(label.index, path);
    }
  }
  const missing = Array.from({ length: count }, (_, index) => index).filter((index) => !paths.has(index));
  // Files that could not be read may well be the very shards that are missing.
  if (missing.length > unreadable) {
    const names = missing.slice(0, MOST_NAMED).map((index) => `${index}/${count}`);
    const more = missing.length > MOST_NAMED ? ` and ${missing.length - MOST_NAMED} more` : '';
    const message = missing.length > 1 ? `shards ${names.join(', ')}${more} are` : `shard ${names[0]} is`;
    found.push(
      error(
        'shard-missing',
        `${message} missing`,
        `give all ${count}; run --shard ${names[0]} makes that one`,
      ),
    );
  }
  return found;
}

/** The receiver's options: the merge's own, and for the rest those that every shard was run with. */
export function receiverOptionsOf([first, ...others]: Labelled[], own: ReceiverOptions): ReceiverOptions {
  const entries = RECEIVER_OPTION_NAMES.map((name) => {
    if (own[name] !== undefined) return [name, own[name]];
    const value = first.label.receiver[name];
    const other = others.find(({ label }) => label.receiver[name] !== value);
    if (!other) return [name, value];
    const message = `this shard was run with ${name} ${other.label.receiver[name]}, and ${first.path} with ${value}`;
    throw inputError('shard-foreign', message, { file: other.path, remedy: `give merge the ${name} to use` });
  });
  return Object.fromEntries(entries) as ReceiverOptions;
}
