import { check } from '../../checks/check.js';
import { describeCheck } from '../../checks/summary/describe.js';
import { pnsByRow } from '../../checks/safety/pns.js';
import { predownload } from '../../interpreter/predownload.js';
import { settingsOf } from '../../interpreter/settings.js';
import { Timeline } from '../diagram/timeline.js';
import { Tracer } from '../diagram/traces.js';
import { findingsOf } from './findings.js';
import { demandFitsPage } from './limits.js';
import { outlineOf } from './outline.js';
import { toColumns } from './pack.js';
import type { ScanPayload } from './payloads.js';
import { playable } from '../playable.js';
import type { ReportContents } from '../contents.js';

/** Checks a scan and walks it once, so that the page can then play any part of it on its own. */
export function scanPayload(contents: ReportContents): ScanPayload {
  const { scan: given, name, diagnostics: more = [], summary = [] } = contents;
  demandFitsPage(given);
  // Callers may pass all of a run's options, of which the page must hold only these.
  const settings = settingsOf(contents.settings ?? {});
  const report = check(given, { ...settings, ...contents.extent });
  const { scan, refusedRows } = playable(given, settings);
  const program = predownload(scan, settings);
  const outline = outlineOf(program);
  const rowPnsPercent = pnsByRow(program);
  const { values, ...loop } = scan.loop;
  const diagnostics = new Map([...report.diagnostics, ...more].map((d) => [JSON.stringify(d), d]));
  return {
    name,
    scan: { ...scan, loop },
    columns: toColumns(values, loop.rows, loop.columns),
    settings,
    refusedRows,
    summary: [...describeCheck(report), ...summary],
    findings: findingsOf([...diagnostics.values()], given, outline.moduleUse),
    outline,
    peaks: new Tracer(new Timeline(program), rowPnsPercent).peaks({ first: 1, last: loop.rows }),
    rowPnsPermille: new Uint32Array(rowPnsPercent.map((percent) => Math.round(10 * percent))),
  };
}
