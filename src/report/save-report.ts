import { saveFile } from '../files/atomic.js';
import type { Settings } from '../interpreter/settings.js';
import type { Pfile } from '../receiver/pfile/read.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';

export interface ReportContents {
  scan: Scan;
  /** The page's heading. */
  name: string;
  settings?: Settings;
  /** An open Pfile of this scan, for the raw data. */
  pfile?: Pfile;
  reconstruction?: unknown;
  /** A run's own, to be listed with those of `check`. */
  diagnostics?: Diagnostic[];
  signal?: AbortSignal;
}

/** Writes one HTML file that shows a scan and, if given, its data. It gives the diagnostics that the page lists. */
export async function saveReport(path: string, contents: ReportContents): Promise<Diagnostic[]> {
  const { scan, name, settings = {}, pfile, diagnostics = [], signal } = contents;
  const [{ scanPayload }, { rawStack }, { pageHtml }] = await Promise.all([
    import('./scan-payload.js'),
    import('./raw-stack.js'),
    import('./html.js'),
  ]);
  const payloads = {
    scan: scanPayload(scan, name, settings, diagnostics),
    data: { raw: pfile && (await rawStack(pfile, signal)) },
  };
  const html = await pageHtml(name, payloads);
  signal?.throwIfAborted();
  await saveFile(path, html);
  return payloads.scan.findings;
}
