// Starts the build, unless dist/ is up to date. Plain JavaScript, since no tool may be installed yet.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stderr } from 'node:process';

const FOLDERS = ['.build', 'lib', 'operators', 'pipelines'];
const MANIFESTS = ['package.json', 'package-lock.json', 'tsconfig.json'];
const STAMP = 'dist/.sources';
const SCRIPT = 'node_modules/.cache/probi-build.mjs';

function hashOfSources() {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  ).filter((path) => statSync(path).isFile() && !path.endsWith('.generated.ts'));
  const hash = createHash('sha256');
  for (const path of [...MANIFESTS.filter(existsSync), ...files.sort()]) {
    hash.update(`${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

/** `npm install -g` of a git URL prepares a clone without its tools, and passes on its own flags. */
function installTools() {
  const here = '--global=false --location=project --prefix=.';
  execSync(`npm ci ${here} --include=dev --ignore-scripts --no-audit --no-fund`, {
    stdio: ['ignore', stderr, stderr],
  });
}

const sources = hashOfSources();
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== sources) {
  if (!existsSync('node_modules/assemblyscript')) installTools();
  // tsx would run it too, but spends ten seconds on loading the AssemblyScript compiler.
  const { build } = await import('esbuild');
  await build({
    entryPoints: ['.build/build.ts'],
    outfile: SCRIPT,
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
  });
  await import(`../${SCRIPT}`);
  writeFileSync(STAMP, sources);
}
