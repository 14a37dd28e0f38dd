// The exports of kernels/index.ts, which documents each. An `Address` is a place in the kernels' memory, in bytes.
export type Address = number;

/** The kernels with few parameters. */
interface PlainKernels {
  heapStart(): Address;
  clear(out: Address, complexVectors: number): void;
  multiply(a: Address, b: Address, out: Address, vectorCount: number): void;
  powerOf(values: Address, vectorCount: number): number;
  scaleRow(row: Address, vectorCount: number, re: number, im: number, to: Address): void;
  addToWindow(root: Address, samples: number, coils: number, sums: Address, coilBytes: number): void;
  countArriving(states: number, least: number): number;
  findStates(q: Address, nodes: number, box: Address, states: Address): number;
}

/** The others take named arguments. These are their parameters in order, which a test holds against their source. */
// prettier-ignore
export const PARAMETERS = {
  sumCells: ['spins', 'spinWeights', 'bytesPerCoil', 'coilCount', 'cells', 'cellCount', 'stages', 'stageCount', 'durationUs', 'inFloat64', 'signals', 'bytesPerSignal'],
  integratePulse: ['laneData', 'vectorCount', 'maps', 'samples', 'count', 'stepUs', 'terms', 'vectorBytes', 'steps', 'termsEach'],
  sumByTerms: ['laneData', 'vectorCount', 'terms', 'termCount', 'sensitivities', 'coils', 'moments', 'samples', 'firstUs', 'dwellUs', 'scratch', 'sums', 'coilBytes'],
  precess: ['laneData', 'vectorCount', 'out', 'kx', 'ky', 'kz', 'us', 'turns'],
  applyPulse: ['laneData', 'vectorCount', 'transverse', 'maps', 'us', 'cos', 'sin'],
  turnByTerms: ['values', 'vectorCount', 'terms', 'vectorBytes', 'moments', 'termCount'],
  openGraph: ['laneData', 'count', 'zeroRow', 'table', 'scratch', 'capacity', 'metric', 'mergeShare'],
  weighStates: ['q', 'nodes', 'rows', 'sizes', 'e1', 'e2', 'near', 'decayPerCycle', 'decayPerUs', 'classes', 'positionVectors', 'adc', 'us', 'kx', 'ky', 'kz', 'kSquare'],
  regroup: ['q', 'nodes', 'rows', 'newQ', 'least', 'kx', 'ky', 'kz', 'us'],
  prepareMixers: ['laneData', 'vectorCount', 'maps', 'mixers', 'gapUs', 'inX', 'inY', 'inZ', 'inUs', 'inTurns', 'outX', 'outY', 'outZ', 'outUs', 'outTurns'],
  mixNodes: ['nodes', 'first', 'end', 'mixers', 'vectorCount', 'rows', 'sizes'],
  addEcho: ['to', 'from', 'laneData', 'vectorCount', 'positionVectors', 'gain', 'us', 'b', 'turns', 'turnsPerPosition', 'scratch'],
  projectRow: ['row', 'nodes', 'positionVectors', 'spans', 'planes', 'to'],
  expandRow: ['row', 'sheets', 'first', 'count', 'neglected', 'rest', 'amplitudes'],
  transformTable: ['table', 'columns', 'rows', 'reach', 'columnTwiddles', 'rowTwiddles', 'scratch'],
  placeSamples: ['k', 'offset', 'count', 'cells', 'taps', 'kernel', 'unit', 'places'],
  interpolate: ['table', 'columns', 'rows', 'columnTaps', 'rowTaps', 'places', 'factors', 'count', 'out', 'stride'],
  sumPlanes: ['values', 'count', 'coils', 'vectorCount', 'used', 'amplitudes', 'heights', 'k', 'offset', 'band', 'perStep', 'still', 'slight', 'sums', 'coilBytes', 'scratch'],
} as const;

type NamedKernel = keyof typeof PARAMETERS;

export type Kernels = PlainKernels & {
  [Name in NamedKernel]: (
    named: Record<(typeof PARAMETERS)[Name][number], number>,
  ) => Name extends 'regroup' | 'expandRow' ? number : void;
};

export function bindKernels(exports: WebAssembly.Exports): Kernels {
  const bound = Object.entries(PARAMETERS).map(([name, parameters]) => {
    const kernel = exports[name] as (...values: number[]) => number;
    const values: number[] = parameters.map(() => 0);
    const call = (named: Record<string, number>): number => {
      for (let i = 0; i < values.length; i++) values[i] = named[parameters[i]];
      return kernel(...values);
    };
    return [name, call];
  });
  return { ...exports, ...Object.fromEntries(bound) } as Kernels;
}
