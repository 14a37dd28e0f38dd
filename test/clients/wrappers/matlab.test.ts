import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CLI, scratch, toppeSim } from '../../support/cli.js';
import { client, MATRIX } from '../support.js';
import { ODD, ROOT, samplesIn, wrapperFolder } from './support.js';

const CLIENT = join(ROOT, 'clients/matlab');
let made: Awaited<ReturnType<typeof wrapperFolder>>;

beforeAll(async () => {
  made = await wrapperFolder();
});

const PRELUDE = `ODD = getenv('ODD');
function told = raised(call, varargin)
  told = {};
  try, call(varargin{:}); catch e, told = {e.identifier, e.message}; end
end
`;

/** The script leaves its answer in `result`. */
function octave(script: string, path = CLIENT, variables = {}) {
  const whole = `${PRELUDE}${script}\ndisp(jsonencode(result))`;
  const printed = client('octave-cli', ['--norc', '--path', path, '--eval', whole], made.folder, {
    ...made.env,
    ...variables,
  });
  return JSON.parse(printed);
}

test("check gives the command's report as structs, for a path that a shell would act on", () => {
  const script = `r = toppesim_check(ODD); setenv('HOME', pwd);
    result = {r.durationUs, r.peakGradientMtPerM, {r.summary.modules.kind}, isstruct(r.diagnostics), isequal(r, toppesim_check(['~/', ODD]))};`;
  const { durationUs, peakGradientMtPerM } = made.checked;
  const peaks = peakGradientMtPerM.map((peak) => expect.closeTo(peak, 9));
  expect(octave(script)).toEqual([durationUs, peaks, ['rf', 'daq'], true, true]);
  made.expectOnlyMade();
});

test("run gives the command's signal and Pfile, with the trajectory, the slots and an image of the spin", () => {
  const result =
    octave(`spin = struct('x_mm', 30, 'y_mm', -50, 'z_mm', 10, 'pd', 1, 't1_ms', 15, 't2_ms', 15, 'df_hz', 0);
    r = toppesim_run(ODD, 'phantom', spin, 'image', true, 'out', [ODD, '.7'], 'coils', int8(2), 'noise', 1e-3, 'seed', 3, ...
      'pointSize', 4, 'reverse', 0, 'cv', struct('psd_rf_wait', 200), 'quirks', false, 'gain', []);
    [x, y] = find(r.image == max(r.image(:)));
    bare = toppesim_run(ODD, struct('phantom', 'spin.csv', 'fov', [160, 160]));
    result = {isequal(rmfield(r, {'image', 'report'}), load('k.mat')), class(r.data), [x, y], ...
      isfield(r.report, {'raw', 'image', 'pfile'}), size(bare.data)(2:3), bare.image};`);
  const peak = [MATRIX / 2 + 1 + 6, MATRIX / 2 + 1 - 10];
  expect(result).toEqual([true, 'single', peak, [false, false, true], [1, MATRIX], []]);
  made.expectPfile(`${ODD}.7`);
});

test('run takes columns of spins as a table holds them, and keeps a .mat file that is named', () => {
  const table = join(scratch(), 'two.csv');
  writeFileSync(table, 'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n30,1,0,1,15,15,0\n-0.1,2,0,1,15,15,0\n');
  const file = join(scratch(), `${ODD}.mat`);
  const script = `spins = struct('x_mm', [30, -0.1], 'y_mm', int8([1; 2]), 'z_mm', 0, 'pd', 1, 't1_ms', 15, 't2_ms', 15, 'df_hz', 0);
    result = isequal(toppesim_run(ODD, 'phantom', spins).data, toppesim_run(ODD, 'phantom', getenv('TABLE'), 'raw', getenv('RAW')).data);`;
  expect(octave(script, CLIENT, { RAW: file, TABLE: table })).toBe(true);
  expect(readFileSync(file).toString('latin1', 0, 10)).toBe('MATLAB 5.0');
});

test('diff returns a difference, and takes tolerances and a sequence in memory', () => {
  const classes = scratch();
  writeFileSync(
    join(classes, 'Sequence.m'),
    `classdef Sequence
    methods
      function write(~, name)
        id = fopen(name, 'w'); fwrite(id, fileread('scan.seq')); fclose(id);
      end
    end
  end`,
  );
  const script = `d = toppesim_diff(ODD, 'late'); e = toppesim_diff(Sequence(), ODD);
    result = {d.same, d.first.b.line, {d.differences.kind}, toppesim_diff(ODD, 'late', 'timeTolerance', 1e6).same, ...
      e.same, {e.differences.kind}, raised(@toppesim_diff, ODD, [ODD, '?'])};`;
  const missing = ['toppesim:file_missing', expect.stringContaining(`${ODD}?: error`)];
  expect(octave(script, `${CLIENT}:${classes}`)).toEqual([false, 5, ['timing'], true, true, [], missing]);
  made.expectOnlyMade();
});

test('errors are raised in the words of the command, and warnings are warned of', () => {
  const [error, returned, warned, ...others] = octave(`[r, failure] = toppesim_check('broken');
    toppesim_run('warned', 'phantom', 'spin.csv'); [~, warned] = lastwarn();
    result = {raised(@toppesim_check, 'broken'), {failure.identifier, r.diagnostics(1).line}, warned, raised(@toppesim_run, 'broken'), ...
      raised(@toppesim_check, 'warned', 'strict', 1), raised(@toppesim_run, ODD, 'coils', 0), raised(@toppesim_check, ODD, 'strict'), ...
      raised(@toppesim_check, 7), raised(@toppesim_run, ODD, 'raw', 'k.h5'), raised(@toppesim_run, ODD, 'noise', 1i), ...
      raised(@toppesim_run, ODD, 'phantom', struct('x_mm', 1:2, 'y_mm', 1:3))};`);
  expect(error).toEqual([
    'toppesim:module_index',
    expect.stringMatching(/^scanloop.txt:5: error: .*\n {2}fix: /),
  ]);
  expect(toppeSim(['check', 'broken'], made.folder).stderr).toContain(`${error[1]}\n`);
  expect([returned, warned]).toEqual([['toppesim:module_index', 5], 'toppesim:odd_value']);
  expect(others).toEqual([
    error,
    ['toppesim:odd_value', expect.stringContaining('scanloop.txt:5: warning')],
    ...['--coils', 'pairs', 'not this double', '.mat', 'real numbers', 'one length'].map((text) => [
      'toppesim:usage',
      expect.stringContaining(text),
    ]),
  ]);
  made.expectOnlyMade();
});

test('away from its package, it takes TOPPE_SIM or the PATH, and says what is missing', () => {
  const away = scratch();
  cpSync(CLIENT, join(away, 'lab/tools'), { recursive: true });
  mkdirSync(join(away, 'bin'));
  symlinkSync(CLI, join(away, 'bin/toppe-sim'));
  symlinkSync(process.execPath, join(away, 'bin/node'));
  const script = `bin = [getenv('AWAY'), '/bin']; result = {};
    for each = {bin, ''; bin, getenv('CLI'); [bin, '/none'], ''; [bin, '/none'], getenv('CLI'); bin, 'absent'}'
      setenv('PATH', each{1}); setenv('TOPPE_SIM', each{2}); result{end + 1} = raised(@toppesim_check, ODD);
    end`;
  const failures = ['toppe-sim was not found', 'node was not found', 'TOPPE_SIM is absent'];
  expect(octave(script, join(away, 'lab/tools'), { AWAY: away, CLI })).toEqual([
    [],
    [],
    ...failures.map((text) => ['toppesim:command', expect.stringContaining(text)]),
  ]);
});

test("the how-to's samples run", () => {
  const folder = scratch();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/toppe-sim'));
  toppeSim(['example', 'spin-warp', '--out', 'spin-warp'], folder);
  expect(client('octave-cli', ['--norc', '--eval', samplesIn('matlab').join('\n')], folder)).toMatch(
    / 4 +256\n/,
  );
});
