import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The folders of src/ that each folder may import, besides math/: data flow one way. */
const MAY_IMPORT = {
  math: [],
  scan: [],
  interpreter: ['scan'],
  physics: ['scan', 'interpreter'],
  design: ['scan', 'interpreter', 'physics'],
  pulseq: ['scan', 'interpreter', 'physics', 'trajectory', 'design'],
  pge2: ['scan', 'interpreter', 'design', 'pulseq'],
  trajectory: ['scan', 'interpreter', 'physics'],
  checks: ['scan', 'interpreter', 'physics', 'trajectory'],
  export: ['scan', 'interpreter', 'physics', 'trajectory', 'pulseq'],
  diff: ['scan', 'interpreter', 'physics', 'trajectory', 'checks', 'export'],
  files: ['scan', 'interpreter', 'pulseq', 'pge2'],
  phantom: ['scan', 'files'],
  solver: ['scan', 'interpreter', 'physics', 'phantom', 'files'],
  receiver: ['scan', 'interpreter', 'physics', 'trajectory', 'files'],
  recon: ['scan', 'interpreter', 'physics', 'trajectory', 'receiver', 'files'],
  report: ['scan', 'interpreter', 'physics', 'trajectory', 'checks', 'solver', 'receiver', 'recon', 'files'],
  run: [
    'scan',
    'interpreter',
    'physics',
    'trajectory',
    'checks',
    'pulseq',
    'export',
    'diff',
    'phantom',
    'solver',
    'receiver',
    'recon',
    'report',
    'files',
  ],
  compare: ['scan', 'interpreter', 'receiver', 'recon', 'report', 'files'],
  testing: ['scan', 'interpreter', 'design', 'pulseq', 'pge2', 'checks', 'files', 'phantom', 'run'],
};

/** These also run in the report page. */
const WITHOUT_NODE = ['pge2', 'math', 'scan', 'interpreter', 'physics', 'trajectory', 'checks', 'design'];

const layers = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const barred = [...Object.keys(MAY_IMPORT), 'cli', 'app'].filter(
    (f) => ![folder, 'math', ...allowed].includes(f),
  );
  const patterns = [
    { regex: `^(\\.\\./)+(${barred.join('|')})/`, message: `${folder}/ is upstream of that folder.` },
    ...(WITHOUT_NODE.includes(folder)
      ? [{ regex: '^node:', message: `${folder}/ runs in browsers too.` }]
      : []),
  ];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['dist', 'build', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts', 'sims/**/*.ts', 'bench/**/*.ts', 'scripts/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layers,
);
