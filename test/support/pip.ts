import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratch } from './cli.js';

/** Installs a folder into a new environment, and gives its Python. NumPy, SciPy, pip and setuptools are Debian's. */
export function pipInstall(folder: string) {
  const home = scratch();
  execFileSync('/usr/bin/python3', ['-m', 'venv', '--system-site-packages', '--without-pip', home]);
  const python = join(home, 'bin', 'python');
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', '--no-index', '--no-build-isolation', folder]);
  return python;
}
