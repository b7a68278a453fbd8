// Jobs on servers and accounts that have limits.
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { createJob, jobStatus, publish, runWorker } from '../../../pipelines/nats.js';
import { withJob } from '../../../pipelines/nats/job/job.js';
import { StateStore } from '../../../pipelines/nats/job/stateStore.js';
import { until } from '../../support/launch.js';
import { simulatedFleet } from '../../support/natsFleet.js';
import { startProxy } from '../../support/natsProxy.js';
import { startServer } from '../../support/natsServer.js';
import { describeWithProgram } from '../../support/needs.js';

const account = (limits: string) =>
  `accounts { A { jetstream { ${limits} }, users: [{ user: a, password: a }] } }\nno_auth_user: a`;
const PROGRESS = { position: 0, lost: 0, rows: 0, skipped: 0, duplicates: 0 };
const FULL = /the account has reached its storage limit \(max_file\) of 1,048,576 bytes/;

async function serve(config: string, limits = '') {
  const server = await startServer(config, { limits });
  const nats = await connect({ servers: server.url });
  onTestFinished(() => nats.close().then(server.remove));
  const at = { server: server.url };
  const { streams } = await jetstreamManager(nats);
  const status = async () => (await jobStatus('j', at)).partitions[0];
  return {
    at,
    port: server.port,
    client: jetstream(nats),
    streams,
    status,
    send: (rows: number, seed = 1) =>
      publish('j', Readable.from([simulatedFleet(rows, 10, seed)]), at),
    drain: () => runWorker('j', { ...at, drain: true }).then(status),
    /** Another stream takes all of the account's room but so much. */
    async fill(leaving: number) {
      await streams.add({ name: 'other', subjects: ['other'] });
      const manager = await jetstreamManager(nats);
      const spare = async () => 2 ** 20 - leaving - (await manager.getAccountInfo()).storage;
      for (let bytes; (bytes = await spare()) > 0;) {
        const size = Math.min(bytes, nats.info!.max_payload);
        await jetstream(nats).publish('other', new Uint8Array(size));
      }
    },
  };
}

describeWithProgram('nats-server')('limits', () => {
  test.each([
    ['a new job', 2, '1MB'],
    ['a job of the first release', 1, '1MB'],
    ['a job whose state is an object', 2, '4KB'],
  ])('the last commit of %s survives a full account', async (_, history, payload) => {
    const config = `${account('max_file: 1MB')}\nmax_payload: ${payload}`;
    const { at, streams, send, drain, fill, status } = await serve(config);
    await createJob('j', 2, { ...at, partitions: 1 });
    if (history === 1) await streams.update('KV_probi_j_state', { max_msgs_per_subject: 1 });
    await send(100);
    await drain();
    await streams.purge('PROBI_j_0');
    await send(1500, 2);
    await fill(5000);
    await expect(drain()).rejects.toThrow(FULL);
    await expect(drain()).rejects.toThrow(FULL);
    expect(await status()).toMatchObject({ rows: 100, lost: 0 });
    await streams.delete('other');
    expect(await drain()).toMatchObject({ rows: 1600, lost: 0, lag: 0 });
  });

  test('a worker that does not drain names the limit, and waits for room', async () => {
    const { at, streams, send, fill, status } = await serve(account('max_file: 1MB'));
    await createJob('j', 2, { ...at, partitions: 1 });
    await send(1500);
    await fill(5000);
    const notes: string[] = [];
    const stop = new AbortController();
    let trouble: string | undefined;
    const done = runWorker('j', {
      ...at,
      signal: stop.signal,
      onNote: (note) => notes.push(note),
      onHealth: (latest) => (trouble = latest),
    });
    await until('the note', () => FULL.test(notes.join()));
    expect(trouble).toMatch(FULL);
    await streams.delete('other');
    await until('the commit', async () => (await status()).rows === 1500);
    await until('health', () => trouble === undefined);
    stop.abort();
    await done;
  });

  test('publish names the limit, and a refused last message does not stall the job', async () => {
    const { at, streams, send, drain, fill } = await serve(account('max_file: 1MB'));
    await createJob('j', 2, { ...at, partitions: 1 });
    await send(100);
    await fill(5000);
    await expect(send(1500, 2)).rejects.toThrow(FULL);
    await streams.delete('other');
    expect(await drain()).toMatchObject({ rows: 100, lag: 0 });
    await send(1500, 2);
    expect(await drain()).toMatchObject({ rows: 1600, lag: 0 });
  });

  test('max_bytes_required is named, and met by maxBytes', async () => {
    const { at, streams, send, drain } = await serve(account('max_bytes_required: true'));
    await expect(createJob('j', 2, at)).rejects.toThrow(/max_bytes_required.*--max-bytes/);
    expect(await streams.names().next()).toEqual([]);
    await createJob('j', 2, { ...at, partitions: 1, maxBytes: 1e6 });
    await send(100);
    expect(await drain()).toMatchObject({ rows: 100 });
  });

  test('max_streams is named, and no half of a job is left', async () => {
    const { at, streams } = await serve(account('max_streams: 5'));
    await expect(createJob('j', 2, at)).rejects.toThrow('max_streams');
    expect(await streams.names().next()).toEqual([]);
  });

  test('a short duplicate_window is taken as it is', async () => {
    const { at, send, drain } = await serve('', 'duplicate_window: "1m"');
    await createJob('j', 2, { ...at, partitions: 1 });
    await send(100);
    expect(await send(100)).toMatchObject({ duplicates: 100 });
    expect(await drain()).toMatchObject({ rows: 100 });
  });

  test.each([256, 4])('no fetch passes a max_request_batch of %i', async (most) => {
    const { at, port, client, status } = await serve('', `max_request_batch: ${most}`);
    await createJob('j', 2, { ...at, partitions: 1 });
    await Promise.all(Array.from({ length: 600 }, (_, n) => client.publish('probi.j.0', `${n}`)));
    const batches: number[] = [];
    const proxy = await startProxy(port, ({ subject, text }) => {
      if (subject.includes('MSG.NEXT')) batches.push(JSON.parse(text).batch);
    });
    onTestFinished(proxy.close);
    await runWorker('j', { server: proxy.server, drain: true });
    expect(Math.max(...batches)).toBe(most);
    expect(await status()).toMatchObject({ rows: 600 });
  });

  test.each([2 ** 20, 2 ** 14])('no state is read back as more than %i bytes', async (most) => {
    const { at, port } = await serve(`max_payload: ${most}`);
    await createJob('j', 2, { ...at, partitions: 1 });
    // A reader of objects must not need a consumer, which may be placed on a dead server.
    const proxy = await startProxy(port, ({ subject }) => subject.includes('CONSUMER'));
    onTestFinished(proxy.close);
    await withJob('j', { server: proxy.server }, async (job) => {
      const store = new StateStore(job, 0);
      for (const [size, isObject] of [
        [0.75 * most - 1024, false],
        [most - 1100, true],
      ] as const) {
        const bytes = Buffer.alloc(size, 'state');
        await store.commit(await store.latest(), PROGRESS, bytes);
        const commit = await store.latest();
        expect(typeof commit.state!.checkpoint === 'string').toBe(isObject);
        expect(bytes.equals((await store.checkpointOf(commit))!)).toBe(true);
      }
    });
    expect(proxy.largestAnswer).toBeGreaterThan(0.9 * most);
    expect(proxy.largestAnswer).toBeLessThanOrEqual(most);
  });
});
