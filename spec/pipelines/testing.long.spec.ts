import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { root, scratchFolder } from '../support/cli.js';

const scratch = scratchFolder();

/** Runs a module in plain Node, where the packages that match are not installed. */
function runWithout(missing: RegExp, script: string) {
  const hooks = scratch(
    'hooks.mjs',
    `export function resolve(name, context, next) {
      if (${missing}.test(name)) throw new Error('not installed: ' + name);
      return next(name, context);
    }`,
  );
  const setup = `import { register } from 'node:module'; register('${pathToFileURL(hooks)}');`;
  const preload = pathToFileURL(scratch('setup.mjs', setup)).href;
  const args = ['--import', preload, '--input-type=module', '--eval', script];
  return spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
}

describe('the optional peers', () => {
  it('are never loaded by probi', () => {
    expect(runWithout(/fast-check|vitest/, "import 'probi'; import 'probi/node';").status).toBe(0);
    expect(runWithout(/fast-check/, "import 'probi/testing';").stderr).toContain('not installed');
  });

  it('do not include vitest for checkReducer, which runs under node:test', () => {
    const { status, stdout } = runWithout(
      /vitest/,
      `import { test } from 'node:test';
      import { probiReduce } from 'probi';
      import { checkReducer } from 'probi/testing';
      test('ours', () => checkReducer(probiReduce(2), { k: 2, runs: 20 }));
      test('the identity', () => checkReducer((nodes) => nodes, { k: 2, runs: 20 }));`,
    );
    expect(status).toBe(1);
    expect(stdout).toMatch(/pass 1\n. fail 1/);
    expect(stdout).toContain('size bounded: ');
  });
});
