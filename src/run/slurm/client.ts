// Slurm's own commands. They are run without a shell, so that arguments stay text.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { inputError } from '../../scan/diagnostic.js';

export interface SlurmJob {
  id: string;
  /** Where sbatch names one. */
  cluster?: string;
  /** The path of its script, which tells it from another job that has the same id. */
  script: string;
}

/** A cancelled task is COMPLETING for a while, and will write nothing. */
const LIVE_STATES = 'PENDING,CONFIGURING,RUNNING,SUSPENDED';

async function call(command: string, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { maxBuffer: 1 << 28 })).stdout;
  } catch (error) {
    const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code === 'ENOENT') {
      throw inputError('slurm', `${command} is not on the PATH`, {
        remedy: "run this on the cluster's login node",
      });
    }
    const said = (stderr?.trim() || message).replace(/\s*\n\s*/g, '; ');
    throw inputError('slurm', `${command} failed: ${said}`, {
      remedy: 'mend that, and run the same command again',
    });
  }
}

const onClusterOf = ({ cluster }: Pick<SlurmJob, 'cluster'>): string[] =>
  cluster ? [`--clusters=${cluster}`] : [];

export async function sbatch(options: string[], script: string): Promise<SlurmJob> {
  const output = await call('sbatch', ['--parsable', ...options, script]);
  // Some sites print a banner first.
  const [, id, cluster] = /^(?:Submitted batch job )?(\d+)(?:;(\S+))?\s*$/m.exec(output) ?? [];
  if (id) return { id, cluster, script };
  throw inputError('slurm', 'sbatch gave no job id', { remedy: 'leave out options such as --test-only' });
}

const USUAL_ARRAY_SIZE = 1001;

/** How many tasks, from index 0, one array may have on the cluster that sbatch's `options` choose. */
export async function mostArrayTasks(options: string[]): Promise<number> {
  const cluster = /(?:^|\0)(?:-M\0?|--clusters?[=\0])([^\0,]+)/.exec(options.join('\0'))?.[1];
  // Without an answer Slurm's default is taken, and sbatch has the last word.
  const config = await call('scontrol', [...onClusterOf({ cluster }), 'show', 'config']).catch(() => '');
  const [size = USUAL_ARRAY_SIZE, tasks = Infinity] = [
    /^MaxArraySize\s*=\s*(\d+)/m,
    /\bmax_array_tasks=(\d+)/i,
  ].map((pattern) => pattern.exec(config)?.[1]);
  return Math.max(Math.min(Number(size), Number(tasks)), 1);
}

/** The array indices of a job's tasks that wait or run. A job that is no array has one, NaN. */
export async function liveTasks(job: SlurmJob): Promise<number[]> {
  const options = ['--noheader', '--array', `--states=${LIVE_STATES}`, '--format=task %K of %o'];
  const output = await call('squeue', [...onClusterOf(job), ...options, `--jobs=${job.id}`]).catch(
    (error: Error) => {
      // Slurm forgets a job some minutes after its end.
      if (error.message.includes('Invalid job id')) return '';
      throw error;
    },
  );
  const beforeScript = output.split(` of ${job.script}`).slice(0, -1);
  return beforeScript.map((text) => Number(text.slice(text.lastIndexOf(' ') + 1)));
}

export async function scancel(job: SlurmJob): Promise<void> {
  await call('scancel', [...onClusterOf(job), job.id]);
}
