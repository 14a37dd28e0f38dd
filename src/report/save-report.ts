import { saveFile } from '../files/atomic.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { ReportContents } from './contents.js';
import { pageHtml } from './html.js';
import { dataPayload } from './payload/data-payload.js';
import { scanPayload } from './payload/scan-payload.js';

/** Writes one HTML file that shows a scan and, if given, its data. It gives the diagnostics that the page lists. */
export async function saveReport(path: string, contents: ReportContents): Promise<Diagnostic[]> {
  const payloads = { scan: scanPayload(contents), data: await dataPayload(contents) };
  const html = await pageHtml(contents.name, payloads);
  contents.signal?.throwIfAborted();
  await saveFile(path, html);
  return payloads.scan.findings;
}
