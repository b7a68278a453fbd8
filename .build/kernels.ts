import asc from 'assemblyscript/asc';
import { readdirSync, writeFileSync } from 'node:fs';

const SOURCES = 'lib/kernels/assembly';
const FLAGS = '-O3 --noAssert --runtime stub --enable simd --importMemory --use abort=';

/** Compiles each AssemblyScript file into a TypeScript module that holds its bytes. */
export async function embedKernels(): Promise<void> {
  for (const file of readdirSync(SOURCES).filter((name) => name.endsWith('.ts'))) {
    let binary: Uint8Array = new Uint8Array();
    const { error, stderr } = await asc.main(
      [`${SOURCES}/${file}`, '--outFile', 'module.wasm', ...FLAGS.split(' ')],
      { writeFile: (_name, contents) => void (binary = contents as Uint8Array) },
    );
    if (error) throw new Error(`${file}: ${stderr.toString()}`);
    writeFileSync(
      `lib/kernels/${file.replace(/\.ts$/, '.generated.ts')}`,
      `export const moduleBase64: string = '${Buffer.from(binary).toString('base64')}';\n`,
    );
  }
}
