// What TCP, WebSocket and MQTT sources share: options, limits, and reconnecting with backoff.

import type { ArgumentCheck } from '../../lib/model/arguments.js';
import { IoError } from '../../lib/model/errors.js';
import {
  checkFeedOptions,
  reportGap,
  type FeedBatch,
  type FeedContext,
  type FeedOptions,
} from './feed.js';
import { pause } from './waiting.js';

/** What the sources that connect to something share. */
export interface ConnectionOptions extends FeedOptions {
  /** False ends the feed when the connection closes, and fails if it fails. Default: true. */
  readonly reconnect?: boolean;
}

/** The login and the TLS settings. Certificates and keys are PEM text or bytes. */
export interface Credentials {
  /** Default: the one in the URL. */
  readonly username?: string;
  /** Default: the one in the URL. */
  readonly password?: string;
  /** The certificates to trust. Default: Node's own. */
  readonly ca?: string | Uint8Array;
  /** A client certificate. Default: none. */
  readonly cert?: string | Uint8Array;
  /** The key of `cert`. Default: none. */
  readonly key?: string | Uint8Array;
}

const CREDENTIALS = ['username', 'password', 'ca', 'cert', 'key'] as const;

export function checkConnectionOptions(
  check: ArgumentCheck,
  options: ConnectionOptions,
  more: string[],
): void {
  checkFeedOptions(check, options, [...more, 'reconnect']);
  check.type('reconnect', options.reconnect, 'boolean');
}

export function checkSecureOptions(
  check: ArgumentCheck,
  options: ConnectionOptions & Credentials,
  more: string[],
): void {
  checkConnectionOptions(check, options, [...more, ...CREDENTIALS]);
  for (const name of CREDENTIALS) {
    const value = options[name];
    const isBytes = name !== 'username' && name !== 'password' && value instanceof Uint8Array;
    // Only the type is shown, never the value.
    const holds = value === undefined || typeof value === 'string' || isBytes;
    check.rule(holds, name, 'a string', typeof value);
  }
}

/** The other side said no, which trying again will not change. */
export class Refusal extends Error {}

/** Another client has taken our place, and would lose it if we came back. */
export class Eviction extends Error {}

export const CONNECT_TIMEOUT_MS = 10_000;
export const KEEPALIVE_MS = 30_000;
/** What a connection may read ahead of the stages. */
export const READ_AHEAD_BYTES = 2 ** 20;
/** What a message weighs besides its payload, so that empty ones also fill an inbox. */
export const MESSAGE_OVERHEAD_BYTES = 256;

const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 15_000;
/** A connection that lasted this long starts the backoff anew. */
const STEADY_MS = 5000;

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was reset',
  EPIPE: 'the connection was reset',
  ETIMEDOUT: 'the connection timed out',
  ENOTFOUND: 'no such host',
  EAI_AGAIN: 'the host name cannot be looked up',
  EHOSTUNREACH: 'the host cannot be reached',
  ENETUNREACH: 'the network cannot be reached',
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'permission denied',
};
const CERTIFICATE_FAULT = /CERT|UNABLE_TO_|^ERR_(TLS|SSL|OSSL)_|^EPROTO$/;

export function reasonOf(error: unknown): string {
  const { code, message, reason } = error as NodeJS.ErrnoException & { reason?: string };
  if (!CERTIFICATE_FAULT.test(String(code))) return REASONS[String(code)] ?? message;
  return `TLS failed: ${reason ?? message.replace(/^.*SSL routines:\w*:([^:]+):[^]*$/, '$1')}`;
}

function isRefusal(error: unknown): boolean {
  return (
    error instanceof Refusal || CERTIFICATE_FAULT.test(String((error as { code?: string }).code))
  );
}

/** Doubles with each failure, with jitter, so that a fleet of watchers does not return as one. */
export function backoff(failures: number, random = Math.random()): number {
  return Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** failures) * (0.5 + random / 2);
}

/**
 * The batches of one connection after another. A refusal ends the feed only if it has never been
 * connected: later on, it may be a server that is still starting.
 */
export async function* reconnecting<Input>(
  name: string,
  signal: AbortSignal,
  { reconnect = true, onStatus }: ConnectionOptions,
  connect: (onOpen: (detail?: string) => void) => AsyncIterable<FeedBatch<Input>>,
  onLoss?: () => void,
): AsyncIterable<FeedBatch<Input>> {
  let hasConnected = false;
  let told: string | undefined;
  for (let failures = 0; !signal.aborted; failures++) {
    let openedAt = Infinity;
    let failure: unknown;
    try {
      yield* connect((detail = '') => {
        [hasConnected, openedAt, told] = [true, performance.now(), undefined];
        onStatus?.('connected', `connected to ${name}${detail}`);
      });
    } catch (error) {
      failure = error;
    }
    const wasOpen = openedAt < Infinity;
    if (signal.aborted || (!reconnect && wasOpen && failure === undefined)) return;
    const reason = failure === undefined ? 'the connection was closed' : reasonOf(failure);
    const trouble = `${wasOpen ? 'lost' : 'cannot connect to'} ${name}: ${reason}`;
    if (wasOpen) onLoss?.();
    if (
      !reconnect ||
      failure instanceof Eviction ||
      (!hasConnected && failure !== undefined && isRefusal(failure))
    ) {
      throw new IoError(trouble);
    }
    if (trouble !== told) onStatus?.('reconnecting', `${trouble}; trying again`);
    told = trouble;
    if (performance.now() - openedAt > STEADY_MS) failures = 0;
    await pause(backoff(failures), signal);
  }
}

/**
 * For a sender that keeps nothing for us. Reports a doubt if the checkpoint has read this source
 * before, and returns what reports one for a lost connection.
 */
export function doubtOutages(
  name: string,
  { checkpoint, save }: FeedContext,
  options: FeedOptions,
): () => void {
  const doubt = (when: string): void =>
    reportGap(options, { message: `what ${name} sends ${when} may be missing`, lost: 0 });
  if (checkpoint?.restore('socket') === name) doubt('between two runs');
  checkpoint?.track('socket', () => name);
  return () => (doubt('between two connections'), save?.());
}

/** The TLS options as the clients' types want them. */
export function tlsOptions(
  given: Pick<Credentials, 'ca' | 'cert' | 'key'>,
): Record<'ca' | 'cert' | 'key', string | undefined> {
  const pem = (value?: string | Uint8Array): string | undefined =>
    value instanceof Uint8Array ? new TextDecoder().decode(value) : value;
  return { ca: pem(given.ca), cert: pem(given.cert), key: pem(given.key) };
}
