import { once } from 'node:events';
import type { Command } from 'commander';
import { formatDiagnostic, play, type InterpreterEvent } from '../../index.js';
import { rowsPastEnd } from '../../scan/columns.js';
import { openScan, parseRows, SCAN_HELP, withScanFlags, type RowRange, type ScanFlags } from '../options.js';

interface TraceFlags extends ScanFlags {
  rows?: RowRange;
  json?: boolean;
}

const FLUSH_CHARS = 1 << 16;

function formatValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(formatValue).join(' ')}]`;
  if (typeof value === 'number')
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
  return String(value).replace(/\p{Cc}/gu, '\uFFFD');
}

function formatEvent({ type, timeUs, ...rest }: InterpreterEvent): string {
  const row = 'row' in rest ? String(rest.row) : '';
  const details = Object.entries(rest).filter(([name, value]) => name !== 'row' && value !== undefined);
  const text = details.map(([name, value]) => `${name}=${formatValue(value)}`).join(' ');
  return `${String(timeUs).padStart(12)} ${row.padStart(7)}  ${type.padEnd(12)} ${text}`;
}

async function trace(path: string, flags: TraceFlags): Promise<void> {
  const { scan, settings } = await openScan(path, flags);
  for (const diagnostic of scan.diagnostics ?? []) console.error(formatDiagnostic(diagnostic));
  const { first, last } = flags.rows ?? { first: 1, last: Infinity };
  if (flags.rows && first > scan.loop.rows) throw rowsPastEnd(first, scan.loop.rows);
  let text = flags.json ? '[' : `${'time (µs)'.padStart(12)} ${'row'.padStart(7)}  event`;
  let separator = '\n';
  for (const event of play(scan, settings)) {
    if ('row' in event && event.row < first) continue;
    if ('row' in event && event.row > last) {
      // Inside an instance of pge2, a row's pulse or readout can follow the next row's start.
      if (event.type === 'startseq' || event.type === 'instance') break;
      continue;
    }
    text += separator + (flags.json ? JSON.stringify(event) : formatEvent(event));
    if (flags.json) separator = ',\n';
    if (text.length < FLUSH_CHARS) continue;
    if (!process.stdout.write(text)) await once(process.stdout, 'drain');
    text = '';
  }
  process.stdout.write(`${text}\n${flags.json ? ']\n' : ''}`);
}

export function define(command: Command): void {
  withScanFlags(command)
    .description("print the interpreter's events, on the sequencer's clock")
    .argument('<scan>', SCAN_HELP)
    .option('--rows <a:b>', 'only these rows, from 1', parseRows)
    .option('--json', 'print a JSON array, one event a line')
    .action(trace);
}
