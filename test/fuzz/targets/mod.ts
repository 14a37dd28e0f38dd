import { scanFileTarget } from '../scan-files.js';

export const target = scanFileTarget('readout.mod', [1, 2]);
