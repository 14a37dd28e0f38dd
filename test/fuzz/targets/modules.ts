import { scanFileTarget } from '../scan-files.js';

export const target = scanFileTarget('modules.txt', [2, 6]);
