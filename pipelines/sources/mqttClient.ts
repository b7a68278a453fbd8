// One connection to an MQTT broker: opens it over TCP, TLS or WebSocket, acknowledges, and closes it.

import { connect as connectTcp, isIP } from 'node:net';
import { Duplex } from 'node:stream';
import { connect as connectTls } from 'node:tls';
import type { IClientOptions, IPublishPacket, MqttClient } from 'mqtt';
import type { Address } from './address.js';
import { RECEIVE_MAXIMUM } from './packetIds.js';
import { PacketLimit } from './packetLimit.js';
import { CONNECT_TIMEOUT_MS, Refusal, tlsOptions, type Credentials } from './reconnect.js';
import { onWebSocketEnd } from './webSocketEnds.js';

/** 4 is MQTT 3.1.1. */
export type Version = 4 | 5;

/** Where a broker is, and how to log in. */
export interface Broker extends Credentials {
  readonly address: Address;
}

interface Login {
  readonly clientId: string;
  readonly version: Version;
  /** How long the session is to outlive the connection. MQTT 3.1.1 knows only never and for ever. */
  readonly expirySeconds: number;
}

export const NEVER_EXPIRES = 0xffffffff;
export const DISCONNECT_WAIT_MS = 2000;
const KEEPALIVE_SECONDS = 60;
/** The largest MQTT packet, which a broker may put in one WebSocket message. */
const MAX_PACKET_BYTES = 2 ** 28 + 4;

// Reason codes of MQTT 3.1.1, and from 128 on those of MQTT 5.
const WRONG_VERSION: unknown[] = [1, 132];
const TRY_LATER = [3, 128, 136, 137, 151, 159];
const PUBACK = 0x40;
const DISCONNECT = Uint8Array.of(0xe0, 0);
/** With the property that makes the session expire at once. */
const DISCONNECT_FOR_GOOD = Uint8Array.of(0xe0, 7, 0, 5, 0x11, 0, 0, 0, 0);

/** Starts to connect. `onEnd` may be called several times, and the first call has the cause. */
export async function openClient(
  broker: Broker,
  { clientId, version, expirySeconds }: Login,
  onEnd: (error?: Error) => void,
): Promise<MqttClient> {
  const { MqttClient } = (await import('mqtt')).default;
  const { address } = broker;
  const { username = address.username, password = address.password } = broker;
  const options: IClientOptions = {
    // MQTT 3.1.1 has no password without a user.
    username: username ?? (password && ''),
    password,
    clientId,
    protocolVersion: version,
    clean: version === 4 && expirySeconds !== NEVER_EXPIRES,
    ...(version === 5 && {
      properties: { sessionExpiryInterval: expirySeconds, receiveMaximum: RECEIVE_MAXIMUM },
    }),
    keepalive: KEEPALIVE_SECONDS,
    connectTimeout: CONNECT_TIMEOUT_MS,
    reconnectPeriod: 0,
    resubscribe: false,
  };
  let failure: Error | undefined;
  const socket = await openSocket(broker, (error) => (failure ??= error));
  const stream = limited(socket, new PacketLimit(version), (error) => (failure ??= error));
  const client = new MqttClient(() => stream, options);
  client.on('error', (error) => onEnd(failure ?? asRefusalIfFinal(error)));
  // mqtt.js reports some errors only after the close that they cause.
  client.on('close', () => setImmediate(() => onEnd(failure)));
  return client;
}

async function openSocket(broker: Broker, onError: (error: Error) => void): Promise<Duplex> {
  const { scheme, host, url } = broker.address;
  if (scheme === 'mqtt') return connectTcp({ host, port: Number(url.port || 1883) });
  const tls = tlsOptions(broker);
  if (scheme === 'mqtts') {
    const servername = isIP(host) ? undefined : host;
    return connectTls({ ...tls, host, port: Number(url.port || 8883), servername });
  }
  const { WebSocket, createWebSocketStream } = await import('ws');
  const target = url.origin + url.pathname + url.search;
  const socket = new WebSocket(target, 'mqtt', { ...tls, maxPayload: MAX_PACKET_BYTES });
  onWebSocketEnd(socket, (error) => {
    if (!error) return;
    onError(error);
    socket.terminate();
  });
  return createWebSocketStream(socket);
}

/** The socket behind the size limit. It closes only once all that came has been read. */
function limited(socket: Duplex, limit: PacketLimit, onError: (error: Error) => void): Duplex {
  const stream = new Duplex({
    read: () => socket.resume(),
    writev(chunks, done) {
      if (socket.writable) socket.write(Buffer.concat(chunks.map(({ chunk }) => chunk as Buffer)));
      done();
    },
    destroy: (error, done) => (socket.destroy(), done(error)),
  });
  socket.on('data', (chunk: Buffer) => {
    try {
      const passed = limit.pass(chunk);
      if (passed.length > 0 && !stream.push(passed)) socket.pause();
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
  socket.on('error', onError);
  socket.on('end', () => socket.destroy());
  socket.on('close', () => stream.push(null));
  return stream.on('end', () => stream.destroy());
}

export function isWrongVersion(error: unknown): boolean {
  return WRONG_VERSION.includes((error as { code?: unknown } | undefined)?.code);
}

function asRefusalIfFinal(error: Error & { code?: number | string }): Error {
  const { code, message } = error;
  if (typeof code !== 'number') return error;
  if (!message.startsWith('Connection refused') || isWrongVersion(error)) return error;
  const reason = `the broker says: ${message.replace('Connection refused: ', '').toLowerCase()}`;
  return TRY_LATER.includes(code)
    ? Object.assign(new Error(reason), { code })
    : new Refusal(reason);
}

/** One write of PUBACK packets, which in this short form are alike in MQTT 3.1.1 and 5. */
export function acknowledge(client: MqttClient, packets: readonly IPublishPacket[]): void {
  const ids = packets.flatMap(({ qos, messageId = 0 }) => (qos === 1 ? [messageId] : []));
  if (ids.length === 0 || !client.stream.writable) return;
  client.stream.write(Buffer.from(ids.flatMap((id) => [PUBACK, 2, id >> 8, id & 0xff])));
}

/** Waits for the broker to close. Closing with data unread would reset TCP, and lose the last acks. */
export async function disconnect(client: MqttClient, endsSession = false): Promise<void> {
  const { stream, options } = client;
  if (client.connected && stream.writable) {
    stream.write(endsSession && options.protocolVersion === 5 ? DISCONNECT_FOR_GOOD : DISCONNECT);
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, DISCONNECT_WAIT_MS);
      stream.once('close', () => (clearTimeout(timer), resolve()));
    });
  }
  client.end(true);
}
