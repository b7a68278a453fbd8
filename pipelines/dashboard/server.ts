// The HTTP server of the live page.

import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { IoError } from '../../lib/model/errors.js';
import { reasonOf } from '../sources/reconnect.js';
import { isLoopback, isOwnHost } from './hosts.js';
import { pageHtml } from './html.js';
import { LiveRun } from './liveRun.js';
import type { Summary } from '../../lib/model/summary.js';
import type { Result } from '../result.js';
import type { FeedState, RowCounts } from './pageData.js';

/** A live page. Every call but `close` is cheap, and none waits for a browser. */
export interface Dashboard {
  readonly url: string;
  show(summary: Summary, result: Result): void;
  feed(state: FeedState, detail?: string): void;
  /** Takes the totals so far. */
  progress(progress: RowCounts): void;
  /** Gives open pages a moment to fetch the last state. Until then the process stays alive. */
  close(): Promise<void>;
}

const RECORD_EVERY_MS = 500;
/** A connection holds one answer at most, so these two bound what stalled browsers can hold. */
const MAX_CONNECTIONS = 64;
const STALL_MS = 20_000;
/** Closing waits at most this long for an open page to fetch the last state. */
const FAREWELL_MS = 4000;
/** Once one page has it, the others have this long. */
const LINGER_MS = 1000;
const GLANCE_MS = 20;

export interface Address {
  readonly host: string;
  /** Tried in turn while they are taken. 0 is any free port. */
  readonly ports: readonly number[];
}

/** Serves the live page. Pages ask for each state, so nothing queues up for one that stalls. */
export async function serveDashboard(
  address: Address,
  title: string,
  note: (text: string) => void,
): Promise<Dashboard> {
  const run = new LiveRun(title);
  const page = pageHtml({ title });
  let lastAsked = -Infinity;
  let endTold = Infinity;

  const server = createServer((request, response) => {
    // A request sent ahead of the last one's answer would have its own answer queued in memory.
    if (!response.socket || request.socket.writableLength > 0) return request.socket.destroy();
    if (refuse(request, response, address.host)) return;
    const [path, query] = (request.url ?? '').split('?');
    if (path === '/') return send(response, 200, 'text/html', page);
    if (path !== '/state') return send(response, 404, 'text/plain', 'Not found.\n');
    lastAsked = performance.now();
    if (run.ended) endTold = Math.min(endTold, lastAsked);
    try {
      send(response, 200, 'application/json', run.answer(new URLSearchParams(query).get('seen')));
    } catch (error) {
      // The feed matters more than its picture.
      note(`cannot draw the clustering: ${(error as Error).message}`);
      send(response, 500, 'text/plain', 'Cannot draw the clustering.\n');
    }
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = STALL_MS;
  await listen(server, address);
  server.on('error', (error) => note(`the live page failed: ${error.message}`));
  if (!isLoopback(address.host))
    note('the live page has no password: all who reach it can read it');

  run.record();
  const recorder = setInterval(() => run.ended || run.record(), RECORD_EVERY_MS).unref();
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    clearInterval(recorder);
    if (!run.ended) run.feed('ended');
    // The first pause lets in the requests that came during a long last clustering.
    do await sleep(GLANCE_MS);
    while (performance.now() < Math.min(lastAsked + FAREWELL_MS, endTold + LINGER_MS));
    server.close().closeAllConnections();
    await once(server, 'close');
  };
  return {
    url: urlOf(server),
    show: (summary, result) => run.show(summary, result),
    feed: (state, detail) => run.feed(state, detail),
    progress: (progress) => run.progress(progress),
    close: () => (closing ??= close()),
  };
}

function refuse(request: IncomingMessage, response: ServerResponse, host: string): boolean {
  if (!isOwnHost(request.headers.host, host)) {
    send(response, 403, 'text/plain', 'Unknown host. Use the address, or name it in --ui-host.\n');
  } else if (request.method !== 'GET' && request.method !== 'HEAD') {
    send(response.setHeader('Allow', 'GET, HEAD'), 405, 'text/plain', 'This page only reads.\n');
  }
  return response.headersSent;
}

function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, {
    'Content-Type': `${type}; charset=utf-8`,
    'Cache-Control': 'no-store',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(body);
}

async function listen(server: Server, { host, ports: [port, ...others] }: Address): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' && others.length > 0) return listen(server, { host, ports: others });
    const reason = reasonOf(cause);
    throw new IoError(`cannot serve the live page on ${host}, port ${port}: ${reason}`, { cause });
  }
}

function urlOf(server: Server): string {
  const { address, family, port } = server.address() as AddressInfo;
  if (address === '0.0.0.0' || address === '::') return `http://localhost:${port}/`;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}/`;
}
