import type { SummaryLine } from '../checks/summary/describe.js';
import { openPfile, type Pfile } from '../receiver/pfile/read.js';
import { describeReconstruction } from '../recon/describe.js';
import type { Reconstruction } from '../recon/model.js';
import { reconstruct } from '../recon/reconstruct.js';
import { saveImage } from '../recon/save.js';
import { saveReport } from '../report/save-report.js';
import { InputError } from '../scan/diagnostic.js';
import type { Source } from './job.js';
import type { Monitor } from './monitor.js';
import type { Outputs } from './outputs.js';
import type { Staging } from './staging.js';

/** A scan that forms no image still has its data, so this is no failure. */
async function tryToReconstruct(
  pfile: Pfile,
  { program, settings }: Source,
  { image }: Outputs,
  monitor: Monitor,
): Promise<Reconstruction | undefined> {
  try {
    return await reconstruct(pfile, program.scan, { ...settings, signal: monitor.control.signal });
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

/** Makes the image and the report from the staged Pfile, and tells what the reconstruction chose. */
export async function writePictures(
  source: Source,
  outputs: Outputs,
  staging: Staging,
  monitor: Monitor,
  { name = 'scan', summary }: { name?: string; summary: SummaryLine[] },
): Promise<string[] | undefined> {
  const { image, report } = outputs;
  if (!outputs.pfile || !(image ?? report)) return undefined;
  await monitor.stage('imaging')(0);
  const pfile = await openPfile(staging.pathOf(outputs.pfile));
  try {
    const reconstruction = await tryToReconstruct(pfile, source, outputs, monitor);
    if (image && reconstruction) await staging.writing(image, (path) => saveImage(path, reconstruction));
    const { program, settings } = source;
    const { diagnostics, control } = monitor;
    const contents = {
      scan: program.scan,
      settings,
      name,
      summary,
      pfile,
      reconstruction,
      diagnostics,
      signal: control.signal,
    };
    if (report) await staging.writing(report, (path) => saveReport(path, contents));
    return reconstruction && describeReconstruction(reconstruction);
  } finally {
    await pfile.close();
  }
}
