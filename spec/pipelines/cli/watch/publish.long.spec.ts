import { connectAsync } from 'mqtt';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../../support/cli.js';
import { DURABLE, startMosquitto } from '../../../support/mosquitto.js';
import { publish, readings, startAedes } from '../../../support/mqtt.js';
import { describeWithProgram } from '../../../support/needs.js';
import { startWatch, until } from '../../../support/process.js';

const file = scratchFolder();
const baseline = { centers: [[0], [100]], weights: [1, 1], costs: [0.3, 0.3], columns: ['x'] };
const JUDGING = [
  '--centers',
  file('calm.json', JSON.stringify(baseline)),
  '--key',
  'topic',
  '--events',
];
/** Ends with one event: the second device turns outlier. */
const WITH_FAULT = [
  ...readings(0, 200),
  ...readings(200, 220).map(([topic, text], at): [string, string] => [
    topic,
    at % 2 ? '{"x":5000}' : text,
  ]),
];

async function listen(url: string, filter: string) {
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  onTestFinished(() => client.endAsync(true));
  const heard: any[] = [];
  client.on('message', (topic, payload, { retain }) =>
    heard.push({ topic, retain, ...JSON.parse(String(payload)) }),
  );
  await client.subscribeAsync(filter, { qos: 1 });
  return heard;
}

/** A way to the broker on which connections stall from their first PUBLISH packet on. */
async function stallingWay(port: number) {
  const held: (() => void)[] = [];
  const letThrough = () => {
    way.stalls = false;
    for (const resume of held.splice(0)) resume();
  };
  const way = { url: '', stalls: true, letThrough };
  const sockets: Socket[] = [];
  const server = createServer((client) => {
    const broker = connect(port, '127.0.0.1');
    sockets.push(client, broker);
    for (const socket of [client, broker]) socket.on('error', () => undefined);
    client.on('close', () => broker.destroy());
    broker.pipe(client);
    client.on('data', (bytes) => {
      if (!way.stalls || bytes[0] >> 4 !== 3) return broker.write(bytes);
      client.pause();
      held.push(() => (broker.write(bytes), client.resume()));
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void (server.close(), sockets.forEach((socket) => socket.destroy())));
  way.url = `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return way;
}

async function readsNothingOfItsOwn(url: string) {
  const args = [url, '--topic', '#', '-k', 2, '--every', 10, '--publish', 'plant'];
  const heard = await listen(url, 'plant/clustering');
  // The second run finds the retained message of the first.
  for (const count of [20, 30]) {
    const watcher = startWatch(args);
    await watcher.says(/connected/);
    await publish(url, readings(0, count - 10));
    await until(() => heard.at(-1)?.nodes === count - 10 && watcher.last);
    await publish(url, readings(count - 10, count));
    await watcher.sees(count);
    expect(await watcher.stop()).toBe(0);
    expect(watcher.last).toMatchObject({
      rows: count,
      skipped: 0,
      lost: 0,
      duplicates: 0,
      columns: ['x'],
    });
    const late = await listen(url, 'plant/#');
    await until(() => late.length > 0);
    expect(late).toEqual([{ topic: 'plant/clustering', retain: true, ...watcher.last }]);
  }
}

it('publishes by MQTT 3.1.1 too', async () => readsNothingOfItsOwn((await startAedes()).url));

describeWithProgram('mosquitto')('watch --publish', () => {
  it('retains the clustering, and reads nothing of its own under #', async () => {
    await readsNothingOfItsOwn((await startMosquitto()).url);
  });

  it('reads on while the broker takes nothing, and sends the event after a restart', async () => {
    const broker = await startMosquitto();
    const way = await stallingWay(broker.port);
    const heard = await listen(broker.url, 'out/events');
    const args = [
      way.url,
      ...JUDGING,
      '--every',
      20,
      '--publish',
      'out',
      '--checkpoint',
      file('a.ckpt'),
    ];
    const first = startWatch(args);
    await first.says(/connected/);
    await publish(broker.url, WITH_FAULT);
    await first.waitFor(
      () =>
        first.lines.some(({ event }) => event) && first.lines.some(({ nodes }) => nodes === 220),
    );
    await first.stop('SIGKILL');
    expect(heard).toEqual([]);

    way.stalls = false;
    for (let run = 0; run < 2; run++) {
      const watcher = startWatch(args);
      await until(() => heard.length > 0 && /connected/.test(watcher.stderr));
      expect(await watcher.stop()).toBe(0);
      expect(watcher.lines.filter(({ event }) => event)).toEqual([]);
    }
    const event = first.lines.find(({ event }) => event);
    expect(heard).toEqual([{ topic: 'out/events', retain: false, ...event }]);
    expect(event).toMatchObject({ event: 'outlier', node: 'plant/1' });
  });

  it('does not send again an event that the broker confirmed during the stop', async () => {
    const broker = await startMosquitto();
    const way = await stallingWay(broker.port);
    const heard = await listen(broker.url, 'out/events');
    const args = [way.url, ...JUDGING, '--publish', 'out', '--checkpoint', file('stop.ckpt')];
    const first = startWatch(args);
    await first.says(/connected/);
    await publish(broker.url, [...WITH_FAULT, ['plant/0', '{"x":null}']]);
    await first.says(/skipped/);
    await first.waitFor(() => first.lines.some(({ event }) => event));
    const stopped = first.stop();
    // The count of skipped rows is the last note before the watcher waits for the broker.
    await first.says(/skipped 1 /);
    way.letThrough();
    expect(await stopped).toBe(0);

    const clusterings = await listen(broker.url, 'out/clustering');
    const second = startWatch(args);
    await until(() => clusterings.some(({ retain }) => !retain));
    expect(await second.stop()).toBe(0);
    expect(heard).toHaveLength(1);
  });

  it('does not take its own messages for lost ones after a kill', async () => {
    const { url } = await startMosquitto();
    const heard = await listen(url, 'out/clustering');
    const args = [
      url,
      '-k',
      2,
      '--every',
      '20ms',
      '--publish',
      'out',
      '--checkpoint',
      file('own.ckpt'),
    ];
    for (const count of [200, 400]) {
      const watcher = startWatch(args);
      await watcher.says(/connected/);
      await publish(url, readings(count - 200, count));
      await until(() => heard.filter(({ nodes }) => nodes === count).length >= 5);
      await watcher.stop('SIGKILL');
    }
    expect(heard.at(-1)).toMatchObject({
      rows: 400,
      skipped: 0,
      lost: 0,
      duplicates: 0,
      doubts: 0,
    });
  });

  it('says so when the broker refuses, and goes on', async () => {
    const rules = file('acl', 'topic readwrite plant/#\n');
    const { url } = await startMosquitto([...DURABLE, `acl_file ${rules}`]);
    const watcher = startWatch([
      url,
      '--topic',
      'plant/#',
      '-k',
      2,
      '--every',
      10,
      '--publish',
      'out',
    ]);
    await watcher.says(/connected/);
    await publish(url, readings(0, 20));
    await watcher.says(
      /cannot publish .* not authorized, so a message on out\/clustering is dropped/,
    );
    await watcher.sees(20);
  });
});
