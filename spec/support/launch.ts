import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

// The benchmark uses this file too, so it imports nothing from vitest.

const children = new Set<ChildProcess>();
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')));

/** A child process whose output is kept, and which never outlives this one. */
export function launch(program: string, args: (string | number)[], env = {}) {
  const child = spawn(program, args.map(String), { env: { ...process.env, ...env } });
  children.add(child);
  const ended = once(child, 'close').then(([status]) => {
    children.delete(child);
    return { status: status as number | null, stdout: run.stdout, stderr: run.stderr };
  });
  const run = {
    child,
    ended,
    stdout: '',
    stderr: '',
    kill(signal: NodeJS.Signals = 'SIGKILL') {
      child.kill(signal);
      return ended;
    },
  };
  child.stdin.on('error', () => undefined);
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
  return run;
}

export type Launched = ReturnType<typeof launch>;

/** Polls until `check` gives something truthy. A throw counts as "not yet". */
export async function until<Value>(
  what: string | (() => string),
  check: () => Value | Promise<Value>,
  ms = 90_000,
): Promise<NonNullable<Value>> {
  let last: unknown;
  for (const deadline = Date.now() + ms; Date.now() < deadline; await sleep(20)) {
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      last = error;
    }
  }
  throw new Error(`gave up waiting for ${typeof what === 'string' ? what : what()}`, {
    cause: last,
  });
}

export async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}
