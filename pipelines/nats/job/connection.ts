// Connects to NATS, and retries requests through elections and outages.

import {
  jetstream,
  JetStreamApiCodes,
  type JetStreamClient,
  type JetStreamManager,
} from '@nats-io/jetstream';
import {
  AuthorizationError,
  connect,
  credsAuthenticator,
  nkeyAuthenticator,
  PermissionViolationError,
  type Authenticator,
  type ConnectionOptions,
  type NatsConnection,
} from '@nats-io/transport-node';
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkServerIdentity } from 'node:tls';
import { IoError, ProbiError } from '../../../lib/model/errors.js';
import { readWhole } from '../../sources/files.js';
import { endpointOf, type ServerOptions } from './server.js';
import { hasCode, isFull, storageLimit } from './serverLimits.js';

export interface Patience {
  /** How long to keep trying. Default: long enough for a cluster to elect new leaders. */
  readonly ms?: number;
  readonly signal?: AbortSignal;
}

const DEFAULT_PATIENCE_MS = 30_000;
/** Shorter trouble is a matter of course in a cluster, and not worth a note. */
const QUIET_MS = 3000;
const REPEAT_NOTE_MS = 30_000;
const DEFAULT_MAX_PAYLOAD = 2 ** 20;

/** One connection, which comes back by itself, and the rules for trying again over it. */
export class Connection {
  /** Whether to wait for room when storage is full. Otherwise that is an error at once. */
  waitsForRoom = false;
  private readonly notedAt = new Map<string, number>();
  /** Why each task that is being tried again has failed. */
  private readonly troubles = new Map<string, string>();

  private constructor(
    readonly nats: NatsConnection,
    readonly client: JetStreamClient,
    readonly manager: JetStreamManager,
    /** The hosts, fit to be shown. */
    readonly address: string,
    private readonly callbacks: Pick<ServerOptions, 'onNote' | 'onHealth'>,
  ) {}

  static async open(options: ServerOptions): Promise<Connection> {
    const address = endpointOf(options).hosts.join(', ');
    const nats = await connect(clientOptions(options)).catch((error: unknown) => {
      throw new IoError(`cannot connect to the NATS server at ${address}: ${reasonOf(error)}`);
    });
    const client = jetstream(nats, { checkAPI: false });
    const manager = await client.jetstreamManager(false);
    const { onNote, onHealth } = options;
    const connection = new Connection(nats, client, manager, address, { onNote, onHealth });
    if (onHealth) void connection.followStatus();
    return connection;
  }

  /** The most bytes that one message may have. */
  get maxPayload(): number {
    return this.nats.info?.max_payload ?? DEFAULT_MAX_PAYLOAD;
  }

  note(text: string): void {
    this.callbacks.onNote?.(text);
  }

  /** Notes trouble that may last, but repeats each `topic` only now and then. */
  noteRarely(topic: string, word: () => string): void {
    const now = performance.now();
    if (now - (this.notedAt.get(topic) ?? -Infinity) < REPEAT_NOTE_MS) return;
    this.notedAt.set(topic, now);
    this.note(word());
  }

  /** Repeats `attempt` through elections and reconnections. An error reads "cannot `task`". */
  persist<Result>(
    task: string,
    attempt: () => Promise<Result>,
    patience: Patience = {},
  ): Promise<Result> {
    return this.retry(task, attempt, patience).finally(() => this.setTrouble(task, undefined));
  }

  private async retry<Result>(
    task: string,
    attempt: () => Promise<Result>,
    { ms = DEFAULT_PATIENCE_MS, signal }: Patience,
  ): Promise<Result> {
    const start = performance.now();
    let wasOutage = false;
    for (let delay = 50; ; delay = Math.min(2 * delay, 1000)) {
      try {
        const result = await attempt();
        // The next outage gets its own note, however soon it comes.
        if (wasOutage) this.notedAt.delete(task);
        return result;
      } catch (error) {
        signal?.throwIfAborted();
        if ([ProbiError, TypeError, RangeError].some((kind) => error instanceof kind)) throw error;
        const waited = performance.now() - start;
        const lasting = await this.lastingFault(error);
        const limit = isFull(error) ? await storageLimit(error, this.manager) : undefined;
        const message = `cannot ${task} at ${this.address}: ${lasting ?? limit ?? reasonOf(error)}`;
        if (lasting || (limit && !this.waitsForRoom) || waited >= ms) throw new IoError(message);
        this.setTrouble(task, message);
        wasOutage = limit !== undefined || waited >= QUIET_MS;
        if (wasOutage) this.noteRarely(task, () => `${message}; trying again`);
      }
      await sleep(delay, undefined, { signal });
    }
  }

  close(): Promise<void> {
    return this.nats.close();
  }

  /** A request would show a lost server only once it has timed out. */
  private async followStatus(): Promise<void> {
    const task = 'stay connected';
    for await (const { type } of this.nats.status()) {
      if (type === 'disconnect') this.setTrouble(task, `lost the NATS server at ${this.address}`);
      if (type === 'reconnect') this.setTrouble(task, undefined);
    }
  }

  private setTrouble(task: string, trouble: string | undefined): void {
    if (trouble === undefined) this.troubles.delete(task);
    else this.troubles.set(task, trouble);
    this.callbacks.onHealth?.(this.troubles.values().next().value);
  }

  private async lastingFault(error: unknown): Promise<string | undefined> {
    if (this.nats.isClosed()) return reasonOf((await this.nats.closed()) ?? error);
    const { cause } = error as Error;
    const denial = [error, cause].find((one) => one instanceof PermissionViolationError);
    if (denial) return denial.message;
    const { info } = this.nats;
    if (!isUnanswered(error)) return undefined;
    if ((cause as Error | undefined)?.name === 'JetStreamApiError') return error.message;
    if (info && !info.jetstream && !info.cluster) {
      return 'JetStream is not enabled; start the server with -js';
    }
    return undefined;
  }
}

/** Runs `work` over a connection of its own. */
export async function connected<Result>(
  options: ServerOptions,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = await Connection.open(options);
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}

function clientOptions(options: ServerOptions): ConnectionOptions {
  const { hosts, needsTls, username, password, token } = endpointOf(options);
  const [ca, cert, key] = [options.ca, options.cert, options.certKey].map((path) =>
    path === undefined ? undefined : readWhole(path).toString(),
  );
  const tls = { ca, cert, key, checkServerIdentity: identityCheck(hosts) };
  return {
    name: 'probi',
    servers: hosts,
    user: username,
    pass: password,
    token,
    ...(options.creds !== undefined && { authenticator: authenticatorIn(options.creds) }),
    ...((needsTls || ca !== undefined || cert !== undefined) && { tls }),
    timeout: 5000,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 500,
    pingInterval: 10_000,
  };
}

/** The client names no host when it dials an IP address, and Node then expects `localhost`. */
function identityCheck(hosts: readonly string[]): typeof checkServerIdentity {
  const names = hosts.map((host) => host.replace(/:\d+$/, '').replace(/^\[|\]$/g, ''));
  const isLocal = names.some((name) => /^(localhost|127\.[\d.]+|::1)$/.test(name));
  const unnamed = [...names.filter((name) => isIP(name)), ...(isLocal ? ['localhost'] : [])];
  return (host, certificate) => {
    const expected = host === 'localhost' && unnamed.length > 0 ? unnamed : [host];
    const faults = expected.map((name) => checkServerIdentity(name, certificate));
    return faults.includes(undefined) ? undefined : faults[0];
  };
}

function authenticatorIn(path: string): Authenticator {
  const bytes = readWhole(path);
  const text = bytes.toString();
  const seed = /^\s*(SU[A-Z2-7]{56})\s*$/m.exec(text)?.[1];
  if (!seed) throw new IoError(`${path} holds neither NATS credentials nor an NKey seed`);
  return text.includes('USER JWT')
    ? credsAuthenticator(bytes)
    : nkeyAuthenticator(Buffer.from(seed));
}

/** The client says that JetStream is not enabled whenever nobody answers, as in an election. */
export function isUnanswered(error: unknown): error is Error {
  return error instanceof Error && error.name === 'JetStreamNotEnabled';
}

function reasonOf(error: unknown): string {
  if (error instanceof AuthorizationError) return 'the credentials are missing or wrong';
  if (isUnanswered(error)) return 'JetStream does not answer';
  if (hasCode(error, JetStreamApiCodes.StreamNotFound)) {
    return 'a stream of the job is missing; probi job create makes it anew';
  }
  const { message = '', code, name } = (error ?? {}) as NodeJS.ErrnoException;
  if (name === 'TimeoutError') return 'no answer in time';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'no such host';
  if (message.includes("'tls'")) return 'it does not offer TLS';
  return message.trim() || (code ?? 'the connection was closed');
}
