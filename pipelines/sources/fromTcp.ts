// The live source for lines over TCP, as a client or as a listener.

import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import split2 from 'split2';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { ArgumentError, IoError } from '../../lib/model/errors.js';
import { skippedFor } from '../../lib/model/skipping.js';
import { parseAddress, type Address } from './address.js';
import { reportGap, type FeedBatch, type FeedOptions, type LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { Inbox } from './inbox.js';
import {
  checkConnectionOptions,
  CONNECT_TIMEOUT_MS,
  doubtOutages,
  KEEPALIVE_MS,
  READ_AHEAD_BYTES,
  reasonOf,
  reconnecting,
  type ConnectionOptions,
} from './reconnect.js';
import { onAbort } from './waiting.js';

/** The options of `fromTcp`. */
export interface FromTcpOptions extends ConnectionOptions {
  /** Listens at the address, and takes lines from all who connect. Default: false. */
  readonly listen?: boolean;
}

/** Each sender may hold this much of an unfinished line in our memory. */
const MAX_LINE_LENGTH = 2 ** 20;
const MAX_SENDERS = 1024;

/**
 * The UTF-8 lines that a TCP server sends, or with `listen` those of any number of senders.
 * It reconnects with backoff. A line that a closing connection cuts off reaches `onSkip`.
 *
 * @example
 * fromTcp('tcp://127.0.0.1:9000').pipe(parse({ live: true, skipBad: true }));
 *
 * @see runFeed, which adds a checkpoint
 */
export function fromTcp(url: string | URL, options: FromTcpOptions = {}): LiveSource<string> {
  const check = new ArgumentCheck('fromTcp');
  const address = parseAddress(url, ['tcp'], 'a TCP source');
  checkConnectionOptions(check, options, ['listen']);
  check.type('listen', options.listen, 'boolean');
  if (address.url.port === '') throw new ArgumentError(`${address.name} needs a port`);
  if (address.username ?? address.password) {
    throw new ArgumentError(`${address.name}: TCP lines have no user or password`);
  }
  return liveSource({
    name: address.name,
    recovery: 'journal',
    open(context) {
      const { signal } = context;
      const onLoss = doubtOutages(address.name, context, options);
      if (options.listen) return listening(address, signal, options);
      const connect = (onOpen: () => void): AsyncIterable<FeedBatch<string>> =>
        connection(address, signal, options, onOpen);
      return reconnecting(address.name, signal, options, connect, onLoss);
    },
  });
}

async function* connection(
  { host, url, name }: Address,
  signal: AbortSignal,
  options: FeedOptions,
  onOpen: () => void,
): AsyncIterable<FeedBatch<string>> {
  const inbox = new Inbox<string>(READ_AHEAD_BYTES);
  const socket = connect({ host, port: Number(url.port), timeout: CONNECT_TIMEOUT_MS });
  socket.on('timeout', () => socket.destroy(new Error('the connection timed out')));
  socket.on('connect', () => (socket.setTimeout(0), onOpen()));
  readLines(socket, name, inbox, options, (error) => inbox.end(error));
  // The inbox ends after the socket, so that a line which the stop cuts off is reported.
  const forget = onAbort(signal, () => socket.destroy());
  try {
    for await (const inputs of inbox.batches()) yield { inputs };
  } finally {
    forget();
    socket.destroy();
  }
}

async function* listening(
  { host, url, name }: Address,
  signal: AbortSignal,
  options: FromTcpOptions,
): AsyncIterable<FeedBatch<string>> {
  const inbox = new Inbox<string>(READ_AHEAD_BYTES);
  const senders = new Set<Socket>();
  const doubt = (message: string): void => reportGap(options, { message, lost: 0 });
  const server = createServer((socket) => {
    senders.add(socket);
    const sender = `${socket.remoteAddress}:${socket.remotePort}`;
    readLines(socket, sender, inbox, options, (error) => {
      if (error) doubt(`lost ${sender}: ${reasonOf(error)}; its last lines may be missing`);
      senders.delete(socket);
      if (options.reconnect === false && senders.size === 0) inbox.end();
    });
  });
  server.maxConnections = MAX_SENDERS;
  server.on('drop', () => doubt(`turned a sender away: ${MAX_SENDERS} are connected`));
  await once(server.listen({ host, port: Number(url.port) }), 'listening').catch((cause) => {
    throw new IoError(`cannot listen on ${name}: ${reasonOf(cause)}`, { cause });
  });
  server.on('error', (error) => options.onNote?.(`cannot take a sender: ${reasonOf(error)}`));
  const { port } = server.address() as AddressInfo;
  options.onStatus?.('connected', `listening on tcp://${url.hostname}:${port}`);
  try {
    for await (const inputs of inbox.batches(signal)) yield { inputs };
  } finally {
    server.close();
    for (const socket of senders) socket.destroy();
  }
}

function readLines(
  socket: Socket,
  source: string,
  inbox: Inbox<string>,
  { onSkip }: FeedOptions,
  onEnd: (error?: Error) => void,
): void {
  const skip = (reason: string): void => onSkip?.(skippedFor('malformed', reason, { source }));
  const skipLong = (): void => skip('a line is longer than 1 MiB');
  let isClosed = false;
  const take = (line: string): undefined => {
    if (line === '') return;
    if (line.length > MAX_LINE_LENGTH) skipLong();
    // Half a row may still look like numbers. JSON shows by itself whether it is whole.
    else if (isClosed && !/^\s*[{[]/.test(line)) skip('the connection closed before a line end');
    else inbox.put(line, line.length);
  };
  // Lines go straight from the mapper to the inbox, which spares each a turn through the stream.
  const options = { maxLength: MAX_LINE_LENGTH, skipOverflow: true };
  const lines = split2(/\r\n?|\n/, take, options) as ReturnType<typeof split2> & Overflow;
  let failure: Error | undefined;
  socket.setKeepAlive(true, KEEPALIVE_MS);
  socket.on('data', (chunk) => {
    const wasOverflowing = lines.overflow;
    lines.write(chunk);
    if (lines.overflow && !wasOverflowing) skipLong();
    if (!inbox.isFull) return;
    socket.pause();
    inbox.whenRoom(() => socket.resume());
  });
  socket.on('error', (error) => (failure = error));
  socket.on('close', () => {
    isClosed = true;
    lines.end(() => onEnd(failure));
  });
}

/** Set while split2 passes over a line that is too long. */
interface Overflow {
  readonly overflow: boolean;
}
