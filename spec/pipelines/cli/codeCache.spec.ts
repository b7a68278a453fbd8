// The command starts from the bytecode that the build has kept, and runs without it too.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { bin } from '../../support/cli.js';

const folder = dirname(bin);
const { version } = JSON.parse(readFileSync(join(folder, '../../package.json'), 'utf8'));

it.each([
  ['this', '', 'false'],
  ['another', `Object.defineProperty(process, 'version', { value: 'v0' });`, 'undefined'],
])('runs under %s version of Node', (_, pretense, isRejected) => {
  const script = `${pretense}
    process.execArgv = [];
    const { runBundle } = await import('../pipelines/cli/codeCache.js');
    console.log(String(runBundle(process.argv[1]).cachedDataRejected));`;
  const words = ['--input-type=module', '-e', script, join(folder, 'command.cjs'), '--version'];
  const output = execFileSync(process.execPath, words, { cwd: folder, encoding: 'utf8' });
  expect(output).toBe(`${version}\n${isRejected}\n`);
});
