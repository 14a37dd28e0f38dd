import {
  resolveReceiverOptions,
  withReceiverDefaults,
  type ReceiverOptions,
} from '../../receiver/options.js';
import { rawShapeOf } from '../../receiver/raw/writer.js';
import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { LIMITS } from '../../scan/limits.js';
import type { Scan } from '../../scan/model.js';
import { prepareJob, type Played } from '../job.js';
import { demandSize, rawBytes } from '../limits.js';
import { Monitor } from '../monitor.js';
import type { OutputOptions, PlayOptions } from '../options.js';
import { Staging } from '../staging.js';
import { digestOf } from './digest.js';
import { MOST_SHARDS, type Shard } from './format.js';
import { ShardWriter } from './write.js';

/** The receiver's options are not applied to a shard: they become the defaults of its merge. */
export interface ShardOptions extends PlayOptions, ReceiverOptions, Pick<OutputOptions, 'name' | 'inputs'> {
  shard: Shard;
  /** The shard's file. */
  out: string;
}

export interface ShardResult extends Played {
  shard: Shard & { path: string; digest: string };
  diagnostics: Diagnostic[];
}

/** One shard's part of the phantom may well lie outside the slice. Only the merge can tell that all of it does. */
export const isNoSignal = ({ rule }: Diagnostic): boolean => rule === 'no-signal';

function demandShard({ index, count }: Shard): void {
  const whole = Number.isInteger(index) && Number.isInteger(count);
  if (whole && index >= 0 && index < count && count <= MOST_SHARDS) return;
  throw inputError('setting', `there is no shard ${index} of ${count}`, {
    remedy: `count from 0, and use at most ${MOST_SHARDS} shards`,
  });
}

/** Does about 1/count of a run's work, and writes it to a file for `merge`. */
export async function runShard(scan: Scan, options: ShardOptions): Promise<ShardResult> {
  const { shard, out, name } = options;
  demandShard(shard);
  resolveReceiverOptions(options);
  const monitor = new Monitor({
    ...options,
    onDiagnostic: (diagnostic) => isNoSignal(diagnostic) || options.onDiagnostic?.(diagnostic),
  });
  const job = await prepareJob(scan, options, monitor, shard);
  const { program, settings, coils } = job;
  demandSize('the shard', rawBytes(rawShapeOf(program, coils)), LIMITS.outputBytes, 'use fewer coils');
  const digest = digestOf(job, options);

  const output = { path: out };
  const staging = await Staging.open([output], [...job.inputs, ...(options.inputs ?? [])]);
  try {
    const played = await staging.writing(output, async (path) => {
      const writer = new ShardWriter(path);
      try {
        const label = { ...shard, digest, receiver: withReceiverDefaults(options) };
        writer.start(label, { scan, settings, coils, name, wholeFrames: true });
        // The merge may be asked for --raw, so the ADC events are always solved.
        const played = await job.feed((_window, samples) => writer.write(samples), true);
        writer.finish({ played, diagnostics: monitor.diagnostics });
        return played;
      } finally {
        writer.close();
      }
    });
    await monitor.checkpoint();
    await staging.commit();
    const diagnostics = monitor.diagnostics.filter((diagnostic) => !isNoSignal(diagnostic));
    return { ...played, shard: { ...shard, path: out, digest }, diagnostics };
  } finally {
    staging.discard();
  }
}
