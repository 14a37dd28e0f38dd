import type { SummaryLine } from '../checks/summary/describe.js';
import type { Settings } from '../interpreter/settings.js';
import type { Pfile } from '../receiver/pfile/read.js';
import type { Reconstruction } from '../recon/model.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import type { ImageExtent } from '../trajectory/encoding/extent.js';

export interface ReportContents {
  scan: Scan;
  /** The page's heading. */
  name: string;
  settings?: Settings;
  /** Overrides the field of view and the matrix that the scan is found to have. */
  extent?: ImageExtent;
  /** An open Pfile of this scan, for the raw data. */
  pfile?: Pfile;
  /** Its images. With the Pfile as well, the page also gets each coil's. */
  reconstruction?: Reconstruction;
  /** Makes them from one coil, counted from 1, where they do not come from the Pfile. */
  imagesOfCoil?: (coil: number) => Promise<Reconstruction>;
  /** A run's own lines, to follow those of `check`. */
  summary?: SummaryLine[];
  /** A run's own, to be listed with those of `check`. */
  diagnostics?: Diagnostic[];
  signal?: AbortSignal;
}
