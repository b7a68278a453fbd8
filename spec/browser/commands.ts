import { onTestFinished } from 'vitest';
import { eventually } from '../support/browser.js';
import { bin } from '../support/cli.js';
import { launch } from '../support/natsServer.js';

/** Starts a command that serves a live page, and ends it with the test. */
export async function serving(...args: (string | number)[]) {
  const run = launch(process.execPath, [bin, ...args]);
  onTestFinished(async () => void (await run.kill()));
  await eventually(() => run.stderr).toMatch(/live page at \S+\n/);
  return Object.assign(run, {
    url: /live page at (\S+)/.exec(run.stderr)![1],
    /** The newest clustering that it has printed. */
    last: () => JSON.parse(run.stdout.split('\n').at(-2) ?? '{}'),
  });
}
