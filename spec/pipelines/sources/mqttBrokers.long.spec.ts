// Each reading counts once, or a gap is told, on mosquitto and on nats-server's MQTT gateway.

import { copyFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../../support/cli.js';
import { DURABLE, startMosquitto } from '../../support/mosquitto.js';
import { publish, readings } from '../../support/mqtt.js';
import { startLink, startReader } from '../../support/mqttReader.js';
import { startServer } from '../../support/natsServer.js';
import { describeWithProgram } from '../../support/needs.js';
import { freePort, startWatch } from '../../support/process.js';

const file = scratchFolder();
let checkpoints = 0;
const newCheckpoint = () => file(`${checkpoints++}.ckpt`);
const EXACT = { lost: 0, doubts: 0, skipped: 0 };

/** Messages that are all alike, so that no content can tell a double from a new one. */
const steady = (count: number, topic: string) =>
  Array.from({ length: count }, (): [string, string] => [topic, '{"x":1}']);
const states = (count: number) =>
  Array.from({ length: count }, (_, at): [string, string] => [`plant/a/${at}`, `{"x":${at}}`]);

async function startGateway(settings = '') {
  const port = await freePort();
  const server = await startServer(`mqtt { listen: 127.0.0.1:${port}, ${settings} }`);
  onTestFinished(() => server.remove());
  return { port, url: `mqtt://127.0.0.1:${port}` };
}

function onAnyBroker(start: () => Promise<{ port: number; url: string }>) {
  it.each([
    ['plant/#', 'plant/+/temp'],
    ['plant/a/+', 'plant/+/temp'],
  ])('counts a message once that matches %s and %s', async (...topic) => {
    const { url } = await start();
    const reader = await startReader(url, { topic }).connected();
    await publish(url, [...steady(100, 'plant/a/temp'), ['office/a/temp', '1']]);
    expect(await reader.settled('plant/a/fence')).toMatchObject({ rows: 100, ...EXACT });
  });

  it('counts retained messages once, through a reconnection and a wider topic', async () => {
    const { url, port } = await start();
    const link = await startLink(port);
    const checkpoint = newCheckpoint();
    await publish(url, states(20), { retain: true });
    const first = await startReader(link.url, { topic: 'plant/a/#', checkpoint }).connected();
    await publish(url, [['plant/a/0', '{"x":-1}']], { retain: true });
    await first.settled('plant/a/fence', url);
    link.cut();
    await first.connected(2);
    expect(await first.settled('plant/a/fence', url)).toMatchObject({ rows: 21, ...EXACT });
    await first.stop();
    await publish(url, [['plant/b', '{"x":7}']], { retain: true });
    const second = await startReader(url, { checkpoint }).connected();
    expect(await second.settled()).toMatchObject({ rows: 1, lost: 0 });
  });

  it('takes only what the filters match when a client id keeps an old topic', async () => {
    const { url } = await start();
    await (await startReader(url, { clientId: 'kept', topic: 'old/#' }).connected()).stop();
    const reader = await startReader(url, { clientId: 'kept' }).connected();
    await publish(url, [...steady(30, 'old/a'), ...readings(0, 10)]);
    expect(await reader.settled()).toMatchObject({ rows: 10, ...EXACT });
    expect(reader.told).toMatch(/no filter matches, as on "old\/a"/);
  });

  it('gives retained messages to a new count under a kept client id', async () => {
    const { url } = await start();
    await publish(url, states(20), { retain: true });
    for (let run = 0; run < 2; run++) {
      const reader = await startReader(url, { clientId: 'kept' }).connected();
      expect(await reader.settled()).toMatchObject({ rows: 20, ...EXACT });
      await reader.stop();
    }
  });

  it('stops one of two watchers with copies of a checkpoint', async () => {
    const { url } = await start();
    const [original, copy] = [newCheckpoint(), newCheckpoint()];
    const one = await startReader(url, { checkpoint: original }).connected();
    copyFileSync(original, copy);
    const other = startReader(url, { checkpoint: copy });
    await Promise.race([one.ended, other.ended]);
    const [stopped, left] = one.error ? [one, other] : [other, one];
    expect(stopped.error).toMatch(/another client has taken the session "probi.*one checkpoint/);
    await publish(url, readings(0, 10));
    expect((await left.settled()).rows).toBe(10);
  }, 120_000);
}

describeWithProgram('nats-server')('fromMqtt on the gateway of nats-server', () => {
  onAnyBroker(startGateway);

  it('counts nothing again that is resent on a live connection', async () => {
    const { url, port } = await startGateway('ack_wait: "500ms"');
    const link = await startLink(port);
    const reader = await startReader(link.url).connected();
    link.hold();
    await publish(url, readings(0, 4000));
    await reader.waitFor(() => reader.counts().duplicates >= 2000);
    link.release();
    await reader.waitFor(() => new Set(reader.payloads).size === 4000);
    expect(await reader.settled('plant/fence', url)).toMatchObject({ rows: 4000, lost: 0 });
  });
});

describeWithProgram('mosquitto')('fromMqtt on mosquitto', () => {
  onAnyBroker(() => startMosquitto());

  it('counts a message once that an old, wider subscription sends too', async () => {
    const { url } = await startMosquitto();
    await (await startReader(url, { clientId: 'kept', topic: '#' }).connected()).stop();
    const reader = await startReader(url, { clientId: 'kept' }).connected();
    await publish(url, steady(50, 'plant/a'));
    expect(await reader.settled()).toMatchObject({ rows: 50, ...EXACT });
  });

  it('counts retained messages once when the session is lost', async () => {
    const broker = await startMosquitto();
    await publish(broker.url, states(20), { retain: true });
    await broker.save();
    const reader = await startReader(broker.url).connected();
    await reader.settled();
    await broker.restart('SIGKILL');
    await reader.connected(2);
    expect(await reader.settled()).toMatchObject({ rows: 20, duplicates: 20, doubts: 1 });
  });

  it.each(['stopped', 'killed'])('leaves its share of a group when it is %s', async (end) => {
    const { url, port } = await startMosquitto();
    const link = await startLink(port);
    const topic = '$share/g/plant/#';
    const first = await startReader(link.url, { topic, reconnect: false }).connected();
    if (end === 'killed') link.cut();
    await (end === 'killed' ? first.ended : first.stop());
    const second = await startReader(url, { topic }).connected();
    await publish(url, readings(0, 100));
    expect(await second.settled()).toMatchObject({ rows: 100, ...EXACT });
  });

  describe('that is killed, and restores an older session', () => {
    it('subscribes as asked', async () => {
      const broker = await startMosquitto();
      const checkpoint = newCheckpoint();
      await (await startReader(broker.url, { checkpoint, topic: 'old/#' }).connected()).stop();
      await broker.save();
      const reader = await startReader(broker.url, { checkpoint }).connected();
      await reader.settled();
      await broker.restart('SIGKILL');
      await reader.connected(2);
      await publish(broker.url, [...steady(30, 'old/a'), ...readings(0, 10)]);
      expect(await reader.settled()).toMatchObject({ rows: 10, doubts: 1 });
      expect(reader.told).not.toMatch(/old\/a/);
    });

    it('knows its queue again, and tells of the doubt', async () => {
      const broker = await startMosquitto();
      const checkpoint = newCheckpoint();
      await (await startReader(broker.url, { checkpoint }).connected()).stop();
      await publish(broker.url, readings(0, 3000));
      await broker.save();
      const reader = await startReader(broker.url, { checkpoint }).connected();
      await publish(broker.url, readings(3000, 4000));
      await reader.settled();
      await broker.restart('SIGKILL');
      await reader.connected(2);
      await publish(broker.url, readings(4000, 4500));
      expect(await reader.settled()).toMatchObject({ rows: 4500, duplicates: 3000, doubts: 1 });
      expect(reader.told).toMatch(/restores an older session/);
    });
  });

  it('shows the doubles of a SIGKILL in its first messages, and counts none', async () => {
    const { url, port } = await startMosquitto();
    const link = await startLink(port);
    const args = [link.url, '-k', 1, '--every', 100, '--checkpoint', newCheckpoint()];
    args.push('--topic', 'plant/a/+', '--topic', 'plant/+/temp');
    const first = startWatch(args);
    await first.says(/connected/);
    link.hold();
    await publish(url, steady(300, 'plant/a/temp'));
    await first.sees(300);
    await first.stop('SIGKILL');
    link.release(true);
    const second = startWatch(args);
    await publish(url, [...steady(499, 'plant/a/temp'), ['plant/a/end', '{"x":1}']]);
    await second.sees(800);
    await second.stop();
    expect(second.last).toMatchObject({ rows: 800, ...EXACT });
    expect(second.last.duplicates).toBeGreaterThanOrEqual(600 + 499);
  });

  it('counts what a full queue has dropped', async () => {
    const { url } = await startMosquitto(['allow_anonymous true', 'max_queued_messages 200']);
    const checkpoint = newCheckpoint();
    await (await startReader(url, { checkpoint }).connected()).stop();
    await publish(url, readings(0, 500));
    const reader = await startReader(url, { checkpoint }).connected();
    await reader.waitFor(() => reader.payloads.length >= 200);
    expect(await reader.settled()).toMatchObject({ rows: 200, lost: 300, doubts: 0 });
  });

  it.each([1, 2, 3])('speaks MQTT 5 though the first %i connections drop', async (drops) => {
    const link = await startLink((await startMosquitto()).port, drops);
    await startReader(link.url).connected();
    expect(link.versions.at(-1)).toBe(5);
  });

  it('takes a network that keeps failing for no rival', async () => {
    const { url, port } = await startMosquitto();
    const link = await startLink(port);
    const reader = startReader(link.url);
    for (let cut = 0; cut < 6; cut++) {
      await reader.connected(cut + 1);
      await publish(url, readings(10 * cut, 10 * cut + 10));
      link.cut();
    }
    expect(await reader.settled('plant/fence', url)).toMatchObject({ rows: 60, ...EXACT });
  });

  it('names a topic that the access rules deny in silence', async () => {
    const rules = file('acl', 'topic readwrite plant/#\n');
    const { url } = await startMosquitto([...DURABLE, `acl_file ${rules}`]);
    const timers = vi.spyOn(globalThis, 'setTimeout');
    onTestFinished(() => timers.mockRestore());
    const reader = await startReader(url, { topic: ['plant/#', 'secret/#'] }).connected();
    const [tenSecondsLater] = timers.mock.calls.findLast(([, delay]) => delay === 10_000)!;
    await reader.settled();
    tenSecondsLater();
    expect(reader.told).toMatch(/no message on secret\/# in 10 s.*ACL/);
  });

  it('refuses a message by its size, and goes on', async () => {
    const { url } = await startMosquitto();
    const reader = await startReader(url).connected();
    await publish(url, [...readings(0, 5), ['plant/big', Buffer.alloc(17e6)], ...readings(5, 10)]);
    expect(await reader.settled()).toMatchObject({ rows: 10, ...EXACT, skipped: 1 });
    expect(reader.told).toMatch(
      /plant\/big: a message of 17,000,0\d\d bytes is larger than 16 MiB/,
    );
    expect(reader.connections).toBe(1);
  });
});
