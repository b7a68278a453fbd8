import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { bin } from './cli.js';
import { freePorts, launch, until as untilNamed } from './launch.js';

/** Waits for a condition that explains itself. */
export const until = (holds: () => unknown) => untilNamed(String(holds), holds);

export const freePort = async () => (await freePorts(1))[0];

/** Launches a process that ends with the test, if it has not ended before. */
export function launchInTest(...call: Parameters<typeof launch>) {
  const run = launch(...call);
  onTestFinished(async () => void (await run.kill()));
  return run;
}

interface WatcherOptions {
  env?: Record<string, string>;
  /** A command that runs the one after it. */
  under?: string[];
}

/** A running `probi watch`, with all that it has printed so far. */
export function startWatch(args: (string | number)[], { env, under = [] }: WatcherOptions = {}) {
  const [program, ...rest] = [...under, process.execPath, bin, 'watch', ...args.map(String)];
  const run = launchInTest(program, rest, env);
  const { child } = run;
  let hasEnded = false;
  const status = run.ended.then((end) => end.status).finally(() => (hasEnded = true));
  const waitFor = async (holds: () => unknown) => {
    const explain = () => `${holds}\n${JSON.stringify(watcher.last)}\n${watcher.stderr}`;
    await untilNamed(explain, () => hasEnded || holds());
    if (!holds()) throw new Error(`probi watch ended before ${explain()}`);
  };
  const watcher = {
    child,
    status,
    lines: [] as any[],
    get stderr() {
      return run.stderr;
    },
    get last() {
      return this.lines.at(-1);
    },
    waitFor,
    /** Waits for a line that has seen at least so many nodes. */
    sees: (nodes: number) => waitFor(() => watcher.last?.nodes >= nodes),
    says: (pattern: RegExp) => waitFor(() => pattern.test(watcher.stderr)),
    stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), status),
  };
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
