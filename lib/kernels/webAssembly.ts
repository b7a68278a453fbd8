// Loads the embedded WebAssembly modules.
const PAGE_BYTES = 65536;

export interface Instance<Exports> {
  readonly exports: Exports;
  readonly buffer: ArrayBuffer;
}

/**
 * Gives a maker of instances of an embedded module, each with a memory of its own. The maker
 * gives undefined where WebAssembly SIMD is missing, forbidden or out of address space.
 *
 * A memory never grows: growing would detach its views and slow every typed array in the process.
 */
export function embeddedModule<Exports>(
  base64: string,
): (bytes: number) => Instance<Exports> | undefined {
  let compiled: WebAssembly.Module | undefined;
  return (bytes) => {
    try {
      compiled ??= new WebAssembly.Module(Uint8Array.from(atob(base64), (c) => c.charCodeAt(0)));
      const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
      const { exports } = new WebAssembly.Instance(compiled, { env: { memory } });
      return { exports: exports as Exports, buffer: memory.buffer };
    } catch {
      return undefined;
    }
  };
}
