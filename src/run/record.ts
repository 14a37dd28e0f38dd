import { writeFailure } from '../files/atomic.js';
import { demodulator } from '../receiver/demodulate.js';
import { resolveReceiverOptions, type ReceiverOptions } from '../receiver/options.js';
import type { PfileSummary } from '../receiver/pfile/write.js';
import { rawFormatOf } from '../receiver/raw/formats.js';
import { rawKindOf, type RawShape, type RawWriter } from '../receiver/raw/writer.js';
import { PfileRecorder } from '../receiver/recorder.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import { counted } from '../scan/text.js';
import { extentIn } from '../trajectory/encoding/extent.js';
import { describePlayed, describeReceiver } from './describe.js';
import type { Played, Source } from './job.js';
import { KeptSignal } from './kept-signal.js';
import type { Monitor } from './monitor.js';
import type { OutputOptions } from './options.js';
import { keepsSignal, stageOutputs } from './outputs.js';
import { writePictures } from './pictures.js';

export interface RunResult extends RawShape, Played {
  pfile?: PfileSummary & { path: string };
  /** The files written for each of these outputs. An image is absent where the scan forms none. */
  raw?: string[];
  image?: string[];
  report?: string[];
  /** What the reconstruction chose, a line each. */
  reconstruction?: string[];
  diagnostics: Diagnostic[];
}

function warnOfLosses(
  monitor: Monitor,
  { gain, saturatedSamples, peak }: PfileSummary,
  dropped: number,
): void {
  if (dropped > 0) {
    const message = `the Pfile lacks ${counted(dropped, 'acquisition')} whose slot lies outside it`;
    monitor.warn(
      'slot-dropped',
      message,
      "raise the maxima in the loop's header; --raw holds every acquisition",
    );
  }
  if (saturatedSamples > 0) {
    const message = `${counted(saturatedSamples, 'sample')} saturated at a gain of ${gain}`;
    monitor.warn('saturated', message, 'lower --gain, or leave it to the prescan');
  } else if (peak > 0 && peak * gain < 0.5) {
    monitor.warn(
      'gain-low',
      `every sample rounds to 0 at a gain of ${gain}`,
      'raise --gain, or leave it to the prescan',
    );
  }
}

/** Takes a source's signal through the receiver and into the output files. */
export async function record(
  source: Source,
  options: ReceiverOptions & OutputOptions,
  monitor: Monitor,
): Promise<RunResult> {
  const { program, coils } = source;
  const receiver = resolveReceiverOptions(options);
  const extent = { ...extentIn(options), playedTrajectory: options.playedTrajectory };
  const { outputs, staging, shape } = await stageOutputs(source, options, receiver);
  const { pfile, raw } = outputs;
  const recorder = pfile && new PfileRecorder(staging.pathOf(pfile), program, coils);
  const pictured = outputs.image ?? outputs.report;
  const kept =
    pictured && keepsSignal(source, outputs)
      ? new KeptSignal(program, shape, `${staging.pathOf(pictured)}.spool`)
      : undefined;
  let rawWriter: RawWriter | undefined;
  const closeRaw = (): void => {
    const writer = rawWriter;
    rawWriter = undefined;
    writer?.close();
  };
  try {
    rawWriter =
      raw && (await staging.writing(raw, (to) => rawFormatOf(to).open(to, { ...shape, ...extent, program })));
    monitor.tellOnce(rawWriter?.diagnostics ?? []);
    const rawKind = (raw ?? kept) && rawKindOf(program);
    const takers = [
      ...(recorder ? [{ kind: 'frame', taker: recorder, path: pfile.path }] : []),
      ...(raw && rawWriter ? [{ kind: rawKind, taker: rawWriter, path: raw.path }] : []),
      ...(pictured && kept ? [{ kind: rawKind, taker: kept, path: pictured.path }] : []),
    ];
    const demodulate = demodulator(coils, receiver);
    const played = await source.feed((window, samples) => {
      let received: Float32Array | undefined;
      for (const { kind, taker, path } of takers) {
        if (kind !== window.kind) continue;
        try {
          taker.write(window, (received ??= demodulate(window, samples)));
        } catch (error) {
          throw writeFailure(error, path);
        }
      }
    }, rawKind === 'adc');

    const pause = monitor.stage('writing');
    if (raw) await staging.writing(raw, () => Promise.resolve(rawWriter?.finish()).finally(closeRaw));
    const summary = recorder && (await staging.writing(pfile, () => recorder.finish(receiver, pause)));
    recorder?.close();
    if (summary) warnOfLosses(monitor, summary, recorder.dropped);
    const heading = {
      name: options.name,
      summary: [...describePlayed(played), ...(summary ? [describeReceiver(summary)] : [])],
    };
    const reconstruction = await writePictures(source, outputs, staging, monitor, {
      ...heading,
      extent,
      kept: kept?.recorded,
    });

    await monitor.checkpoint();
    const placed = await staging.commit();
    const filesOf = (output: keyof typeof outputs): string[] | undefined =>
      outputs[output] && placed.get(outputs[output]);
    return {
      ...shape,
      ...played,
      pfile: summary && { path: filesOf('pfile')![0], ...summary },
      raw: filesOf('raw'),
      image: filesOf('image'),
      report: filesOf('report'),
      reconstruction,
      diagnostics: monitor.diagnostics,
    };
  } finally {
    try {
      recorder?.close();
      kept?.close();
      closeRaw();
    } finally {
      staging.discard();
    }
  }
}
