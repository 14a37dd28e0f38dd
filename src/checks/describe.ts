import type { CheckReport } from './check.js';
import { duration, whole } from './format.js';

export interface SummaryLine {
  label: string;
  value: string;
}

/** A report's figures in words, for the terminal and the page. */
export function describeCheck(report: CheckReport): SummaryLine[] {
  return [
    { label: 'Scan time', value: duration(report.durationUs) },
    { label: 'Rows', value: `${whole(report.rows)}, of which ${whole(report.acquisitions)} acquire` },
  ];
}
