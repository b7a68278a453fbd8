import { build } from 'esbuild';
import { chmodSync, copyFileSync, readFileSync } from 'node:fs';

/**
 * Bundles the command with the few parts of RxJS that it uses. Loading RxJS's 200 files
 * would take longer than clustering a small input. The library itself is never bundled.
 */
export async function bundleCommand(): Promise<void> {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object };
  await build({
    entryPoints: ['pipelines/cli/probi.ts'],
    outdir: 'dist/bin',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
    external: Object.keys(manifest.dependencies),
  });
  copyFileSync('node_modules/rxjs/LICENSE.txt', 'dist/bin/rxjs-LICENSE.txt');
  chmodSync('dist/bin/probi.js', 0o755);
}
