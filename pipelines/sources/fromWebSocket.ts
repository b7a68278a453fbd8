// The live source for the messages of a WebSocket server.

import { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Message } from '../../lib/model/reading.js';
import { parseAddress, type Address } from './address.js';
import type { FeedBatch, LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { Inbox } from './inbox.js';
import {
  checkSecureOptions,
  CONNECT_TIMEOUT_MS,
  doubtOutages,
  KEEPALIVE_MS,
  MESSAGE_OVERHEAD_BYTES,
  READ_AHEAD_BYTES,
  reconnecting,
  type ConnectionOptions,
  type Credentials,
  tlsOptions,
} from './reconnect.js';
import { onWebSocketEnd } from './webSocketEnds.js';

/** The options of `fromWebSocket`. A user and password are sent as Basic authorization. */
export interface FromWebSocketOptions extends ConnectionOptions, Credentials {
  /** A message to send on each connection, such as a subscription. Default: none. */
  readonly send?: string;
}

/**
 * The messages of a WebSocket, each one or more whole rows. It reconnects with backoff.
 *
 * @example
 * fromWebSocket('wss://plant.example/readings').pipe(parse({ live: true, skipBad: true }));
 *
 * @see runFeed, which adds a checkpoint
 */
export function fromWebSocket(
  url: string | URL,
  options: FromWebSocketOptions = {},
): LiveSource<Message> {
  const check = new ArgumentCheck('fromWebSocket');
  const address = parseAddress(url, ['ws', 'wss'], 'a WebSocket source');
  address.url.hash = '';
  checkSecureOptions(check, options, ['send']);
  check.type('send', options.send, 'string');
  return liveSource({
    name: address.name,
    recovery: 'journal',
    open: (context) =>
      reconnecting(
        address.name,
        context.signal,
        options,
        (onOpen) => connection(address, context.signal, options, onOpen),
        doubtOutages(address.name, context, options),
      ),
  });
}

async function* connection(
  address: Address,
  signal: AbortSignal,
  options: FromWebSocketOptions,
  onOpen: () => void,
): AsyncIterable<FeedBatch<Message>> {
  const { WebSocket } = await import('ws');
  const { username = address.username, password = address.password } = options;
  const { ca, cert, key } = tlsOptions(options);
  const inbox = new Inbox<Message>(READ_AHEAD_BYTES);
  const socket = new WebSocket(address.url, {
    auth: (username ?? password) && `${username ?? ''}:${password ?? ''}`,
    ca,
    cert,
    key,
    handshakeTimeout: CONNECT_TIMEOUT_MS,
  });
  let silentPeriods = 0;
  const heartbeat = setInterval(() => {
    if (socket.readyState !== socket.OPEN) return;
    if (!socket.isPaused && ++silentPeriods > 2) inbox.end(new Error('the server fell silent'));
    else socket.ping();
  }, KEEPALIVE_MS);
  socket.on('pong', () => (silentPeriods = 0));
  socket.on('open', () => {
    if (options.send !== undefined) socket.send(options.send);
    onOpen();
  });
  socket.on('message', (payload: Buffer) => {
    silentPeriods = 0;
    inbox.put({ payload }, payload.length + MESSAGE_OVERHEAD_BYTES);
    if (!inbox.isFull || socket.isPaused) return;
    socket.pause();
    inbox.whenRoom(() => socket.resume());
  });
  onWebSocketEnd(socket, (error, farewell) => {
    if (farewell && !inbox.hasEnded) options.onNote?.(`${address.name}: ${farewell}`);
    inbox.end(error);
  });
  try {
    for await (const inputs of inbox.batches(signal)) yield { inputs };
  } finally {
    clearInterval(heartbeat);
    socket.terminate();
  }
}
