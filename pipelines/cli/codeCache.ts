// Runs the bundled command from the bytecode that the build has kept, which halves its start-up.
// Under another version of Node than the build's, the bundle is compiled as usual.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';

type Bundle = (require: NodeJS.Require, file: string, load: (name: string) => unknown) => void;

/** V8 checks only its own version, which several releases of Node share. */
const cacheOf = (bundle: string): string => `${bundle}.${process.version}-${process.arch}.cache`;

export function runBundle(bundle: string): Script {
  const cache = cacheOf(bundle);
  // A cached script cannot use `import()`, so the build has renamed it.
  const script = new Script(
    `(function (require, __filename, importPackage) {${readFileSync(bundle, 'utf8')}\n})`,
    { filename: bundle, cachedData: existsSync(cache) ? readFileSync(cache) : undefined },
  );
  (script.runInThisContext() as Bundle)(createRequire(bundle), bundle, (name) => import(name));
  return script;
}

/** Keeps the bytecode of each function that this run calls. */
export function runAndCacheBundle(bundle: string): void {
  const script = runBundle(bundle);
  process.on('exit', () => writeFileSync(cacheOf(bundle), script.createCachedData()));
}
