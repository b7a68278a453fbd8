// What other brokers are documented to do, played by a stand-in; and MQTT over WebSocket.

import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { crc32 } from 'node:zlib';
import { generate, parser } from 'mqtt-packet';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createWebSocketStream, WebSocketServer, type ServerOptions } from 'ws';
import { fromMqtt } from '../../../pipelines/sources/fromMqtt.js';
import { PacketIds } from '../../../pipelines/sources/packetIds.js';
import { PacketLimit, sizeLeftOut } from '../../../pipelines/sources/packetLimit.js';
import { publish, readings, startAedes } from '../../support/mqtt.js';
import { startReader } from '../../support/mqttReader.js';
import { startStandIn } from '../../support/mqttStandIn.js';
import { startWatch, until } from '../../support/process.js';

const dup = { dup: true };

describe('fromMqtt on a broker that', () => {
  it('takes free packet ids again: equal messages count, and a resent one is a doubt', async () => {
    const broker = await startStandIn();
    const reader = await startReader(broker.url).connected();
    await broker.play([
      [1, '5'],
      [1, '5'],
      [1, '5'],
    ]);
    expect(reader.counts()).toMatchObject({ duplicates: 0, doubts: 0 });
    broker.cut();
    await reader.connected(2);
    await broker.play([
      [1, '5', dup],
      [1, '5'],
    ]);
    await reader.stop();
    expect(reader.counts()).toMatchObject({ rows: 4, duplicates: 1, doubts: 1 });
  });

  it('numbers each connection from 1: steady values count, and a resent one does not', async () => {
    const broker = await startStandIn();
    const reader = await startReader(broker.url).connected();
    await broker.play([
      [1, '5'],
      [2, '5'],
      [3, '6'],
    ]);
    broker.cut();
    await reader.connected(2);
    await broker.play([
      [1, '6', dup],
      [2, '5'],
      [3, '5'],
    ]);
    await reader.stop();
    expect(reader.payloads).toEqual(['5', '5', '6', '5', '5']);
    expect(reader.counts().doubts).toBeGreaterThan(0);
  });

  it('starts again at 1 after a burst: that is no doubt', async () => {
    const broker = await startStandIn();
    const reader = await startReader(broker.url).connected();
    for (let id = 1; id <= 1100; id++) broker.post(id, '5');
    await broker.play([[1, '5']]);
    await reader.stop();
    expect(reader.counts()).toMatchObject({ rows: 1101, duplicates: 0, doubts: 0 });
  });

  it('resends late what never arrived', async () => {
    const broker = await startStandIn({ speaks5: false });
    const reader = await startReader(broker.url).connected();
    await broker.play([
      [1, '5'],
      [3, '5'],
      [2, '5', dup],
      [2, '5', dup],
    ]);
    await reader.stop();
    expect(reader.counts()).toMatchObject({ rows: 3, duplicates: 1, doubts: 0, lost: 0 });
  });

  it('has wrapped its ids: a resent message that never arrived counts', async () => {
    const broker = await startStandIn();
    const reader = await startReader(broker.url).connected();
    await broker.play([
      [1, '5'],
      [30_000, '6'],
      [60_000, '7'],
      [65_535, '8'],
    ]);
    broker.cut();
    await reader.connected(2);
    await broker.play([
      [65_535, '8', dup],
      [1, '5', dup],
    ]);
    await reader.stop();
    expect(reader.payloads).toEqual(['5', '6', '7', '8', '5']);
  });

  it('has no subscription identifiers: filters that overlap are joined, or doubted', async () => {
    const properties = { subscriptionIdentifiersAvailable: false };
    const topic = ['plant/a/+', 'plant/+/temp', 'office/#'];
    const willing = await startStandIn({ properties });
    expect((await startReader(willing.url, { topic }).connected()).counts().doubts).toBe(0);
    expect(willing.filters).toEqual(['office/#', 'plant/+/+']);
    const strict = await startStandIn({ properties, refuses: 'plant/+/+' });
    expect((await startReader(strict.url, { topic }).connected()).counts().doubts).toBe(1);
    expect(strict.filters).toEqual(['office/#', 'plant/a/+', 'plant/+/temp']);
  });

  it('shortens the session expiry: a note says so', async () => {
    const { url } = await startStandIn({ properties: { sessionExpiryInterval: 3600 } });
    const reader = await startReader(url, { clientId: 'kept' }).connected();
    expect(reader.told).toMatch(/shortens the session expiry to 3600 s/);
  });

  it('says that the session is taken over: the feed fails at once', async () => {
    const broker = await startStandIn();
    const reader = await startReader(broker.url, { clientId: 'kept' }).connected();
    broker.send({ cmd: 'disconnect', reasonCode: 142 });
    await reader.ended;
    expect(reader.error).toMatch(/another client has taken the session "kept"/);
  });

  it('passes on messages at QoS 0: an outage is a doubt', async () => {
    const broker = await startStandIn();
    const reader = await startReader(broker.url).connected();
    broker.post(0, '5', { qos: 0 });
    await reader.waitFor(() => reader.payloads.length === 1);
    broker.cut();
    await reader.connected(2);
    expect(reader.counts().doubts).toBe(1);
  });
});

describe('a keepalive of a second', () => {
  const properties = { serverKeepAlive: 1 };

  it('is kept through a solve that outlasts it', async () => {
    const row = (at: number) =>
      Array.from({ length: 20 }, (_, column) => Math.sin(at * (column + 1)).toFixed(3));
    const payloads = Array.from({ length: 120 }, (_, index) =>
      Array.from({ length: 100 }, (_, at) => row(100 * (index + 1) + at)).join('\n'),
    );
    const broker = await startStandIn({ properties });
    const flags = ['-k', 1000, '--size', 12_000, '--every', 12_000];
    const watcher = startWatch([broker.url, ...flags]);
    await watcher.says(/connected/);
    // On a busy machine the stand-in may answer a ping late. The client then connects again, and
    // is sent what it has not acknowledged, as by any broker.
    let served = 0;
    await until(() => {
      if (served < broker.sessions) {
        for (let at = broker.acks; at < 120; at++) {
          broker.post(at + 1, payloads[at], { dup: served > 0 });
        }
        served = broker.sessions;
      }
      return broker.acks >= 120;
    });
    const before = broker.pings;
    await watcher.waitFor(() => watcher.last || broker.pings >= before + 2);
    expect(watcher.last).toBeUndefined();
  });

  it('is kept while a slow reader holds the messages up', async () => {
    const broker = await startStandIn({ properties });
    const signal = new AbortController().signal;
    const batches = fromMqtt(broker.url).feed!.open({ signal })[Symbol.asyncIterator]();
    const first = batches.next();
    await until(() => broker.filters.length > 0);
    for (let id = 1; id <= 6; id++) broker.post(id, '5'.repeat(600_000));
    await first;
    // Left to itself, the client sends one ping, and gives up when it reads no answer.
    await until(() => broker.pings >= 6);
    expect([broker.acks, broker.sessions]).toEqual([0, 1]);
    await batches.return?.();
  });
});

describe('MQTT over WebSocket', () => {
  async function startBridge(options: ServerOptions = {}) {
    const { broker, url } = await startAedes();
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0, path: '/mqtt', ...options });
    server.on('connection', (socket) => broker.handle(createWebSocketStream(socket)));
    await once(server, 'listening');
    onTestFinished(() => server.close());
    return { server, url, ws: `ws://127.0.0.1:${(server.address() as AddressInfo).port}/mqtt` };
  }

  it('feeds probi watch, and tells why a connection closed', async () => {
    const { server, url, ws } = await startBridge();
    const watcher = startWatch([ws, '--topic', 'plant/#', '-k', 2, '--every', 50]);
    await watcher.says(/connected/);
    await publish(url, readings(0, 50));
    await watcher.sees(50);
    for (const socket of server.clients) socket.close(1012, 'back soon');
    await watcher.says(/code 1012 \(service restart\): "back soon"[^]*connected/);
    await publish(url, readings(50, 100));
    await watcher.sees(100);
    expect(await watcher.stop()).toBe(0);
    expect(watcher.last).toMatchObject({ rows: 100, weights: [50, 50], doubts: 1 });
  });

  it('ends at HTTP 401', async () => {
    const { ws } = await startBridge({ verifyClient: () => false });
    const reader = startReader(ws);
    await reader.ended;
    expect(reader.error).toBe(`cannot connect to ${ws}: the server answered with status 401`);
  });
});

it('knows a resent message by the shorter checksums of a version 1 checkpoint', () => {
  const checksum = crc32('5', crc32('plant/a'));
  const marks = Buffer.alloc(4);
  marks.writeUInt16LE(1 + (checksum % 0xffff), 2);
  const ids = new PacketIds(new PacketIds({ lastId: 8, marks }).save());
  expect([7, 8].map((id) => ids.holds(id, checksum))).toEqual([true, false]);
});

describe('PacketLimit', () => {
  it.each([4, 5])('replaces large payloads alone, however MQTT %i is cut', (protocolVersion) => {
    const sizes = [0, 200, 70_000, 3, 400, 1];
    const sent = sizes.map((size, at): any => {
      const [topic, payload] = ['t'.repeat(130), Buffer.alloc(size, 'x')];
      return { cmd: 'publish', topic, payload, qos: at % 2, messageId: at };
    });
    const bytes = Buffer.concat(sent.map((packet) => generate(packet, { protocolVersion })));
    for (const step of [37, 131, bytes.length]) {
      const limit = new PacketLimit(protocolVersion, 500);
      const got: unknown[] = [];
      const packets = parser({ protocolVersion }).on('packet', ({ messageId, payload }: any) =>
        got.push([messageId, sizeLeftOut(payload) ? 'left out' : payload.length]),
      );
      for (let at = 0; at < bytes.length; at += step) {
        packets.parse(limit.pass(bytes.subarray(at, at + step)));
      }
      expect(got).toEqual(
        sizes.map((size, at) => [at % 2 ? at : undefined, size < 400 ? size : 'left out']),
      );
    }
  });
});
