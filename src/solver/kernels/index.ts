// AssemblyScript, compiled to WebAssembly SIMD. The callers own all memory from `heapStart()` on.
export { integratePulse } from './pulse';
export { addToParent, addToWindow, clear, sumSpins } from './readout';
export { applyPulse, multiply, precess } from './spins';

export function heapStart(): usize {
  return __heap_base;
}
