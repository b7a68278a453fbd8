// Speaks to an MQTT broker: connects, subscribes, and acknowledges each batch once it is committed.

import type { IClientOptions, IPublishPacket, MqttClient } from 'mqtt';
import type { Message } from '../../lib/model/reading.js';
import type { Address } from './address.js';
import type { FeedBatch, FeedContext, FeedOptions } from './feed.js';
import { Inbox } from './inbox.js';
import {
  CONNECT_TIMEOUT_MS,
  MESSAGE_OVERHEAD_BYTES,
  READ_AHEAD_BYTES,
  Refusal,
  type Credentials,
  tlsOptions,
} from './reconnect.js';
import { Redeliveries, type Delivery, type RedeliveriesState } from './redeliveries.js';

/** The stage `mqtt` of a checkpoint. */
export interface SessionState {
  readonly clientId: string;
  /** The filters that the broker has confirmed. */
  readonly topics: readonly string[];
  readonly taken?: RedeliveriesState;
}

interface SessionSettings extends Credentials, FeedOptions, Pick<FeedContext, 'signal' | 'save'> {
  readonly address: Address;
  readonly topics: readonly string[];
  /** Whether the broker is to keep the session, and gather messages, after this process ends. */
  readonly isLasting: boolean;
}

type Version = 4 | 5;

/** The unacknowledged messages that an MQTT 5 broker may send. */
const RECEIVE_MAXIMUM = 1000;
const KEEPALIVE_SECONDS = 60;
const NEVER_EXPIRES = 0xffffffff;
/** Carries a session without a checkpoint over a lost connection. */
const BRIEF_EXPIRY_SECONDS = 300;
const DISCONNECT_WAIT_MS = 2000;

// Reason codes of MQTT 3.1.1, and from 128 on those of MQTT 5.
const WRONG_VERSION = [1, 132];
const TRY_LATER = [3, 128, 136, 137, 151, 159];
const TAKEN_OVER = 142;
const PUBACK = 0x40;
/** Given to mqtt.js in place of success, which makes it go on without acknowledging. */
const NOT_YET = new Error('acknowledged later');

/** One client's session at a broker, over any number of connections. */
export class MqttSession {
  private readonly clientId: string;
  private readonly taken: Redeliveries;
  private subscribed: readonly string[];
  private version: Version | undefined;

  constructor(
    private readonly settings: SessionSettings,
    { clientId, topics, taken }: SessionState,
    journaled: readonly Delivery[],
  ) {
    this.clientId = clientId;
    this.subscribed = topics;
    this.taken = new Redeliveries(RECEIVE_MAXIMUM, taken);
    for (const delivery of journaled) this.taken.add(delivery);
  }

  save(): SessionState {
    return { clientId: this.clientId, topics: this.subscribed, taken: this.taken.save() };
  }

  /** The batches of one connection: by MQTT 5, or by 3.1.1 if the broker will not speak that. */
  async *connect(onOpen: (detail: string) => void): AsyncIterable<FeedBatch<Message>> {
    if (this.version) return yield* this.connection(this.version, onOpen);
    try {
      yield* this.connection(5, onOpen);
    } catch (error) {
      const { code } = error as { code?: number | string };
      const isOlder = code === undefined || [...WRONG_VERSION, 'ECONNRESET'].includes(code);
      if (this.version || error instanceof Refusal || !isOlder) throw error;
    }
    if (!this.version && !this.settings.signal.aborted) yield* this.connection(4, onOpen);
  }

  private async *connection(
    version: Version,
    onOpen: (detail: string) => void,
  ): AsyncIterable<FeedBatch<Message>> {
    const { connect } = await import('mqtt');
    const inbox = new Inbox<IPublishPacket>(READ_AHEAD_BYTES);
    const client = connect(this.clientOptions(version));
    // mqtt.js would acknowledge one message at a time, and each would cost a flush to the disk.
    client.handleMessage = (packet, next) => {
      inbox.put(packet, packet.payload.length + MESSAGE_OVERHEAD_BYTES);
      inbox.whenRoom(() => next(NOT_YET));
    };
    client.on('connect', ({ sessionPresent }) => {
      this.version = version;
      this.subscribe(client, sessionPresent, version).then(
        () => onOpen(`, topic ${this.settings.topics.join(' and ')}`),
        (error: unknown) => inbox.end(error),
      );
    });
    client.on('disconnect', ({ reasonCode }) => {
      const reason = reasonCode === TAKEN_OVER ? 'another client has its id' : `code ${reasonCode}`;
      inbox.end(new Error(`the broker ended the session: ${reason}`));
    });
    client.on('error', (error) => inbox.end(asRefusalIfFinal(error)));
    // mqtt.js reports some errors only after the close that they cause.
    client.on('close', () => setImmediate(() => inbox.end()));
    try {
      // What a broker sends again comes first, and in the old order.
      let isRepeating = true;
      for await (const packets of inbox.batches(this.settings.signal)) {
        const inputs = packets.flatMap(({ topic, payload, qos, messageId, dup }) => {
          const delivery = { topic, payload, ...(qos > 0 && { packetId: messageId }) };
          if (qos === 0) return delivery;
          isRepeating &&= dup && this.taken.has(delivery);
          return isRepeating ? [] : delivery;
        });
        const commit = (): void => {
          for (const delivery of inputs) this.taken.add(delivery);
          acknowledge(client, packets);
        };
        yield { inputs, commit };
      }
    } finally {
      await disconnect(client);
    }
  }

  private keepsSession(version: Version): boolean {
    return this.settings.isLasting || version === 5;
  }

  private clientOptions(version: Version): IClientOptions {
    const { address, isLasting } = this.settings;
    const { ca, cert, key } = tlsOptions(this.settings);
    const { username = address.username, password = address.password } = this.settings;
    const { scheme, host, url } = address;
    const ports: Record<string, number> = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
    const sessionExpiryInterval = isLasting ? NEVER_EXPIRES : BRIEF_EXPIRY_SECONDS;
    return {
      protocol: scheme as IClientOptions['protocol'],
      host,
      hostname: scheme.startsWith('ws') ? url.hostname : host,
      port: Number(url.port || ports[scheme]),
      ...(scheme.startsWith('ws') && { path: url.pathname + url.search }),
      // MQTT 3.1.1 has no password without a user.
      username: username ?? (password && ''),
      password,
      ca,
      cert,
      key,
      clientId: this.clientId,
      protocolVersion: version,
      clean: !this.keepsSession(version),
      ...(version === 5 && {
        properties: { sessionExpiryInterval, receiveMaximum: RECEIVE_MAXIMUM },
      }),
      keepalive: KEEPALIVE_SECONDS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: 0,
      resubscribe: false,
    };
  }

  /** Subscribes only to new filters, since each subscription resends the retained messages. */
  private async subscribe(client: MqttClient, isPresent: boolean, version: Version): Promise<void> {
    const { topics, address, onNote } = this.settings;
    if (!isPresent && this.subscribed.length > 0 && this.keepsSession(version)) {
      onNote?.(`${address.name} has lost the session, and with it any messages that were waiting`);
    }
    if (!isPresent) this.taken.clear();
    const held = isPresent ? this.subscribed : [];
    const unwanted = held.filter((topic) => !topics.includes(topic));
    const lacking = topics.filter((topic) => !held.includes(topic));
    if (unwanted.length + lacking.length === 0) return;
    this.subscribed = held.filter((topic) => topics.includes(topic));
    if (unwanted.length > 0) await client.unsubscribeAsync(unwanted);
    for (const topic of lacking) {
      const [{ qos }] = await client.subscribeAsync(topic, { qos: 1 }).catch((error: Error) => {
        if (!client.connected) throw error;
        throw new Refusal(`the broker refuses the topic ${topic}`);
      });
      if (qos === 0)
        onNote?.(`${address.name} grants only QoS 0 for ${topic}: it may lose messages`);
    }
    this.subscribed = topics;
    this.settings.save?.();
  }
}

function asRefusalIfFinal(error: Error & { code?: number | string }): Error {
  const { code, message } = error;
  if (typeof code !== 'number') return error;
  if (!message.startsWith('Connection refused') || WRONG_VERSION.includes(code)) return error;
  const reason = `the broker says: ${message.replace('Connection refused: ', '').toLowerCase()}`;
  return TRY_LATER.includes(code)
    ? Object.assign(new Error(reason), { code })
    : new Refusal(reason);
}

/** One write of PUBACK packets, which in this short form are alike in MQTT 3.1.1 and 5. */
function acknowledge(client: MqttClient, packets: readonly IPublishPacket[]): void {
  const ids = packets.flatMap(({ qos, messageId = 0 }) => (qos === 1 ? [messageId] : []));
  if (ids.length === 0 || !client.stream.writable) return;
  client.stream.write(Buffer.from(ids.flatMap((id) => [PUBACK, 2, id >> 8, id & 0xff])));
}

const DISCONNECT = Uint8Array.of(0xe0, 0);

/** Waits for the broker to close. Closing with data unread would reset TCP, and lose the last acks. */
async function disconnect(client: MqttClient): Promise<void> {
  const { stream } = client;
  if (client.connected && stream.writable) {
    stream.write(DISCONNECT);
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, DISCONNECT_WAIT_MS);
      stream.once('close', () => (clearTimeout(timer), resolve()));
    });
  }
  client.end(true);
}
