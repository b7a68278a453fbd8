import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { bin } from './cli.js';

/** Waits for a condition, however slow the machine. The deadline only guards against a hang. */
export async function until(holds: () => unknown, explain = () => String(holds)) {
  const deadline = Date.now() + 100_000;
  while (!holds()) {
    if (Date.now() > deadline) throw new Error(`waited in vain for ${explain()}`);
    await sleep(10);
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

/** Ends the process with the test, if it has not ended before. */
export function endWithTest(child: ChildProcess) {
  const closed = once(child, 'close') as Promise<[number | null, string | null]>;
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
  });
  return closed.then(([status]) => status);
}

interface WatcherOptions {
  env?: Record<string, string>;
  /** A command that runs the one after it. */
  under?: string[];
}

/** A running `probi watch`, with all that it has printed so far. */
export function startWatch(args: (string | number)[], { env, under = [] }: WatcherOptions = {}) {
  const [program, ...rest] = [...under, process.execPath, bin, 'watch', ...args.map(String)];
  const child = spawn(program, rest, { env: { ...process.env, ...env } });
  let hasEnded = false;
  const status = endWithTest(child).finally(() => (hasEnded = true));
  const waitFor = async (holds: () => unknown) => {
    const explain = () => `${holds}\n${JSON.stringify(watcher.last)}\n${watcher.stderr}`;
    await until(() => hasEnded || holds(), explain);
    if (!holds()) throw new Error(`probi watch ended before ${explain()}`);
  };
  const watcher = {
    child,
    status,
    lines: [] as any[],
    stderr: '',
    get last() {
      return this.lines.at(-1);
    },
    waitFor,
    /** Waits for a line that has seen at least so many nodes. */
    sees: (nodes: number) => waitFor(() => watcher.last?.nodes >= nodes),
    says: (pattern: RegExp) => waitFor(() => pattern.test(watcher.stderr)),
    stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), status),
  };
  child.stdin.on('error', () => undefined);
  child.stderr.setEncoding('utf8').on('data', (text) => (watcher.stderr += text));
  createInterface({ input: child.stdout }).on('line', (line) => {
    // A kill may cut the last line.
    if (line.endsWith('}')) watcher.lines.push(JSON.parse(line));
  });
  return watcher;
}

/** The JSON lines of a command that has ended. */
export const linesOf = (stdout: string): any[] =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Rows `x,y` around (0, 0) and (100, 0), the same for the same range. */
export function rows(from: number, to: number) {
  return Array.from({ length: to - from }, (_, at) => {
    const row = from + at;
    return `${(row % 2) * 100 + ((row * 37) % 101) / 100},${((row * 53) % 89) / 100}\n`;
  }).join('');
}
