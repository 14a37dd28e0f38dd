// The public API, in the order of the data flow. Each folder's index lists what it makes public.
export * from './scan/index.js';
export * from './design/index.js';
export * from './pulseq/index.js';
export * from './files/index.js';
export * from './interpreter/index.js';
export * from './checks/index.js';
export * from './diff/index.js';
export * from './phantom/index.js';
export * from './run/index.js';
export * from './receiver/index.js';
export * from './recon/index.js';
export * from './report/index.js';
export * from './compare/index.js';
