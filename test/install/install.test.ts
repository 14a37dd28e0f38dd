// Installs the package as users do, outside the checkout. It needs git, Chromium, Octave, Python and the npm registry.
import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  readFileSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium, pressRun, settled } from '../../scripts/chromium.js';
import { scratch } from '../support/cli.js';
import { pipInstall } from '../support/pip.js';

const HERE = dirname(fileURLToPath(import.meta.url));
const ROOT = join(HERE, '..', '..');
const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
/** An install from git fetches the build tools and compiles the kernels. */
const INSTALL_MS = 900_000;

function sh(cwd: string, program: string, ...args: string[]) {
  // Under `npm run`, this would point npm back at the checkout.
  const env = { ...process.env, npm_config_local_prefix: undefined };
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, encoding: 'utf8' });
  expect(status, `${program} ${args.join(' ')}\n${error?.message ?? ''}${stdout}${stderr}`).toBe(0);
  return stdout;
}

const install = (folder: string, ...packages: string[]) =>
  sh(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);

function project(...packages: string[]) {
  const folder = scratch();
  writeFileSync(join(folder, 'package.json'), '{"private": true, "type": "module"}');
  install(folder, ...packages);
  return folder;
}

/** The files that git would take, as they are now, so that the checkout's own dist/ is neither used nor rebuilt. */
function snapshot() {
  const folder = scratch();
  const files = sh(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files)
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

function tarball() {
  const folder = snapshot();
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  sh(folder, 'npm', 'pack');
  unlinkSync(join(folder, 'node_modules'));
  return join(folder, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
}

function gitUrl() {
  const folder = snapshot();
  sh(folder, 'git', 'init', '--quiet');
  sh(folder, 'git', 'add', '.');
  sh(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=',
    'commit',
    '--quiet',
    '--no-verify',
    '-m',
    'Snapshot',
  );
  return `git+${pathToFileURL(folder)}`;
}

const bin = (folder: string, name: string) => join(folder, 'node_modules', '.bin', name);
const mainJob = (name: string) => ['run', 'spin-warp', '--threads', '2', '--out', `${name}.7`];

/** Compiles one of the consumers beside this file, with the package's declarations checked too, and runs it. */
function consume(folder: string, name: string) {
  copyFileSync(join(HERE, `${name}.ts`), join(folder, `${name}.ts`));
  const flags = '--strict --module nodenext --target es2022 --skipDefaultLibCheck'.split(' ');
  sh(folder, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, `${name}.ts`);
  return JSON.parse(sh(folder, process.execPath, `${name}.js`));
}

describe.each([
  ['npm pack', tarball, [22, 24]],
  ['a git URL', gitUrl, []],
])('installed from %s', { timeout: INSTALL_MS }, (_, source, otherNodes) => {
  let folder: string;
  const read = (name: string) => readFileSync(join(folder, name));
  const expectSamePfile = (name: string) => expect(read(name).equals(read('command.7'))).toBe(true);

  beforeAll(() => {
    folder = project(source());
    sh(folder, bin(folder, 'toppe-sim'), 'example', 'spin-warp', '--out', 'spin-warp');
    sh(
      folder,
      bin(folder, 'toppe-sim'),
      ...mainJob('command'),
      '--image',
      'image.png',
      '--report',
      'report.html',
    );
  }, INSTALL_MS);

  test('the command leaves a Pfile with a signal, an image and a report', () => {
    const pfile = read('command.7');
    expect(pfile.toString('latin1', 110, 120)).toBe('GE_MED_NMR');
    expect(pfile.subarray(pfile.readInt32LE(4)).some((byte) => byte !== 0)).toBe(true);
    expect(read('image.png').toString('latin1', 1, 4)).toBe('PNG');
    expect(read('report.html').toString()).toContain('<script');
  });

  test('the page runs an example', async () => {
    sh(folder, bin(folder, 'toppe-sim'), 'app', '--out', 'page.html');
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ offline: true });
    page.setDefaultTimeout(120_000);
    await page.goto(pathToFileURL(join(folder, 'page.html')).href);
    await page.click('.examples button:has-text("epi")');
    await settled(page);
    await page.selectOption('#set-phantom', 'sphere');
    expect(await pressRun(page)).toMatch(/^Done/);
    await page.waitForSelector('#images canvas');
  });

  // The command is not on the PATH here, so each client has to find the one that it came with.
  const clientFolder = (name: string) => join(folder, 'node_modules', 'toppe-sim', 'clients', name);

  test('the Python client installs with pip, with its types, and gives the same Pfile', () => {
    const script = `import toppe_sim, pathlib
print(toppe_sim.check('spin-warp')['ok'], toppe_sim.diff('spin-warp', 'spin-warp')['same'],
      len(toppe_sim.run('spin-warp', out='python.7').data), pathlib.Path(toppe_sim.__file__).with_name('py.typed').exists())`;
    expect(sh(folder, pipInstall(clientFolder('python')), '-c', script)).toBe('True True 256 True\n');
    expectSamePfile('python.7');
  });

  test('the MATLAB client gives the same Pfile in Octave', () => {
    const script = `printf('%d ', toppesim_check('spin-warp').ok, toppesim_diff('spin-warp', 'spin-warp').same, size(toppesim_run('spin-warp', 'out', 'octave.7').data, 3))`;
    expect(sh(folder, 'octave-cli', '--norc', '--path', clientFolder('matlab'), '--eval', script)).toBe(
      '1 1 256 ',
    );
    expectSamePfile('octave.7');
  });

  test('the library has types and gives the same Pfile, without fast-check', () => {
    expect(existsSync(join(folder, 'node_modules', 'fast-check'))).toBe(false);
    const { error, ...counts } = consume(folder, 'consumer');
    expect(counts).toMatchObject({ ok: true, acquisitions: 256 });
    expect(error).toBeLessThan(1e-3);
    expectSamePfile('library.7');
  });

  test('toppe-sim/testing works once fast-check is there', () => {
    install(folder, `fast-check@${MANIFEST.peerDependencies['fast-check']}`);
    expect(consume(folder, 'consumer-testing')).toEqual({ failed: false, numRuns: 5 });
  });

  test.each(otherNodes)('the command runs on Node %i', (major) => {
    const node = bin(project(`node@${major}`), 'node');
    expect(sh(folder, node, '--version')).toMatch(`v${major}.`);
    expect(sh(folder, node, bin(folder, 'toppe-sim'), 'check', 'spin-warp')).toContain('Passed');
    sh(folder, node, bin(folder, 'toppe-sim'), ...mainJob(`node${major}`));
    const [own, other] = ['command.7', `node${major}.7`].map(
      (name) => new Int16Array(new Uint8Array(read(name)).buffer),
    );
    expect(other.length).toBe(own.length);
    // V8's sines may differ in the last bit between versions, which can move a sample by one step.
    expect(other.every((value, i) => Math.abs(value - own[i]) <= 1)).toBe(true);
  });
});
