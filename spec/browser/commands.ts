import { eventually } from '../support/browser.js';
import { bin } from '../support/cli.js';
import { launchInTest } from '../support/process.js';

/** Starts a command that serves a live page, and ends it with the test. */
export async function serving(...args: (string | number)[]) {
  const run = launchInTest(process.execPath, [bin, ...args]);
  await eventually(() => run.stderr).toMatch(/live page at \S+\n/);
  return Object.assign(run, {
    url: /live page at (\S+)/.exec(run.stderr)![1],
    /** The newest clustering that it has printed. */
    last: () => JSON.parse(run.stdout.split('\n').at(-2) ?? '{}'),
  });
}
