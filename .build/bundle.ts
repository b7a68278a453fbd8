// What the command's bundle and the CommonJS library have in common.
import { build, type BuildOptions } from 'esbuild';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

interface Manifest {
  readonly dependencies: object;
  readonly peerDependencies: object;
  readonly exports: Record<string, { default?: string }>;
}

export const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as Manifest;

/** Makes one CommonJS file that holds the packages `inside`, and a file of their licenses. */
export async function bundleForNode(
  outfile: string,
  inside: readonly string[],
  options: BuildOptions,
): Promise<void> {
  const packages = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  await build({
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    external: packages.filter((name) => !inside.includes(name)),
    define: { 'import.meta.url': 'bundleUrl' },
    banner: {
      js: `'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;`,
    },
    ...options,
  });
  if (inside.length === 0) return;
  writeFileSync(outfile.replace(/cjs$/, 'LICENSES.txt'), inside.map(licenseOf).join('\n\n'));
}

function licenseOf(name: string): string {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^license/i.test(entry));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}
