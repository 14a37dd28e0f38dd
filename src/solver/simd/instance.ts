import { inputError } from '../../scan/diagnostic.js';
import { kernelModule } from '../pool/host.js';
import { bindKernels, type Kernels } from './bindings.js';

const PAGE_BYTES = 1 << 16;
const MAX_PAGES = 1 << 16;
const ALIGNMENT = 64;

/** The kernels with a memory of their own, allocated as a stack. */
export class WasmInstance {
  readonly kernels: Kernels;
  /** Views of the whole memory. `allocate` may replace them. */
  f32 = new Float32Array(0);
  f64 = new Float64Array(0);
  i32 = new Int32Array(0);
  /** The next free address. Setting it back to an earlier value frees all that came since. */
  top: number;
  private readonly memory = new WebAssembly.Memory({ initial: 4 });
  /** Memory above this has never been used, so it is still zero and costs nothing. */
  private untouched = 0;

  constructor() {
    this.kernels = bindKernels(
      new WebAssembly.Instance(kernelModule(), { env: { memory: this.memory } }).exports,
    );
    this.top = this.kernels.heapStart();
    this.refreshViews();
  }

  /** The address of `bytes` bytes that hold anything. */
  reserve(bytes: number): number {
    const address = Math.ceil(this.top / ALIGNMENT) * ALIGNMENT;
    this.top = address + Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    if (this.top > this.f32.byteLength) this.grow();
    this.untouched = Math.max(this.untouched, this.top);
    return address;
  }

  /** The address of `bytes` zeroed bytes. */
  allocate(bytes: number): number {
    const { untouched } = this;
    const address = this.reserve(bytes);
    this.f64.fill(0, address / 8, Math.max(Math.min(this.top, untouched), address) / 8);
    return address;
  }

  /** The address of a copy. */
  store(values: Float32Array | Float64Array | Int32Array): number {
    const address = this.reserve(values.byteLength);
    new Uint8Array(this.memory.buffer, address).set(
      new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    );
    return address;
  }

  private grow(): void {
    const have = this.f32.byteLength / PAGE_BYTES;
    const need = Math.ceil(this.top / PAGE_BYTES);
    try {
      this.memory.grow(Math.max(need, Math.min(2 * have, MAX_PAGES)) - have);
    } catch {
      throw inputError('too-large', 'the phantom needs more memory than one thread can have', {
        remedy: 'use more --threads, fewer --coils or a smaller phantom, or split the run with --shard',
      });
    }
    this.refreshViews();
  }

  private refreshViews(): void {
    this.f32 = new Float32Array(this.memory.buffer);
    this.f64 = new Float64Array(this.memory.buffer);
    this.i32 = new Int32Array(this.memory.buffer);
  }
}
