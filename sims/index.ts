import type { Scan } from 'toppe-sim';
import blochSiegert from './bloch-siegert.js';
import dess from './dess.js';
import epi from './epi.js';
import presto from './presto.js';
import spgr3d from './spgr3d.js';
import spinEcho from './spin-echo.js';
import spinWarp from './spin-warp.js';
import tailoredRf from './tailored-rf.js';

/** What `toppe-sim example` offers. */
export const EXAMPLES: Record<string, { summary: string; build: () => Scan }> = {
  'spin-warp': { summary: "2D RF-spoiled gradient echo, the User Guide's own example", build: spinWarp },
  spgr3d: { summary: '3D RF-spoiled gradient echo', build: spgr3d },
  presto: { summary: 'echo-shifted stack of spirals, with TE longer than TR', build: presto },
  'bloch-siegert': { summary: 'B1 mapping with an off-resonant Fermi pulse', build: blochSiegert },
  dess: { summary: '3D dual-echo steady state', build: dess },
  'tailored-rf': { summary: 'a 3D tailored excitation in a spoiled steady state', build: tailoredRf },
  epi: { summary: 'multi-slice, single-shot EPI with fat saturation', build: epi },
  'spin-echo': { summary: 'four spin echoes, for T2 mapping', build: spinEcho },
};
