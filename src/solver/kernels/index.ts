// AssemblyScript, compiled to WebAssembly SIMD. The callers own all memory from `heapStart()` on.
export { countArriving, findStates, openGraph, regroup, weighStates } from './graph';
export { expandRow, powerOf } from './basis';
export { addEcho, projectRow } from './echo';
export { mixNodes, prepareMixers, scaleRow } from './rows';
export { integratePulse } from './pulse';
export { sumCells } from './cells';
export { addToWindow, clear } from './readout';
export { sumPlanes } from './planes';
export { interpolate, placeSamples, transformTable } from './spectrum';
export { applyPulse, multiply, precess } from './spins';
export { sumByTerms, turnByTerms } from './terms';

export function heapStart(): usize {
  return __heap_base;
}
