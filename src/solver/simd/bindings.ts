// The exports of kernels/index.ts, which documents each. An `Address` is a place in the machine's memory, in bytes.
export type Address = number;

export interface Kernels {
  heapStart(): Address;
  integratePulse(
    quads: Address,
    quadCount: number,
    maps: Address,
    samples: Address,
    count: number,
    stepUs: number,
  ): void;
  [name: string]: (...args: number[]) => any; // eslint-disable-line @typescript-eslint/no-explicit-any
}
