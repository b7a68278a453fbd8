// Builds the command: its bundle, the file that launches it, and the cache of its bytecode.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Plugin } from 'esbuild';
import { bundleForNode } from './bundle.js';

const LAUNCHER = 'dist/bin/probi.cjs';
const COMMAND = 'dist/bin/command.cjs';
const SCAN_THREAD = 'pipelines/sources/scanThread';
/** The functions that this run calls are cached. */
const USUAL_RUN =
  'cluster fixtures/simulated-fleet.csv -k 4 --key device --time time --node-window 10m';
/** Needed at every start, or published only as ES modules. A module runs when first imported. */
const BUNDLED = [
  'rxjs',
  'tslib',
  'commander',
  'pure-rand',
  'cborg',
  'valibot',
  'hyparquet',
  'hysnappy',
];

/** Only a map needs the coastlines, so they stay in their own file, which no other run reads. */
const worldApart: Plugin = {
  name: 'world apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /world\.generated\.js$/ }, () => ({
      path: '../pipelines/dashboard/world.generated.js',
      external: true,
    })),
};

/**
 * Bundles the command into one CommonJS file. Loading RxJS's 200 files, or a few dozen ES modules,
 * would take longer than clustering a small input.
 */
export async function bundleCommand(): Promise<void> {
  await bundleForNode(COMMAND, BUNDLED, {
    entryPoints: ['pipelines/cli/probi.ts'],
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    plugins: [worldApart],
    alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  });
  writeFileSync(COMMAND, readFileSync(COMMAND, 'utf8').replace(/\bimport\(/g, 'importPackage('));
  await bundleForNode(LAUNCHER, [], { entryPoints: ['pipelines/cli/launch.ts'] });
  chmodSync(LAUNCHER, 0o755);
  // A thread starts a quarter sooner from one CommonJS file.
  await bundleForNode(`dist/${SCAN_THREAD}.cjs`, [], { entryPoints: [`${SCAN_THREAD}.ts`] });
  cacheBytecode();
}

function cacheBytecode(): void {
  const script = `
    process.execArgv = []; // Or the command would look for its arguments as for those of -e.
    const { runAndCacheBundle } = await import('./dist/pipelines/cli/codeCache.js');
    runAndCacheBundle(process.argv[1]);`;
  const words = ['--input-type=module', '-e', script, resolve(COMMAND), ...USUAL_RUN.split(' ')];
  execFileSync(process.execPath, words, { stdio: 'pipe' });
}
