// Reads a broker in the test's own process, and stands between it and the broker.

import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { runFeed } from '../../pipelines/live/runFeed.js';
import { fromMqtt, type FromMqttOptions } from '../../pipelines/sources/fromMqtt.js';
import { publish } from './mqtt.js';
import { until } from './process.js';

/** Runs `fromMqtt` under `runFeed`, and keeps all that it hands on and tells. */
export function startReader(
  url: string,
  { checkpoint, ...options }: FromMqttOptions & { checkpoint?: string } = {},
) {
  const stopping = new AbortController();
  const seen = { payloads: [] as string[], told: '', connections: 0, error: '' };
  const counts = { lost: 0, doubts: 0, duplicates: 0, skipped: 0 };
  const source = fromMqtt(url, {
    topic: 'plant/#',
    onNote: (note) => (seen.told += `${note}\n`),
    onStatus(state, detail) {
      seen.told += `${detail}\n`;
      if (state === 'connected') seen.connections++;
    },
    onSkip: ({ message }) => (counts.skipped++, (seen.told += `${message}\n`)),
    onGap: ({ lost }) => (lost > 0 ? (counts.lost += lost) : counts.doubts++),
    onDuplicates: (count) => (counts.duplicates += count),
    ...options,
  });
  const ended = (async () => {
    const run = runFeed(source, (messages) => messages, { checkpoint, signal: stopping.signal });
    for await (const { payload } of run) seen.payloads.push(String(payload));
  })().catch((error) => void (seen.error = error.message));
  const stop = () => (stopping.abort(), ended);
  onTestFinished(stop);
  const waitFor = async (holds: () => unknown) => {
    await until(() => seen.error || holds()).catch(() => undefined);
    if (!holds()) throw new Error(`never ${holds}\n${seen.error}\n${seen.told}`);
  };
  let fences = 0;
  const reader = Object.assign(seen, {
    ended,
    stop,
    waitFor,
    connected: (times = 1) => waitFor(() => seen.connections >= times).then(() => reader),
    counts: () => ({ rows: seen.payloads.filter((one) => one !== 'fence').length, ...counts }),
    /** The counts once a last message has come through, and so all before it. */
    async settled(topic = 'plant/fence', broker = url) {
      await publish(broker, [[topic, 'fence']]);
      fences++;
      await waitFor(() => seen.payloads.filter((one) => one === 'fence').length >= fences);
      return reader.counts();
    },
  });
  return reader;
}

/** Serves on a free loopback port until the test ends. */
export async function serve(onSocket: (socket: Socket) => void) {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => undefined));
    onSocket(socket);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  onTestFinished(() => void (cut(), server.close()));
  return { url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`, cut };
}

/** A link to a broker that can drop connections, and hold back what the client sends. */
export async function startLink(port: number, dropFirst = 0) {
  const state = { versions: [] as number[], held: undefined as (() => void)[] | undefined };
  const link = await serve((near) => {
    if (dropFirst-- > 0) return void near.destroy();
    const far = connect(port, '127.0.0.1').on('error', () => undefined);
    near.once('data', (hello) => state.versions.push(hello[hello.indexOf('MQTT') + 4]));
    near.on('data', (chunk) => state.held?.push(() => far.write(chunk)) ?? far.write(chunk));
    far.pipe(near);
    near.on('close', () => far.destroy());
    far.on('close', () => near.destroy());
  });
  return {
    ...link,
    versions: state.versions,
    hold: () => void (state.held = []),
    release(isLost = false) {
      if (!isLost) state.held?.forEach((send) => send());
      state.held = undefined;
    },
  };
}
