import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { from, lastValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import * as imported from '../pipelines/index.js';
import { InvariantError } from '../pipelines/testing.js';
import { root } from './support/cli.js';

const require = createRequire(import.meta.url);
const required: typeof imported = require('probi');

it('exports the same to require as to import, also where require loads no ES module', () => {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries = Object.keys(exports)
    .filter((path) => !path.endsWith('.json'))
    .map((path) => `probi${path.slice(1)}`);
  const namesBy = (load: string) => {
    const script = `Promise.all(${JSON.stringify(entries)}.map((entry) => ${load}(entry)))
      .then((all) => console.log(all.map((one) => Object.keys(one).sort()).join()))`;
    const args = ['--no-experimental-require-module', '-e', script];
    return execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  };
  const names = namesBy('require');
  expect(names).toContain('fromMqtt');
  expect(names).toBe(namesBy('import'));
});

describe.each([
  ['CommonJS to ES modules', required, imported],
  ['ES modules to CommonJS', imported, required],
])('from %s', (_, one: any, other: any) => {
  const errors = Object.keys(one).filter((name) => name.endsWith('Error'));

  it.each(errors)('%s is of its own class and the base, and of no other', (name) => {
    expect(one[name]).not.toBe(other[name]);
    const error = new one[name]('cause');
    expect(errors.filter((kind) => error instanceof other[kind]).sort()).toEqual(
      [...new Set([name, 'ProbiError'])].sort(),
    );
  });

  it("a user's subclass holds only its own errors", () => {
    class Own extends other.DataError {}
    const values = [new Own(''), new one.DataError(''), new Error(), null, 'text'];
    expect(values.map((value) => value instanceof Own)).toEqual([true, false, false, false, false]);
    expect(values.filter((value) => value instanceof one.DataError)).toEqual(values.slice(0, 2));
  });

  it('a reducer, a checkpoint and a summary serve as they do at home', async () => {
    const points = Array.from({ length: 500 }, (_, at) => [(at % 2) * 9 + Math.sin(at)]);
    async function run(maker: any, user: any) {
      const options = { checkpoint: maker.createCheckpoint() };
      const summary = await lastValueFrom(
        from(points).pipe(maker.toNodes(1), user.mergeReduce(50, maker.probiReduce(2), options)),
      );
      const merged = maker.mergeSummaries([summary, summary]);
      const clustering = await lastValueFrom(from([merged]).pipe(user.pLloydPP(2)));
      return [clustering, user.summaryToBytes(merged), options.checkpoint.toBytes()];
    }
    expect(await run(one, other)).toEqual(await run(one, one));
  });
});

it("recognizes the harness's error in both builds", () => {
  const error = new (require('probi/testing').InvariantError)([]);
  expect(error instanceof InvariantError && error instanceof imported.ProbiError).toBe(true);
});
