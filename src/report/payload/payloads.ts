import type { SummaryLine } from '../../checks/summary/describe.js';
import type { Settings } from '../../interpreter/settings.js';
import type { Loop, Scan } from '../../scan/model.js';
import type { Peaks } from '../diagram/traces.js';
import type { LocatedDiagnostic } from './findings.js';
import type { Outline } from './outline.js';
import type { Column } from './pack.js';
import type { PictureStack } from '../stacks/stack.js';

export interface ScanPayload {
  name: string;
  /** Without its loop's values, which `columns` holds. */
  scan: Omit<Scan, 'loop'> & { loop: Omit<Loop, 'values'> };
  columns: Column[];
  settings: Settings;
  /** How many rows play the stand-in that is then the scan's last module. */
  refusedRows: number;
  summary: SummaryLine[];
  findings: LocatedDiagnostic[];
  outline: Outline;
  /** Of the whole scan. The diagram keeps one scale, so that what changes from TR to TR is seen to change. */
  peaks: Peaks;
  /** Each row's peak, in tenths of a percent. */
  rowPnsPermille: Uint32Array;
}

export interface DataPayload {
  raw?: PictureStack;
  images?: PictureStack;
}

/** What a page holds. The data are apart from the scan, so that the diagram does not wait for them. */
export interface Payloads {
  scan: ScanPayload;
  data: DataPayload;
}
