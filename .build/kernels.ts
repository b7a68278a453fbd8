import { writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { SCAN_MEMORY_PAGES } from '../lib/kernels/scanMemory.js';

const SOURCES = 'lib/kernels/assembly';
const FLAGS = '-O3 --noAssert --runtime stub --enable simd --importMemory --use abort=';
const SHARED = ` --enable threads --sharedMemory --maximumMemory ${SCAN_MEMORY_PAGES}`;
/** A module takes either memory that threads share or memory that they do not. */
const MODULES = [
  { name: 'simd', file: 'simd.ts', flags: FLAGS },
  { name: 'scanner', file: 'scanner.ts', flags: FLAGS },
  { name: 'sharedScanner', file: 'scanner.ts', flags: FLAGS + SHARED },
];

/** Compiles each AssemblyScript file into a TypeScript module that holds its bytes. */
export async function embedKernels(): Promise<void> {
  // The compiler is itself WebAssembly, and optimizing it would take longer than its whole run.
  setFlagsFromString('--liftoff-only');
  const { default: asc } = await import('assemblyscript/asc');
  for (const { name, file, flags } of MODULES) {
    let binary: Uint8Array = new Uint8Array();
    const { error, stderr } = await asc.main(
      [`${SOURCES}/${file}`, '--outFile', 'module.wasm', ...flags.split(' ')],
      { writeFile: (_name, contents) => void (binary = contents as Uint8Array) },
    );
    if (error) throw new Error(`${file}: ${stderr.toString()}`);
    writeFileSync(
      `lib/kernels/${name}.generated.ts`,
      `export const moduleBase64: string = '${Buffer.from(binary).toString('base64')}';\n`,
    );
  }
}
