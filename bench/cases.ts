import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { chromiumPath } from '../scripts/chromium.js';
import { builtinPhantom, check, convertToPge, loadPhantom, loadScan, type Spins } from '../src/index.js';
import { prepareBaseline } from './baseline.js';
import { GIRF_SCANS, girfScan, writeGirfResponse } from './imperfect.js';
import { readNpy, writeFingerprinting, writeRepeated, writeSpins } from './inputs.js';
import { unspoiledScan, writeUte } from './pathways.js';
import { mappedHead, writeBrainWeb, writeWaterSphere } from './phantoms.js';
import { writeSegmented } from './pge2.js';
import { timeInPage } from './page.js';
import { measure, toppeSim, withLibrary, type Measured } from './process.js';
import { benchScan } from './scans.js';

/** One line of the table: a whole process, and the figure that it is judged by. */
export interface Result {
  name: string;
  seconds: number;
  peakMb?: number;
  value?: number;
  unit?: string;
}

type Group = (folder: string) => AsyncGenerator<Result>;

const SPINS = 204_800;
/** The same for both sides of a comparison. */
const TRIES = 3;
const LARGEST_ERROR = 1e-3;
const THREADS = availableParallelism();

const line = (name: string, { seconds, peakMb }: Measured, value?: number, unit?: string): Result => ({
  name,
  seconds,
  peakMb: peakMb || undefined,
  value,
  unit,
});

const againstAll = (single: Measured, all: Measured, indent: string): Result =>
  line(`${indent}on one thread`, single, single.seconds / all.seconds, `× the time on ${THREADS}`);

const runOn = (folder: string, scan: string, flags: string[], tries = 1): Measured =>
  toppeSim(['run', scan, '--out', join(folder, 'P00001.7'), ...flags], tries);

const scannerSeconds = async (path: string): Promise<number> => check(await loadScan(path)).durationUs / 1e6;

function relativeError(got: Float32Array, expected: Float64Array): number {
  const power = (of: (value: number, i: number) => number): number =>
    expected.reduce((sum, value, i) => sum + of(value, i) ** 2, 0);
  return Math.sqrt(power((value, i) => got[i] - value) / power((value) => value));
}

const points: Group = async function* (folder) {
  if (spawnSync('gcc', ['--version']).error)
    return console.error('Point spins were NOT measured: their baseline needs gcc.');
  const [scan, table, raw] = [
    await benchScan(folder, 'gre2d-v2c'),
    writeSpins(folder, SPINS),
    join(folder, 'raw.npy'),
  ];
  const baseline = prepareBaseline(await loadScan(scan), (await loadPhantom(table)) as Spins, folder);
  const native = measure(baseline.command, TRIES);
  yield line(
    'gre2d-v2c, 204,800 spins: native C',
    native,
    (1e9 * native.seconds * THREADS) / (SPINS * baseline.samplesPerSpin),
    'ns a spin, sample and core',
  );

  const ours = runOn(folder, scan, ['--phantom', table, '--raw', raw], TRIES);
  const error = relativeError(readNpy(raw), baseline.signal());
  if (!(error < LARGEST_ERROR)) throw new Error(`The signal differs from the baseline's by ${error}.`);
  yield line(
    `  toppe-sim (differs by ${error.toExponential(1)})`,
    ours,
    native.seconds / ours.seconds,
    '× as fast as native',
  );
  yield againstAll(
    runOn(folder, scan, ['--phantom', table, '--raw', raw, '--threads', '1'], TRIES),
    ours,
    '    ',
  );
  const longer = writeSpins(folder, 10 * SPINS);
  const more = runOn(folder, scan, ['--phantom', longer]);
  yield line('  ten times the spins', more, more.seconds / ours.seconds, '× the time');
  yield againstAll(runOn(folder, scan, ['--phantom', longer, '--threads', '1']), more, '    ');
};

const tissue: Group = async function* (folder) {
  const scan = await benchScan(folder, 'spgr3d-v2');
  const scanner = await scannerSeconds(scan);
  const plain = runOn(folder, scan, ['--phantom', 'brain'], 2);
  const { tissues } = builtinPhantom('brain');
  const voxels = tissues[0].density.filter((_, i) => tissues.some(({ density }) => density[i] > 0)).length;
  yield line(
    `spgr3d-v2, brain of ${voxels.toLocaleString('en-US')} voxels`,
    plain,
    scanner / plain.seconds,
    '× the scanner',
  );
  yield againstAll(runOn(folder, scan, ['--phantom', 'brain', '--threads', '1'], 2), plain, '  ');
  const array = ['--phantom', 'brain-b0', '--coils', '8'];
  const mapped = runOn(folder, scan, array);
  yield line('  with a B0 map and 8 coils', mapped, scanner / mapped.seconds, '× the scanner');
  const single = runOn(folder, scan, [...array, '--threads', '1']);
  yield againstAll(single, mapped, '    ');
  const shard = runOn(folder, scan, [...array, '--threads', '1', '--shard', '0/4']);
  yield line('    one of four shards, on one thread', shard, shard.seconds / single.seconds, '× the time');
  const finer = withLibrary(
    `await sim.run(await sim.loadScan(args[0]), { phantom: sim.builtinPhantom('brain', { voxelMm: 2 / Math.cbrt(10) }), out: args[1] });`,
    [scan, join(folder, 'P00001.7')],
  );
  yield line('  ten times the voxels', finer, finer.seconds / plain.seconds, '× the time');
};

/** A run on tissue against the scanner's time, with the error that it claims. */
function onTissue(folder: string, name: string, [scan, ...flags]: string[], alone = true): Result[] {
  const ran = runOn(folder, scan, [...flags, '--json']);
  const { solver, durationUs } = JSON.parse(ran.stdout) as {
    solver: { estimatedError: number };
    durationUs: number;
  };
  const unit = `× the scanner, within ${(100 * solver.estimatedError).toPrecision(2)} %`;
  const all = line(name, ran, durationUs / 1e6 / ran.seconds, unit);
  return alone ? [all, againstAll(runOn(folder, scan, [...flags, '--threads', '1']), ran, '  ')] : [all];
}

const phantoms: Group = async function* (folder) {
  const [slice, volume] = [await benchScan(folder, 'gre2d-v2c'), await benchScan(folder, 'spgr3d-v2')];
  const mapped = ['--phantom', await mappedHead(folder)];
  yield* onTissue(folder, 'gre2d-v2c, a map of everything', [slice, ...mapped], false);
  yield* onTissue(folder, 'spgr3d-v2, a map of everything', [volume, ...mapped]);
  yield* onTissue(
    folder,
    "gre2d-v2c, a head of BrainWeb's size",
    [slice, '--phantom', await writeBrainWeb(folder)],
    false,
  );
};

const pathways: Group = async function* (folder) {
  yield* onTissue(folder, 'radial UTE, brain', [await writeUte(folder), '--phantom', 'brain']);
  const water = ['--phantom', await writeWaterSphere(folder)];
  yield* onTissue(folder, 'unspoiled gradient echo, T2 of 0.8 s', [
    ...(await unspoiledScan(folder)),
    ...water,
  ]);
};

const imperfect: Group = async function* (folder) {
  const response = ['--gradient-response', writeGirfResponse(folder)];
  for (const [name, example] of Object.entries(GIRF_SCANS)) {
    const scan = girfScan(folder, name, example);
    const plain = runOn(folder, scan, ['--phantom', 'brain']);
    yield line(`${name}, brain`, plain);
    const real = runOn(folder, scan, ['--phantom', 'brain', ...response]);
    yield line('  with a GIRF on each axis', real, real.seconds / plain.seconds, '× the time');
  }
};

const example: Group = async function* (folder) {
  const scan = join(folder, 'spin-warp');
  toppeSim(['example', 'spin-warp', '--out', scan]);
  const ran = runOn(
    folder,
    scan,
    ['--image', join(folder, 'image.png'), '--report', join(folder, 'report.html')],
    2,
  );
  yield line(
    'spin-warp, brain, with image and report',
    ran,
    (await scannerSeconds(scan)) / ran.seconds,
    '× the scanner',
  );
};

/** The command writes the same four files as the page. */
const page: Group = async function* (folder) {
  if (!chromiumPath()) return console.error('The page was NOT measured: it needs chromium on the PATH.');
  const scan = join(folder, 'spin-warp');
  toppeSim(['example', 'spin-warp', '--out', scan]);
  const outputs = { '--raw': 'raw.npy', '--image': 'image.png', '--report': 'report.html' };
  const flags = Object.entries(outputs).flatMap(([flag, name]) => [flag, join(folder, name)]);
  const command = runOn(folder, scan, flags, 3);
  yield line('spin-warp, brain: the command', command);
  const seconds = await timeInPage(folder, scan, 3);
  yield { name: '  in the page', seconds, value: seconds / command.seconds, unit: '× the time' };
};

const fingerprinting: Group = async function* (folder) {
  const table = writeSpins(folder, SPINS / 10);
  const few = runOn(folder, await writeFingerprinting(folder, 100), ['--phantom', table]);
  yield line('100 flip angles, 20,480 spins', few);
  const scan = await writeFingerprinting(folder, 1000);
  const many = runOn(folder, scan, ['--phantom', table]);
  yield line('  1,000 flip angles', many, many.peakMb / few.peakMb, '× the memory');
  const head = runOn(folder, scan, ['--phantom', 'brain']);
  yield line(
    '  1,000 flip angles, brain',
    head,
    (await scannerSeconds(scan)) / head.seconds,
    '× the scanner',
  );
};

const loops: Group = async function* (folder) {
  const long = await writeRepeated(folder, 'spgr3d-v2', 48);
  const checked = toppeSim(['check', long, '--json'], 3);
  const { rows, durationUs } = JSON.parse(checked.stdout) as { rows: number; durationUs: number };
  yield line(
    `check, ${rows.toLocaleString('en-US')} rows`,
    checked,
    durationUs / 1e6 / checked.seconds,
    '× the scanner',
  );
  yield line('  the same', checked, rows / checked.seconds, 'rows/s');
  const longer = toppeSim(['check', await writeRepeated(folder, 'spgr3d-v2', 480), '--json']);
  yield line('  ten times the rows', longer, longer.seconds / checked.seconds, '× the time');
  yield line(
    '  the same',
    longer,
    (1e6 * (longer.peakMb - checked.peakMb)) / (9 * rows),
    'bytes for each added row',
  );
  const played = withLibrary('for (const event of sim.play(await sim.loadScan(args[0])));', [long], 3);
  yield line(`every event of ${rows.toLocaleString('en-US')} rows`, played, rows / played.seconds, 'rows/s');
};

/** Memory is judged by how it grows with the rows, as the process's own would hide that. */
const exporting: Group = async function* (folder) {
  const scans = [await writeRepeated(folder, 'spgr3d-v2', 12), await writeRepeated(folder, 'spgr3d-v2', 48)];
  const [few, many] = await Promise.all(scans.map(async (scan) => (await loadScan(scan)).loop.rows));
  const seqOf = (scan: string, timing: string): string => `${scan}-${timing}.seq`;
  const commands: Record<string, (scan: string) => string[]> = {
    'export to Pulseq': (scan) => ['convert', scan, '--out', seqOf(scan, 'guide')],
    'diff with that export': (scan) => ['diff', scan, seqOf(scan, 'guide')],
    'export for pge2': (scan) => [
      'convert',
      scan,
      '--out',
      seqOf(scan, 'pge2'),
      '--timing',
      'pge2',
      '--force',
    ],
    'diff with the export for pge2': (scan) => ['diff', scan, seqOf(scan, 'pge2')],
    'diff with itself': (scan) => ['diff', scan, scan],
  };
  for (const [name, commandOn] of Object.entries(commands)) {
    const [short, long] = scans.map((scan) => toppeSim(commandOn(scan)));
    const bytes = (1e6 * (long.peakMb - short.peakMb)) / (many - few);
    yield line(`${name}, ${many.toLocaleString('en-US')} rows`, long, bytes, 'bytes for each added row');
  }
};

const pge2: Group = async function* (folder) {
  for (const [name, tr] of [
    ['demo', '20 ms'],
    ['short', '6.5 ms'],
  ] as const) {
    const seq = writeSegmented(folder, name, 1e6);
    const { files, report } = await convertToPge(seq, folder);
    for (const [label, path] of [
      [`check for pge2, 10⁶ blocks, TR ${tr}`, seq],
      ['  its .pge file', files[0]],
    ]) {
      const checked = toppeSim(['check', path, '--timing', 'pge2', '--json'], 3);
      yield line(label, checked, report.durationUs / 1e6 / checked.seconds, '× the scanner');
    }
  }
};

export const GROUPS: Record<string, Group> = {
  points,
  tissue,
  phantoms,
  pathways,
  imperfect,
  example,
  page,
  fingerprinting,
  loops,
  exporting,
  pge2,
};
