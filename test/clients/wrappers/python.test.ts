import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CLI, scratch, toppeSim } from '../../support/cli.js';
import { pipInstall } from '../../support/pip.js';
import { client, MATRIX } from '../support.js';
import { ODD, ROOT, samplesIn, wrapperFolder } from './support.js';

let made: Awaited<ReturnType<typeof wrapperFolder>>;
let interpreter: string;

beforeAll(async () => {
  made = await wrapperFolder();
  // pip builds inside the folder, so it gets a copy, laid out as the package is.
  const copy = join(scratch(), "a lab's package");
  cpSync(join(ROOT, 'clients/python'), join(copy, 'clients/python'), { recursive: true });
  symlinkSync(join(ROOT, 'dist'), join(copy, 'dist'));
  interpreter = pipInstall(join(copy, 'clients/python'));
});

const PRELUDE = `import json, os, pathlib, shutil, warnings
import toppe_sim as ts
ODD = os.environ['ODD']
def raised(call, *scans, **options):
    try:
        call(*scans, **options)
    except Exception as error:
        return [type(error).__name__, str(error)]
`;

/** The script leaves its answer in `result`. */
function python(script: string, variables = {}) {
  const whole = `${PRELUDE}${script}\nprint(json.dumps(result, default=lambda a: a.tolist()))`;
  return JSON.parse(client(interpreter, ['-c', whole], made.folder, { ...made.env, ...variables }));
}

test("check gives the command's report, for a path that a shell would act on", () => {
  expect(python('result = [ts.check(ODD), ts.check(pathlib.Path(ODD).absolute())]')).toEqual([
    made.checked,
    made.checked,
  ]);
  made.expectOnlyMade();
});

test("run gives the command's signal and Pfile, with the trajectory, the slots and an image of the spin", () => {
  const result = python(`import numpy as np
options = dict(coils=np.int64(2), noise=1e-3, seed=3, point_size=4, reverse=False, cv={'psd_rf_wait': 200}, quirks=False, gain=None)
spin = dict(x_mm=[30], y_mm=-50, z_mm=10, pd=1, t1_ms=15, t2_ms=15, df_hz=0)
r = ts.run(ODD, phantom=spin, image=True, out=ODD + '.7', **options)
bare = ts.run(ODD, phantom='spin.csv', fov=np.array([160, 160]))
result = dict(
    same=np.array_equal(r.data, np.load('k.npy')), type=str(r.data.dtype), view=r.view, row=r.row[:2],
    ky=r.ky[:, r.ky.shape[1] // 2], kShape=r.kx.shape == r.data[:, 0].shape,
    peak=np.unravel_index(r.image.argmax(), r.image.shape), files=[key for key in ('raw', 'image', 'pfile') if key in r.report],
    bare=[bare.data.shape[:2], bare.image])`);
  const lines = Array.from({ length: MATRIX }, (_, i) => i);
  expect(result).toEqual({
    same: true,
    type: 'complex64',
    view: lines.map((i) => i + 1),
    row: [2, 4],
    ky: lines.map((i) => expect.closeTo((i - MATRIX / 2) / 0.16, 1)),
    kShape: true,
    peak: [MATRIX / 2 + 6, MATRIX / 2 - 10, 0],
    files: ['pfile'],
    bare: [[MATRIX, 1], null],
  });
  made.expectPfile(`${ODD}.7`);
});

test('diff returns a difference, and takes tolerances', () => {
  const script = `result = [ts.diff(ODD, 'late'), ts.diff(ODD, 'late', time_tolerance=1e6)['same'], raised(ts.diff, ODD, 'absent')]`;
  expect(python(script)).toMatchObject([
    { same: false, first: { kind: 'timing', b: { line: 5 } } },
    true,
    ['ScanError', expect.stringContaining('[file-missing]')],
  ]);
});

test('a sequence in memory is written and played, and an open file is left alone', () => {
  const result = python(`class Sequence:
    def write(self, name, create_signature=True):
        shutil.copy('scan.seq', name if name[-4:] == '.seq' else name + '.seq')
class Idle:
    def write(self, name): pass
with open('spin.csv', 'a') as file:
    refused = [raised(ts.check, scan)[0] for scan in (file, 7, Idle())] + [file.tell() == len(open('spin.csv').read()) < 80]
result = [ts.check(Sequence(), timing='ideal')['durationUs'], ts.diff(Sequence(), ODD)['same'], ts.diff(Sequence(), Sequence())['same'],
          len(ts.run(Sequence(), phantom='spin.csv', timing='ideal').data), refused]`);
  expect(result).toEqual([
    made.checked.durationUs,
    true,
    true,
    MATRIX,
    ['TypeError', 'TypeError', 'TypeError', true],
  ]);
  made.expectOnlyMade();
});

test('errors are raised in the words of the command, and warnings are warned of', () => {
  const result = python(`import pickle
try:
    ts.check('broken')
except ts.ScanError as error:
    error = pickle.loads(pickle.dumps(error))
    result = dict(text=str(error), line=error.diagnostics[0]['line'], rows=error.report['rows'])
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter('always')
    ts.check('warned'), ts.run('warned', phantom='spin.csv')
result['warned'] = [[each.message.diagnostic['rule'], each.filename] for each in caught]
result['raised'] = [raised(ts.run, 'broken'), raised(ts.check, 'warned', strict=True), raised(ts.run, ODD, coils=0),
                    raised(ts.check, ODD, strct=True), raised(ts.run, ODD, raw='k.h5'), raised(ts.run, ODD, shard='0/2'),
                    raised(ts.run, ODD, phantom=dict(x_mm=[1, 2], y_mm=[1, 2, 3]))]`);
  const has = (text: string) => expect.stringContaining(text);
  expect(toppeSim(['check', 'broken'], made.folder).stderr).toContain(`${result.text}\n`);
  expect(result).toEqual({
    text: expect.stringMatching(/^scanloop.txt:5: error: .*\[module-index\]\n {2}fix: /),
    line: 5,
    rows: 2 * MATRIX,
    warned: Array(2).fill(['odd-value', '<string>']),
    raised: [
      ['ScanError', has('[module-index]')],
      ['ScanError', has('[odd-value]')],
      ['UsageError', has('--coils')],
      ['UsageError', has('Did you mean --strict?')],
      ['UsageError', has('.mat')],
      ['UsageError', has('shard')],
      ['UsageError', has('one shape')],
    ],
  });
  made.expectOnlyMade();
});

test('an interrupt stops the command, which leaves no file', () => {
  const result = python(`import signal, threading, time
before = set(os.listdir())
def interrupt():
    while set(os.listdir()) == before: time.sleep(0.01)
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    ts.run(ODD, out='stopped.7', solver='reference', phantom=dict(x_mm=range(200_000), y_mm=0, z_mm=0, pd=1, t1_ms=15, t2_ms=15, df_hz=0))
except KeyboardInterrupt:
    result = 'interrupted'`);
  expect(result).toBe('interrupted');
  made.expectOnlyMade();
});

test('away from its package, it takes TOPPE_SIM or the PATH, and says what is missing', () => {
  const away = scratch();
  cpSync(join(ROOT, 'clients/python/toppe_sim'), join(away, 'toppe_sim'), { recursive: true });
  mkdirSync(join(away, 'bin'));
  symlinkSync(CLI, join(away, 'bin/toppe-sim'));
  symlinkSync(process.execPath, join(away, 'bin/node'));
  writeFileSync(join(away, 'crash.cjs'), 'console.error("out of memory"); process.exit(134)');
  const script = `${PRELUDE}
bin = os.environ['PYTHONPATH'] + '/bin'
def under(path, command=''):
    os.environ.update(PATH=path, TOPPE_SIM=command)
    return raised(ts.check, ODD)
print(json.dumps([under(bin), under(bin, os.environ['CLI']), under(bin + '/none'), under(bin + '/none', os.environ['CLI']), under(bin, 'absent'), under(bin, bin + '/../crash.cjs')]))`;
  const printed = client('/usr/bin/python3', ['-c', script], made.folder, { ODD, CLI, PYTHONPATH: away });
  const failures = ['command was not found', 'needs Node', 'TOPPE_SIM is absent', '134:\nout of memory'];
  expect(JSON.parse(printed)).toEqual([
    null,
    null,
    ...failures.map((text) => ['CommandError', expect.stringContaining(text)]),
  ]);
});

test("its types are sound, catch a user's mistakes, and name the command's flags and keys", () => {
  const folder = scratch();
  const mistakes = [
    "ts.run('a', coil=2)",
    "ts.check('a', timing='fast')",
    "ts.diff('a', 'b')['equal']",
    'ts.check(7)',
  ];
  writeFileSync(
    join(folder, 'user.py'),
    [...samplesIn('python'), 'import toppe_sim as ts', ...mistakes].join('\n'),
  );
  cpSync(join(ROOT, 'clients/python'), folder, { recursive: true });
  // Debian 12's mypy has Unpack only behind this flag.
  const { stdout } = spawnSync('mypy', ['--enable-incomplete-feature=Unpack', 'toppe_sim', 'user.py'], {
    cwd: folder,
    encoding: 'utf8',
  });
  const lines = readFileSync(join(folder, 'user.py'), 'utf8').split('\n');
  const faulted = [...stdout.matchAll(/^(.*?):(\d+): error/gm)].map(
    ([, file, line]) => file === 'user.py' && lines[line - 1],
  );
  expect(faulted, stdout).toEqual(mistakes);

  const { options, missing, version } = python(`from toppe_sim import _options as o
from importlib.metadata import version
reports = {ts.CheckReport: ts.check(ODD), ts.RunReport: ts.run(ODD, phantom='spin.csv').report, ts.DiffReport: ts.diff(ODD, 'late')}
result = dict(options={name: list(kind.__annotations__) for name, kind in dict(check=o.CheckOptions, run=o.RunOptions, diff=o.DiffOptions).items()},
    missing=[key for kind, report in reports.items() for key in kind.__required_keys__ if key not in report], version=version('toppe-sim'))`);
  expect([missing, version]).toEqual([[], toppeSim(['--version']).stdout.trim()]);
  for (const [command, names] of Object.entries(options)) {
    const help = toppeSim([command, '--help']).stdout;
    expect(names.filter((name) => !help.includes(`  --${name.replaceAll('_', '-')} `))).toEqual([]);
  }
});

test("the how-to's samples run", () => {
  const folder = scratch();
  toppeSim(['example', 'spin-warp', '--out', 'spin-warp'], folder);
  expect(client(interpreter, ['-c', samplesIn('python').join('\n')], folder)).toContain('(256, 4, ');
});
