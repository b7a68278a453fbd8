import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { createJob, publish } from '../../../pipelines/nats.js';
import { bin, probi, scratchFolder } from '../../support/cli.js';
import { until } from '../../support/launch.js';
import { startMosquitto } from '../../support/mosquitto.js';
import { startServer } from '../../support/natsServer.js';
import { describeWithProgram, findProgram } from '../../support/needs.js';
import { launchInTest, rows, startWatch } from '../../support/process.js';

const file = scratchFolder();

/** The endpoints of a command, once it has named them. */
async function endpointsOf(run: { stderr: string }) {
  const [, url] = await until('an address', () => /metrics at (\S+)\/metrics/.exec(run.stderr));
  const text = async () => (await fetch(`${url}/metrics`)).text();
  const samples = async (): Promise<Record<string, number>> => {
    const lines = [...(await text()).matchAll(/^probi_(\S+) (\S+)$/gm)];
    return Object.fromEntries(lines.map(([, name, value]) => [name, Number(value)]));
  };
  return {
    url,
    text,
    samples,
    reaches: (name: string, value: number) =>
      until(`${name} ${value}`, async () => (await samples())[name] === value),
    /** Waits for this status, and gives the words that come with it. */
    health: (status: number) =>
      until(`status ${status}`, async () => {
        const response = await fetch(`${url}/healthz`);
        return response.status === status ? response.text() : undefined;
      }),
  };
}

async function watchSome(...flags: string[]) {
  const watcher = startWatch(['-k', 2, '--time', 't', '--every', 4, '--metrics', 0, ...flags]);
  const lines = [0, 1, 'NA', 2, 100, 101].map((x) => `${Date.now() - 60_000},${x}\n`);
  watcher.child.stdin.write(`t,x\n${lines.join('')}`);
  const endpoints = await endpointsOf(watcher);
  await endpoints.reaches('rows_total', 5);
  return endpoints;
}

function expectPromtoolToPass(input: string) {
  const run = spawnSync(findProgram('promtool')!, ['check', 'metrics'], {
    input,
    encoding: 'utf8',
  });
  expect(run).toMatchObject({ status: 0, stdout: '', stderr: '' });
}

it('counts what a watcher has read, and how far it is behind', async () => {
  const { url, samples, health } = await watchSome('--checkpoint', file('a.ckpt'));
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  const found = await samples();
  expect(found).toMatchObject({
    healthy: 1,
    'skipped_rows_total{cause="missing"}': 1,
    'skipped_rows_total{cause="late"}': 0,
    nodes_total: 5,
    lag_nodes: 1,
    lost_total: 0,
    'cluster_share{cluster="0"}': 0.75,
    'cluster_cost{cluster="1"}': 0,
  });
  expect(found.cost).toBeCloseTo(2);
  expect(found.lag_seconds).toBeGreaterThanOrEqual(60);
  expect(found.last_reading_age_seconds).toBeGreaterThanOrEqual(0);
  expect(found.checkpoint_age_seconds).toBeGreaterThanOrEqual(0);
  expect(await health(200)).toBe('ok\n');
});

it('answers to the host names that it is given, and to no other', async () => {
  const { url } = await watchSome('--allow-host', 'probi');
  const statusFor = async (host: string) => {
    const [response] = await once(
      request(`${url}/healthz`, { headers: { host } }).end(),
      'response',
    );
    return response.resume().statusCode;
  };
  expect([await statusFor('probi:7763'), await statusFor('other')]).toEqual([200, 403]);
  expect(probi(['watch', '-k', 1, '--metrics', new URL(url).port], '1\n')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the port is in use'),
  });
});

describeWithProgram('promtool')('the metrics of a watcher', () => {
  it('pass promtool', async () => {
    expectPromtoolToPass(await (await watchSome('--checkpoint', file('b.ckpt'))).text());
  });
});

describeWithProgram('mosquitto')('the health of a watcher', () => {
  it('fails while the broker is down', async () => {
    const broker = await startMosquitto();
    const { health } = await endpointsOf(startWatch([broker.url, '-k', 2, '--metrics', 0]));
    await health(200);
    await broker.restart('SIGTERM', async () => expect(await health(503)).toContain(broker.url));
    await health(200);
  });
});

describeWithProgram('nats-server')('the metrics of a job', () => {
  describeWithProgram('promtool')('in a worker and in gather', () => {
    it('count each partition, pass promtool, and fail while the server is down', async () => {
      const server = await startServer();
      onTestFinished(() => server.remove());
      await createJob('fleet', 2, { server: server.url, partitions: 1, nodeSize: 2 });
      await publish('fleet', file('rows.csv', rows(0, 41)), { server: server.url });
      const both = await Promise.all(
        ['worker', 'gather'].map((command) => {
          const args = [bin, command, 'fleet', '--server', server.url, '--metrics', 0];
          return endpointsOf(launchInTest(process.execPath, args));
        }),
      );
      for (const { reaches, samples, text, health } of both) {
        await reaches('rows_total{partition="0"}', 41);
        await reaches('lag_messages{partition="0"}', 0);
        const found = await samples();
        expect(found['skipped_rows_total{partition="0",cause="remainder"}']).toBe(0);
        expect(found['checkpoint_age_seconds{partition="0"}']).toBeGreaterThanOrEqual(0);
        expect(found['last_reading_age_seconds{partition="0"}']).toBeGreaterThanOrEqual(0);
        expectPromtoolToPass(await text());
        await health(200);
      }
      expect(await both[1].text()).toContain('probi_cluster_share{cluster="0"}');
      await server.kill('SIGTERM');
      for (const { health } of both) expect(await health(503)).toContain(String(server.port));
      await server.start();
      for (const { health } of both) await health(200);
    });
  });
});
