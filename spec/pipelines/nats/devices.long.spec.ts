import { connectAsync } from 'mqtt';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { realizations } from '../../../pipelines/index.js';
import { createJob, publish } from '../../../pipelines/nats.js';
import { serverForSuite } from '../../support/natsJobs.js';
import { freePorts, until } from '../../support/launch.js';
import { describeWithProgram } from '../../support/needs.js';

// These are the recipes of docs/scale-out.md.
describeWithProgram('nats-server')('devices', () => {
  let mqttPort: number;
  const suite = serverForSuite(async () => {
    [mqttPort] = await freePorts(1);
    return `
      mappings { "fleet.*": "probi.fleet.{{partition(4,1)}}.{{wildcard(1)}}" }
      mqtt { listen: "127.0.0.1:${mqttPort}" }`;
  });
  const settings = { nodeSize: 2, parse: { columns: ['x', 'y'] } };
  const described = ({ nodes }: any) =>
    nodes.map((node: any) => `${node.key}: ${realizations(node).join(' ')}`).sort();

  test('publish to a partition, keyed by their subject, and may send again', async () => {
    const job = await suite.job(settings);
    const send = (device: string, body: string, msgID: string) =>
      suite.client().publish(`probi.${job}.1.${device}`, body, { msgID });
    await send('a', '{"x":1,"y":1}', 'a-1');
    await send('b', '[{"x":5,"y":5},{"x":6,"y":6}]', 'b-1');
    await send('a', '{"x":1,"y":1}', 'a-1');
    await send('c', 'x,y\n7,7\n8,8\n', 'c-1');
    await send('a', '{"x":2,"y":2}', 'a-2');
    const { summary } = await suite.drained(job);
    expect(described(summary)).toEqual(['a: 1,1 2,2', 'b: 5,5 6,6', 'c: 7,7 8,8']);
  });

  test("reach, by the server's mapping, the partition that publish gives them", async () => {
    const parse = { ...settings.parse, key: 'device' };
    await createJob('fleet', 2, { ...suite.at, ...settings, parse });
    const devices = Array.from({ length: 30 }, (_, at) => `${at % 2 ? 'pump' : 'kühler'}-${at}`);
    for (const device of devices) {
      await suite.client().publish(`fleet.${device}`, JSON.stringify({ device, x: 1, y: 1 }));
    }
    const rows = devices.map((device) => `${device},2,2\n`);
    await publish('fleet', Readable.from(['device,x,y\n', ...rows]), suite.at);
    expect(await suite.drained('fleet')).toMatchObject({ weight: 30, unfinished: 0 });
  });

  test('publish through the MQTT gateway', async () => {
    const job = await suite.job(settings);
    const client = await connectAsync(`mqtt://127.0.0.1:${mqttPort}`, { reconnectPeriod: 0 });
    for (const x of [1, 2]) {
      await client.publishAsync(`probi/${job}/3/pump-7`, `{"x":${x},"y":0}`, { qos: 1 });
    }
    await client.endAsync();
    await until('both messages', async () => (await suite.gathered(job)).lag[3] === 2);
    expect(described((await suite.drained(job)).summary)).toEqual(['pump-7: 1,0 2,0']);
  });
});
