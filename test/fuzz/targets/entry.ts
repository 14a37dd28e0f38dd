import { scanFileTarget } from '../scan-files.js';

export const target = scanFileTarget('toppe0.entry', [6]);
