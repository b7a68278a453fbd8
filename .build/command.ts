import { build } from 'esbuild';
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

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
 * would take longer than clustering a small input. The library itself is never bundled.
 */
export async function bundleCommand(): Promise<void> {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object };
  await build({
    entryPoints: ['pipelines/cli/probi.ts'],
    outfile: COMMAND,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    minifyWhitespace: true,
    lineLimit: 200,
    alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name)),
    define: { 'import.meta.url': 'commandUrl' },
    banner: {
      js: `'use strict'; const commandUrl = require('node:url').pathToFileURL(__filename);`,
    },
  });
  writeFileSync('dist/bin/LICENSES.txt', BUNDLED.map(licenseOf).join('\n\n'));
  chmodSync(COMMAND, 0o755);
}

function licenseOf(name: string): string {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^license/i.test(entry));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}
