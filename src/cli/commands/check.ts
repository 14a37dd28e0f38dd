import type { Command } from 'commander';
import { check, describeCheck, formatDiagnostic, InputError } from '../../index.js';
import type { CheckReport, Diagnostic } from '../../index.js';
import { counted } from '../../scan/text.js';
import { EXIT } from '../failure.js';
import { openScan, SCAN_HELP, withExtentFlags, withScanFlags, type ScanFlags } from '../options.js';
import { withImperfectionFlags } from '../imperfection-flags.js';

interface CheckFlags extends ScanFlags {
  json?: boolean;
  strict?: boolean;
}

interface Unreadable {
  ok: false;
  diagnostics: readonly Diagnostic[];
}

async function checkPath(path: string, flags: CheckFlags): Promise<CheckReport | Unreadable> {
  try {
    const { scan, settings } = await openScan(path, flags);
    return check(scan, { ...settings, strict: flags.strict });
  } catch (error) {
    if (error instanceof InputError) return { ok: false, diagnostics: error.diagnostics };
    throw error;
  }
}

function verdict({ ok, diagnostics }: CheckReport | Unreadable): string {
  const counts = ['error', 'warning', 'note'].map((severity) =>
    counted(diagnostics.filter((diagnostic) => diagnostic.severity === severity).length, severity),
  );
  return `${ok ? 'Passed' : 'Failed'}: ${counts.join(', ')}.`;
}

function printText(report: CheckReport | Unreadable): void {
  if ('rows' in report) {
    const lines = describeCheck(report);
    const width = Math.max(...lines.map(({ label }) => label.length));
    console.log(`${lines.map(({ label, value }) => `${label.padEnd(width)}  ${value}`).join('\n')}\n`);
  }
  if (report.diagnostics.length > 0)
    console.error(`${report.diagnostics.map(formatDiagnostic).join('\n')}\n`);
  console.log(verdict(report));
}

export function define(command: Command): void {
  withExtentFlags(withImperfectionFlags(withScanFlags(command)))
    .description('the dry run without spins: find what would waste a scanner slot, and sum up the design')
    .argument('<scan>', SCAN_HELP)
    .option('--json', 'print the report as JSON')
    .option('--strict', 'fail on a warning too')
    .action(async (path: string, flags: CheckFlags) => {
      const report = await checkPath(path, flags);
      if (flags.json) console.log(JSON.stringify(report, null, 2));
      else printText(report);
      if (!report.ok) process.exitCode = EXIT.failed;
    });
}
