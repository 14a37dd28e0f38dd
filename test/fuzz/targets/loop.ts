import { scanFileTarget } from '../scan-files.js';

export const target = scanFileTarget('scanloop.txt', [1, 2, 3, 4, 5, 6]);
