import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePorts, launch, until, type Launched } from './launch.js';
import { findProgram } from './places.js';

// The benchmark uses this file too, so it imports nothing from vitest.

export const natsServerPath = findProgram('nats-server');

/** A server on a free loopback port. `config` is added to its configuration file. */
export async function startServer(
  config = '',
  { name = 'alone', jetstream = true, port = 0, limits = '' } = {},
) {
  port ||= (await freePorts(1))[0];
  const folder = mkdtempSync(join(tmpdir(), 'probi-nats-'));
  const file = join(folder, 'server.conf');
  const store = jetstream
    ? `jetstream { store_dir: ${JSON.stringify(folder)}, limits { ${limits} } }`
    : '';
  writeFileSync(file, `server_name: ${name}\nlisten: 127.0.0.1:${port}\n${store}\n${config}\n`);
  let run: Launched;
  const server = {
    name,
    port,
    folder,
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
