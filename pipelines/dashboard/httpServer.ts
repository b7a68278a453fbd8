// A small HTTP server that only reads, for the live page and the metrics.

import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { IoError } from '../../lib/model/errors.js';
import { reasonOf } from '../sources/reconnect.js';
import { isLoopback, isOwnHost } from './hosts.js';

export interface Address {
  readonly host: string;
  /** Tried in turn while they are taken. 0 is any free port. */
  readonly ports: readonly number[];
  /** Further names that a request may give as its host. */
  readonly allowedHosts?: readonly string[];
}

export type Answer = readonly [status: number, type: string, body: string];
type Route = (query: URLSearchParams) => Answer | Promise<Answer>;

export interface HttpServer {
  readonly url: string;
  close(): Promise<void>;
}

/** A connection holds one answer at most, so these two bound what stalled clients can hold. */
const MAX_CONNECTIONS = 64;
const STALL_MS = 20_000;

/** Answers GET and HEAD on the paths in `routes`. Notes and errors call the server `name`. */
export async function serve(
  name: string,
  address: Address,
  routes: Readonly<Record<`/${string}`, Route>>,
  note: (text: string) => void,
): Promise<HttpServer> {
  const byPath = new Map(Object.entries(routes));
  const server = createServer(({ socket, headers, method, url = '' }, response) => {
    // A request sent ahead of the last one's answer would have its own answer queued in memory.
    if (!response.socket || socket.writableLength > 0) return socket.destroy();
    const refuse = (status: number, reason: string): void =>
      send(response, [status, 'text/plain', `${reason}\n`]);
    if (!isOwnHost(headers.host, address.host, address.allowedHosts)) {
      return refuse(403, 'Unknown host. Use the address, or name it in --allow-host.');
    }
    if (method !== 'GET' && method !== 'HEAD') {
      response.setHeader('Allow', 'GET, HEAD');
      return refuse(405, 'This page only reads.');
    }
    const [path, query] = url.split('?');
    const route = byPath.get(path);
    if (!route) return refuse(404, 'Not found.');
    const answer = route(new URLSearchParams(query));
    if (answer instanceof Promise) void answer.then((ready) => send(response, ready));
    else send(response, answer);
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = STALL_MS;
  await listen(server, name, address);
  server.on('error', (error) => note(`${name} failed: ${error.message}`));
  if (!isLoopback(address.host)) note(`${name} has no password: all who reach it can read it`);
  return {
    url: urlOf(server),
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

function send(response: ServerResponse, [status, type, body]: Answer): void {
  response.writeHead(status, {
    'Content-Type': `${type}; charset=utf-8`,
    'Cache-Control': 'no-store',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(body);
}

async function listen(server: Server, name: string, { host, ports }: Address): Promise<void> {
  const [port, ...others] = ports;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const isTaken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    if (isTaken && others.length > 0) return listen(server, name, { host, ports: others });
    throw new IoError(`cannot serve ${name} on ${host}, port ${port}: ${reasonOf(cause)}`, {
      cause,
    });
  }
}

function urlOf(server: Server): string {
  const { address, family, port } = server.address() as AddressInfo;
  if (address === '0.0.0.0' || address === '::') return `http://localhost:${port}/`;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}/`;
}
