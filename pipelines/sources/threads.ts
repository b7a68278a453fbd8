import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';

/** Starts one of our modules in a thread. `path` is below pipelines/, as built. */
export function startThread(path: string, workerData?: unknown): Worker {
  // Found from the package's name, because the command and the CommonJS build are bundles.
  const manifest = createRequire(import.meta.url).resolve('probi/package.json');
  // Flags such as --input-type are not for the thread.
  return new Worker(join(dirname(manifest), 'dist/pipelines', path), { execArgv: [], workerData });
}
