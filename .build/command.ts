import { chmodSync } from 'node:fs';
import { bundleForNode } from './bundle.js';

const COMMAND = 'dist/bin/probi.cjs';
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

/**
 * Bundles the command into one CommonJS file. Loading RxJS's 200 files, or a few dozen ES modules,
 * would take longer than clustering a small input.
 */
export async function bundleCommand(): Promise<void> {
  await bundleForNode(COMMAND, BUNDLED, {
    entryPoints: ['pipelines/cli/probi.ts'],
    minifyWhitespace: true,
    lineLimit: 200,
    alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  });
  chmodSync(COMMAND, 0o755);
}
