import type { Scan } from 'toppe-sim';
import spinWarp from './spin-warp.js';

/** What `toppe-sim example` offers. */
export const EXAMPLES: Record<string, { summary: string; build: () => Scan }> = {
  'spin-warp': { summary: "2D RF-spoiled gradient echo, the User Guide's own example", build: spinWarp },
};
