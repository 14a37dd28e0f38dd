import { scanFileTarget } from '../scan-files.js';

export const target = scanFileTarget('timing.txt', [2]);
