import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

// The benchmark uses this file too, so it imports nothing from vitest.

export const natsServerPath = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'nats-server'))
  .find(existsSync);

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
  what: string,
  check: () => Value | Promise<Value>,
  ms = 90_000,
): Promise<NonNullable<Value>> {
  let last: unknown;
  for (const deadline = Date.now() + ms; Date.now() < deadline; await sleep(50)) {
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      last = error;
    }
  }
  throw new Error(`gave up waiting for ${what}`, { cause: last });
}

export async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** A server on a free loopback port. `config` is added to its configuration file. */
export async function startServer(
  config = '',
  { name = 'alone', jetstream = true, port = 0 } = {},
) {
  port ||= (await freePorts(1))[0];
  const folder = mkdtempSync(join(tmpdir(), 'probi-nats-'));
  const file = join(folder, 'server.conf');
  const store = jetstream ? `jetstream { store_dir: ${JSON.stringify(folder)} }` : '';
  writeFileSync(file, `server_name: ${name}\nlisten: 127.0.0.1:${port}\n${store}\n${config}\n`);
  let run: Launched;
  const server = {
    name,
    port,
    url: `nats://127.0.0.1:${port}`,
    async start() {
      run = launch(natsServerPath!, ['-c', file]);
      await until('a server', () => /Server is ready/.test(run.stderr) || run.child.exitCode);
      if (run.child.exitCode) throw new Error(`nats-server failed: ${run.stderr}`);
    },
    kill: (signal?: NodeJS.Signals) => run.kill(signal),
    log: () => run.stderr,
    async remove() {
      await run.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await server.start();
  return server;
}

export type Server = Awaited<ReturnType<typeof startServer>>;

/** Three servers, once they have chosen a leader. */
export async function startCluster() {
  const ports = await freePorts(6);
  const routes = ports.slice(3).map((port) => `"nats://127.0.0.1:${port}"`);
  const servers = await Promise.all(
    [0, 1, 2].map((at) =>
      startServer(
        `cluster { name: probi, listen: 127.0.0.1:${ports[3 + at]}, routes: [${routes}] }`,
        { name: `node${at}`, port: ports[at] },
      ),
    ),
  );
  const urls = servers.map(({ url }) => url);
  const nats = await connect({ servers: urls, maxReconnectAttempts: -1, reconnectTimeWait: 200 });
  const manager = await jetstreamManager(nats, { checkAPI: false, timeout: 2000 });
  await until('a leader', () => manager.getAccountInfo());
  return {
    servers,
    url: urls.join(','),
    manager,
    async remove() {
      await nats.close();
      await Promise.all(servers.map((server) => server.remove()));
    },
  };
}
