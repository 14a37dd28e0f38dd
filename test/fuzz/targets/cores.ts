import { scanFileTarget } from '../scan-files.js';

export const target = scanFileTarget('cores.txt', [6]);
