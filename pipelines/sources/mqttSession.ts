// Holds a session at an MQTT broker over any number of connections, and acknowledges each batch
// once it is committed.

import type { IConnackPacket, IDisconnectPacket, IPublishPacket, MqttClient } from 'mqtt';
import type { Message } from '../../lib/model/reading.js';
import type { Delivery, StoredDeliveries } from './deliveries.js';
import type { FeedBatch, FeedContext, FeedOptions } from './feed.js';
import { Inbox } from './inbox.js';
import {
  acknowledge,
  disconnect,
  DISCONNECT_WAIT_MS,
  isWrongVersion,
  NEVER_EXPIRES,
  openClient,
  type Broker,
  type Version,
} from './mqttClient.js';
import { MqttSieve } from './mqttSieve.js';
import { Subscriptions, type StoredSubscriptions } from './mqttSubscriptions.js';
import { Eviction, MESSAGE_OVERHEAD_BYTES, READ_AHEAD_BYTES, Refusal } from './reconnect.js';
import { TakeoverCheck } from './takeover.js';
import { isShared } from './topicFilters.js';
import { onAbort } from './waiting.js';
import { quoted } from './webSocketEnds.js';

/** The stage `mqtt` of a checkpoint. */
export interface SessionState extends StoredSubscriptions, StoredDeliveries {
  readonly clientId: string;
  /** Whether the last connection had messages at QoS 0, which no broker has to keep. */
  readonly hadQos0?: boolean;
}

interface SessionSettings extends Broker, FeedOptions, Pick<FeedContext, 'signal' | 'save'> {
  readonly clientId: string;
  readonly topics: readonly string[];
  readonly except: readonly string[];
  /** Whether the broker is to keep the session, and gather messages, after this process ends. */
  readonly isLasting: boolean;
}

type Batches<Result = void> = AsyncGenerator<FeedBatch<Message>, Result>;
/** How a connection went: the broker took it, refused its version, or closed without a word. */
type Outcome = { readonly answer: 'accepted' | 'wrong version' | 'none'; readonly error?: unknown };

/** Carries a session without a checkpoint over a lost connection. */
const BRIEF_EXPIRY_SECONDS = 300;
const TAKEN_OVER = 142;
/** Given to mqtt.js in place of success, which makes it go on without acknowledging. */
const NOT_YET = new Error('acknowledged later');

export class MqttSession {
  private readonly sieve: MqttSieve;
  private readonly subscriptions: Subscriptions;
  private readonly takeover: TakeoverCheck;
  private readonly expirySeconds: number;
  private hadQos0: boolean;
  private hasSpoken5 = false;
  private hasToldOfExpiry = false;

  constructor(
    private readonly settings: SessionSettings,
    saved: SessionState | undefined,
    journaled: readonly Delivery[],
  ) {
    const named = { ...settings, name: settings.address.name };
    this.sieve = new MqttSieve(named, saved ?? {}, journaled);
    this.subscriptions = new Subscriptions(named, saved ?? { topics: [] });
    this.takeover = new TakeoverCheck(settings);
    this.hadQos0 = saved?.hadQos0 || journaled.some((one) => !one.packetId && !one.retained);
    // A session that nobody returns to would go on taking its share of a group's messages.
    const brief = settings.topics.some(isShared) ? 0 : BRIEF_EXPIRY_SECONDS;
    this.expirySeconds = settings.isLasting ? NEVER_EXPIRES : brief;
  }

  save(): SessionState {
    const { hadQos0, settings, subscriptions, sieve } = this;
    return { clientId: settings.clientId, hadQos0, ...subscriptions.save(), ...sieve.save() };
  }

  close(): Promise<void> {
    return this.takeover.close();
  }

  /** The batches of one connection: by MQTT 5, or by 3.1.1 if the broker will not speak that. */
  async *connect(onOpen: (detail: string) => void): Batches {
    let outcome = yield* this.connection(5, onOpen);
    if (outcome.answer === 'none' && !this.hasSpoken5) {
      // An old broker may just close, but so does one that is starting. Ask again once it is up.
      outcome = yield* this.connection(4);
      if (outcome.answer === 'accepted') {
        outcome = yield* this.connection(5, onOpen);
        if (outcome.answer === 'none') outcome = { answer: 'wrong version' };
      }
    }
    if (outcome.answer === 'wrong version') outcome = yield* this.connection(4, onOpen);
    if (outcome.error !== undefined) throw outcome.error as Error;
  }

  /** Without `onOpen`, it only finds out whether the broker accepts the connection. */
  private async *connection(version: Version, onOpen?: (detail: string) => void): Batches<Outcome> {
    const { settings, expirySeconds, subscriptions } = this;
    const { clientId, signal, isLasting } = settings;
    if (signal.aborted) return { answer: 'none' };
    const inbox = new Inbox<IPublishPacket>(READ_AHEAD_BYTES);
    const end = (error?: unknown): void => inbox.end(error);
    const client = await openClient(settings, { clientId, version, expirySeconds }, end);
    const cleanups = [onAbort(signal, () => this.stop(client, end))];
    let acceptedAt: number | undefined;
    let hasReason = false;
    // mqtt.js would acknowledge one message at a time, and each would cost a flush to the disk.
    client.handleMessage = (packet, next) => {
      if (onOpen) inbox.put(packet, packet.payload.length + MESSAGE_OVERHEAD_BYTES);
      inbox.whenRoom(() => next(NOT_YET));
    };
    // The event `connect` comes only after the first messages.
    client.on('packetreceive', (packet) => {
      if (packet.cmd !== 'connack' || packet.reasonCode || packet.returnCode) return;
      acceptedAt = performance.now();
      this.accepted(packet, version);
    });
    client.on('connect', (connack) => {
      if (!onOpen || inbox.hasEnded) return end();
      cleanups.push(pingWhileFull(client, inbox), subscriptions.noteSilence());
      const opened = (): void => onOpen(`, topic ${settings.topics.join(' and ')}`);
      subscriptions.renew(client, connack, this.sieve.doubt).then(opened, (error: unknown) => {
        // A connection that has ended tells its own cause.
        if (client.connected) end(error);
      });
    });
    client.on('disconnect', (packet) => ((hasReason = true), end(this.dismissal(packet))));
    let error: unknown;
    try {
      for await (const packets of inbox.batches()) yield this.batchOf(client, packets);
    } catch (thrown) {
      error = thrown;
    } finally {
      for (const cleanup of cleanups) cleanup();
      await disconnect(client, !isLasting && (signal.aborted || error instanceof Refusal));
    }
    if (acceptedAt === undefined) {
      if (isWrongVersion(error)) return { answer: 'wrong version', error };
      const { code = 'ECONNRESET' } = (error ?? {}) as { code?: unknown };
      if (error instanceof Refusal || (code !== 'ECONNRESET' && code !== 'EPIPE')) throw error;
      return { answer: 'none', error };
    }
    const isUnexplained = onOpen && !signal.aborted && !hasReason && !(error instanceof Refusal);
    if (
      isUnexplained &&
      (await this.takeover.isTakenOver(version, performance.now() - acceptedAt))
    ) {
      throw this.eviction();
    }
    return { answer: 'accepted', error };
  }

  private batchOf(client: MqttClient, packets: IPublishPacket[]): FeedBatch<Message> {
    for (const { topic, qos, retain } of packets) {
      if (this.sieve.isExcepted(topic)) continue;
      this.subscriptions.hear(topic);
      this.hadQos0 ||= qos === 0 && !retain;
    }
    const { inputs, marks, commit } = this.sieve.sift(packets);
    return { inputs, marks, commit: () => (commit(), acknowledge(client, packets)) };
  }

  private accepted({ sessionPresent, properties }: IConnackPacket, version: Version): void {
    const { sieve, subscriptions, hadQos0, settings } = this;
    const hadSession = subscriptions.confirmed.length > 0;
    if (!sessionPresent) subscriptions.confirmed = [];
    this.hadQos0 = false;
    this.hasSpoken5 ||= version === 5;
    const held = subscriptions.confirmed;
    sieve.open({ isVersion5: version === 5, isSessionPresent: sessionPresent, held });
    if (hadSession && !sessionPresent) {
      sieve.doubt('has lost the session, and with it any messages that were waiting');
    } else if (hadQos0) {
      sieve.doubt('has messages at QoS 0, of which any that came in the meantime may be missing');
    }
    const granted = properties?.sessionExpiryInterval ?? NEVER_EXPIRES;
    if (granted >= this.expirySeconds || this.hasToldOfExpiry) return;
    this.hasToldOfExpiry = true;
    settings.onNote?.(
      `${settings.address.name} shortens the session expiry to ${granted} s: ` +
        'a longer outage loses messages',
    );
  }

  /** A session that ends with this run first takes what its groups have already sent to it. */
  private stop(client: MqttClient, end: () => void): void {
    if (this.expirySeconds > 0) return end();
    setTimeout(end, DISCONNECT_WAIT_MS).unref();
    this.subscriptions.leaveGroups(client).then(end, () => end());
  }

  private dismissal({ reasonCode = 0, properties }: IDisconnectPacket): Error {
    if (reasonCode === TAKEN_OVER) return this.eviction();
    const words = properties?.reasonString ? `, ${quoted(properties.reasonString)}` : '';
    return new Error(`the broker ended the session: code ${reasonCode}${words}`);
  }

  private eviction(): Error {
    this.sieve.doubt('may have sent messages of this session to another client');
    return new Eviction(
      `another client has taken the session ${quoted(this.settings.clientId)}; two watchers ` +
        'cannot share a client id, or copies of one checkpoint',
    );
  }
}

/** While the inbox is full the broker's answers go unread, which mqtt.js would take for silence. */
function pingWhileFull(client: MqttClient, inbox: Inbox<IPublishPacket>): () => void {
  if (!client.keepalive) return () => undefined;
  const timer = setInterval(
    () => {
      if (!inbox.isFull || !client.connected) return;
      client.sendPing();
      client.reschedulePing(true);
    },
    (1000 * client.keepalive) / 3,
  );
  return () => clearInterval(timer);
}
