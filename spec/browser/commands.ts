import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { eventually } from '../support/browser.js';
import { bin } from '../support/cli.js';

/** Starts a command that serves a live page, and ends it with the test. */
export async function serving(...args: (string | number)[]) {
  const child = spawn(process.execPath, [bin, ...args.map(String)]);
  const output = { stdout: '', stderr: '' };
  const exit = once(child, 'close');
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const kill = async () => void (child.kill('SIGKILL'), await exit);
  onTestFinished(kill);
  await eventually(() => output.stderr).toMatch(/live page at \S+\n/);
  return {
    child,
    kill,
    exit,
    url: /live page at (\S+)/.exec(output.stderr)![1],
    /** The newest clustering that it has printed. */
    last: () => JSON.parse(output.stdout.split('\n').at(-2) ?? '{}'),
  };
}
