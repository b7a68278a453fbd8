// Memory for the kernels, and its reuse.
import type { Kernels } from './kernels.js';
import { ScalarKernels } from './scalar.js';
import { moduleBase64 } from './simd.generated.js';
import { SphereKernels } from './sphere.js';
import { embeddedModule } from './webAssembly.js';

const instantiate = embeddedModule<Kernels>(moduleBase64);

/** Untouched pages cost nothing, and room to spare lets a growing summary keep its workspace. */
const MIN_CAPACITY = 2 ** 20;
const MAX_SIMD_CAPACITY = 2 ** 28;
const MAX_IDLE_CAPACITY = 2 ** 24;
const MAX_IDLE = 4;

let idle: Workspace[] = [];

/** One block of memory that the kernels work in, handed out front to back. */
export class Workspace {
  readonly numbers: Float64Array;
  readonly integers: Int32Array;
  readonly kernels: Kernels;
  readonly sphereKernels: Kernels;
  private readonly shorts: Int16Array;
  private used = 0;
  private mostUsed = 0;

  constructor(capacity: number, simd = capacity <= MAX_SIMD_CAPACITY) {
    const instance = simd ? instantiate(capacity * 8) : undefined;
    const buffer = instance?.buffer ?? new ArrayBuffer(capacity * 8);
    this.numbers = new Float64Array(buffer);
    this.integers = new Int32Array(buffer);
    this.shorts = new Int16Array(buffer);
    this.kernels = instance?.exports ?? new ScalarKernels(this.numbers, this.integers);
    this.sphereKernels = new SphereKernels(this.numbers, this.integers);
  }

  /** A workspace for this many numbers, reused if one is idle. Its memory is not cleared. */
  static take(capacity: number): Workspace {
    const fitting = idle.find(({ numbers }) => numbers.length >= capacity);
    idle = idle.filter((workspace) => workspace !== fitting);
    return fitting ?? new Workspace(Math.max(MIN_CAPACITY, Math.ceil(capacity * 1.5)));
  }

  release(): void {
    this.mostUsed = Math.max(this.mostUsed, this.used);
    this.used = 0;
    if (this.numbers.length > MAX_IDLE_CAPACITY) return;
    // The first touch of a page is slow, so the workspace that was filled furthest goes out first.
    idle = [...idle, this].sort((a, b) => b.mostUsed - a.mostUsed).slice(0, MAX_IDLE);
  }

  /** Copies values to an address in `numbers`, by the fastest way for their kind. */
  copyIn(values: ArrayLike<number>, at: number): void {
    const { length } = values;
    const { numbers } = this;
    if (Array.isArray(values)) {
      for (let index = 0; index < length; index++) numbers[at + index] = values[index] as number;
    } else if (values instanceof Int16Array) {
      const tail = 4 * (at + length) - length;
      this.shorts.set(values, tail);
      this.kernels.widen(tail, length, at);
    } else numbers.set(values, at);
  }

  /** Gives an address in `numbers`. */
  allotNumbers(count: number): number {
    const address = this.used;
    this.used += count;
    if (this.used > this.numbers.length) throw new RangeError('the workspace is too small');
    return address;
  }

  /** Gives an address in `integers`. */
  allotIntegers(count: number): number {
    return 2 * this.allotNumbers(Math.ceil(count / 2));
  }
}

/** Which kernels run here: WebAssembly SIMD, or their slower twin, which gives the same bits. */
export function activeKernels(): 'simd' | 'scalar' {
  const workspace = Workspace.take(0);
  workspace.release();
  return workspace.kernels instanceof ScalarKernels ? 'scalar' : 'simd';
}
