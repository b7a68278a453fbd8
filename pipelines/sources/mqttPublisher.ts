// Sends messages to an MQTT broker over a connection of its own, so that no sender waits for it.

import type { IConnackPacket, MqttClient } from 'mqtt';
import { disconnect, openClient, type Broker, type Version } from './mqttClient.js';
import { backoff, reasonOf } from './reconnect.js';
import { randomClientId } from './takeover.js';
import { onAbort, pause } from './waiting.js';

interface Outgoing {
  readonly topic: string;
  readonly payload: string;
  readonly retain: boolean;
  /** Called once: when the broker has the message, or when it is given up. */
  readonly onSettled?: (isTaken: boolean) => void;
  isSent?: boolean;
}

/** Past this many waiting messages, the oldest are given up. */
const MAX_QUEUED = 10_000;
const MAX_IN_FLIGHT = 64;
/** What a packet holds besides its topic and payload, at most. */
const HEADER_BYTES = 16;
const FAREWELL_MS = 3000;
const GLANCE_MS = 10;
const NOTE_PERIOD_MS = 10_000;

export class MqttPublisher {
  private queue: Outgoing[] = [];
  /** The retained message in flight, and the newest one that waits for it. */
  private retained: Outgoing[] = [];
  private connection: { client: MqttClient; limits: IConnackPacket['properties'] } | undefined;
  private inFlight = 0;
  private nextNoteAt = 0;
  private readonly stop = new AbortController();
  private readonly running: Promise<void>;

  constructor(
    private readonly broker: Broker,
    private readonly onNote: (text: string) => void,
  ) {
    this.running = this.stayConnected();
  }

  /** Sends each such message in turn, at least once. */
  send(topic: string, payload: string, onSettled: Outgoing['onSettled']): void {
    if (this.queue.push({ topic, payload, retain: false, onSettled }) > MAX_QUEUED) {
      this.queue.shift()?.onSettled?.(false);
      this.noteRarely('it does not keep up, so the oldest messages are dropped');
    }
    this.sendWaiting();
  }

  /** Replaces the retained message, and any earlier one that still waits. */
  retain(topic: string, payload: string): void {
    const inFlight = this.retained.filter(({ isSent }) => isSent);
    this.retained = [...inFlight, { topic, payload, retain: true }];
    this.sendWaiting();
  }

  /** Gives the broker a moment for what still waits, and tells how many messages it did not take. */
  async close(): Promise<number> {
    const left = (): number => this.queue.length + Math.min(1, this.retained.length);
    const deadline = performance.now() + FAREWELL_MS;
    while (left() > 0 && performance.now() < deadline) await pause(GLANCE_MS);
    this.stop.abort();
    await this.running;
    return left();
  }

  private async stayConnected(): Promise<void> {
    const { signal } = this.stop;
    let version: Version = 5;
    for (let failures = 0; !signal.aborted; failures++) {
      const start = performance.now();
      const { wasAccepted, error } = await this.connect(version);
      if (signal.aborted) return;
      // Brokers turn down a version in many ways, so the other is tried unless the broker is down.
      const isDown = (error as NodeJS.ErrnoException | undefined)?.code === 'ECONNREFUSED';
      if (!wasAccepted) version = version === 5 && !isDown ? 4 : 5;
      if (performance.now() - start > NOTE_PERIOD_MS) failures = 0;
      if (failures > 1 && this.queue.length + this.retained.length > 0) {
        this.noteRarely(`${error ? reasonOf(error) : 'the connection was closed'}; trying again`);
      }
      await pause(backoff(failures), signal);
    }
  }

  /** Lasts as long as the connection. */
  private async connect(version: Version): Promise<{ wasAccepted: boolean; error?: unknown }> {
    let end!: (error?: unknown) => void;
    const ended = new Promise((resolve) => (end = resolve));
    const login = { clientId: randomClientId(), version, expirySeconds: 0 };
    const client = await openClient(this.broker, login, end).catch(end);
    client?.on('connect', ({ properties }) => {
      this.connection = { client, limits: properties };
      this.sendWaiting();
    });
    const forget = onAbort(this.stop.signal, () => end());
    const error = await ended;
    forget();
    const wasAccepted = this.connection !== undefined;
    [this.connection, this.inFlight] = [undefined, 0];
    this.retained = this.retained.slice(-1);
    for (const message of [...this.retained, ...this.queue]) message.isSent = false;
    if (client) await disconnect(client);
    return { wasAccepted, error };
  }

  private sendWaiting(): void {
    const { connection } = this;
    if (!connection) return;
    const { receiveMaximum = MAX_IN_FLIGHT, maximumPacketSize = Infinity } =
      connection.limits ?? {};
    const { maximumQoS = 1, retainAvailable = true } = connection.limits ?? {};
    while (this.inFlight < Math.min(MAX_IN_FLIGHT, receiveMaximum)) {
      const isUnsent = ({ isSent }: Outgoing): boolean => !isSent;
      const message = this.retained.slice(0, 1).find(isUnsent) ?? this.queue.find(isUnsent);
      if (!message) return;
      const { topic, payload } = message;
      if (Buffer.byteLength(topic + payload) + HEADER_BYTES > maximumPacketSize) {
        this.settle(message, `it takes packets of at most ${maximumPacketSize} bytes`);
        continue;
      }
      message.isSent = true;
      this.inFlight++;
      const options = {
        qos: maximumQoS ? 1 : 0,
        retain: message.retain && retainAvailable,
      } as const;
      connection.client.publish(topic, payload, options, (error) => {
        // An error without a reason code is the end of the connection, and the next one resends.
        const isAnswer = !error || typeof (error as { code?: unknown }).code === 'number';
        if (this.connection !== connection || !isAnswer) return;
        this.inFlight--;
        this.settle(message, error?.message.replace('Publish error', 'it says').toLowerCase());
        queueMicrotask(() => this.sendWaiting());
      });
    }
  }

  private settle(message: Outgoing, refusal?: string): void {
    const list = message.retain ? this.retained : this.queue;
    const at = list.indexOf(message);
    if (at < 0) return;
    list.splice(at, 1);
    if (refusal) this.noteRarely(`${refusal}, so a message on ${message.topic} is dropped`);
    message.onSettled?.(!refusal);
  }

  private noteRarely(trouble: string): void {
    if (performance.now() < this.nextNoteAt) return;
    this.nextNoteAt = performance.now() + NOTE_PERIOD_MS;
    this.onNote(`cannot publish to ${this.broker.address.name}: ${trouble}`);
  }
}
