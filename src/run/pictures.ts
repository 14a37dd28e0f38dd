import type { SummaryLine } from '../checks/summary/describe.js';
import { openPfile } from '../receiver/pfile/read.js';
import { describeReconstruction } from '../recon/describe.js';
import type { ReconOptions, Reconstruction } from '../recon/model.js';
import { reconstructFrom } from '../recon/reconstruct.js';
import { fromPfile, type Recorded } from '../recon/recorded.js';
import { saveImage } from '../recon/save.js';
import { saveReport } from '../report/save-report.js';
import { InputError } from '../scan/diagnostic.js';
import type { ImageExtent } from '../trajectory/encoding/extent.js';
import type { Source } from './job.js';
import type { Monitor } from './monitor.js';
import type { Outputs } from './outputs.js';
import type { Staging } from './staging.js';

/** A scan that forms no image still has its data, so this is no failure. */
async function tryToReconstruct(
  make: () => Promise<Reconstruction>,
  { image }: Outputs,
  monitor: Monitor,
): Promise<Reconstruction | undefined> {
  try {
    return await make();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [{ message, remedy }] = error.diagnostics;
    monitor.tell({
      rule: 'no-image',
      severity: image ? 'warning' : 'note',
      message: `no image was made: ${message}`,
      remedy,
      file: image?.path,
      count: 1,
    });
    return undefined;
  }
}

interface PictureInputs {
  name?: string;
  summary: SummaryLine[];
  extent: ImageExtent & Pick<ReconOptions, 'playedTrajectory'>;
  /** The raw signal, where the images are not to be made from the Pfile. */
  kept?: Recorded;
}

/** Makes the image and the report, and tells what the reconstruction chose. */
export async function writePictures(
  source: Source,
  outputs: Outputs,
  staging: Staging,
  monitor: Monitor,
  { name = 'scan', summary, extent, kept }: PictureInputs,
): Promise<string[] | undefined> {
  const { image, report } = outputs;
  if (!(image ?? report)) return undefined;
  await monitor.stage('imaging')(0);
  const pfile = outputs.pfile && (await openPfile(staging.pathOf(outputs.pfile)));
  try {
    const { program, settings } = source;
    const { diagnostics, control } = monitor;
    const recorded = kept ?? fromPfile(pfile!, program);
    const imagesOf = (coil?: number): Promise<Reconstruction> =>
      reconstructFrom(recorded, program, { ...extent, coil, signal: control.signal });
    const reconstruction = await tryToReconstruct(imagesOf, outputs, monitor);
    if (image && reconstruction) await staging.writing(image, (path) => saveImage(path, reconstruction));
    const contents = {
      scan: program.scan,
      settings,
      extent,
      name,
      summary,
      pfile,
      reconstruction,
      imagesOfCoil: imagesOf,
      diagnostics,
      signal: control.signal,
    };
    if (report) await staging.writing(report, (path) => saveReport(path, contents));
    return reconstruction && describeReconstruction(reconstruction);
  } finally {
    await pfile?.close();
  }
}
