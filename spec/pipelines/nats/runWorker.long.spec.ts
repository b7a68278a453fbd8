import { Objm } from '@nats-io/obj';
import { Readable } from 'node:stream';
import { lastValueFrom, of } from 'rxjs';
import { afterEach, expect, test } from 'vitest';
import { parse, realizations, toNodes } from '../../../pipelines/index.js';
import { createJob, deleteJob, jobStatus, publish, runWorker } from '../../../pipelines/nats.js';
import { withJob } from '../../../pipelines/nats/job/job.js';
import { StateStore } from '../../../pipelines/nats/job/stateStore.js';
import { summarizeNodes } from '../../support/summarizeNodes.js';
import { simulatedFleet } from '../../support/natsFleet.js';
import { serverForSuite } from '../../support/natsJobs.js';
import { until } from '../../support/launch.js';
import { describeWithProgram } from '../../support/needs.js';

describeWithProgram('nats-server')('runWorker', () => {
  const suite = serverForSuite();
  const send = (job: string, text: string) => publish(job, Readable.from([text]), suite.at);
  const stops: (() => Promise<unknown>)[] = [];
  afterEach(() => Promise.allSettled(stops.splice(0).map((stop) => stop())));

  function startWorker(job: string, options = {}) {
    const control = new AbortController();
    const done = runWorker(job, { ...suite.at, ...options, signal: control.signal });
    done.catch(() => undefined);
    const stop = () => (control.abort(), done);
    stops.push(stop);
    return { done, stop };
  }

  const weighs = (job: string, weight: number) =>
    until(`weight ${weight}`, async () => (await suite.gathered(job)).weight === weight);

  test('gives the summary of an unbroken single process, bit for bit, across restarts', async () => {
    const job = await suite.job({
      partitions: 1,
      size: 100,
      nodeSize: 3,
      parse: { key: 'device' },
    });
    const parts = [1, 2, 3].map((seed) => simulatedFleet(2000, 7, seed));
    for (const part of parts) {
      await send(job, part);
      await suite.drained(job);
    }
    const single = await lastValueFrom(
      of(parts.map((part, at) => (at ? part.slice(part.indexOf('\n') + 1) : part)).join('')).pipe(
        parse({ key: 'device' }),
        toNodes(3),
        summarizeNodes(2, { size: 100 }),
      ),
    );
    expect((await suite.gathered(job)).summary.nodes).toEqual(single.nodes);
  });

  test('shares the partitions fairly as workers join and leave', async () => {
    const job = await suite.job({ partitions: 5 });
    const shares = (expected: number[]) =>
      until(`shares of ${expected}`, async () => {
        const { workers, partitions } = await jobStatus(job, suite.at);
        const held = workers.map((id) => partitions.filter(({ worker }) => worker === id).length);
        return String(held) === String(expected);
      });
    // With so long a lease, only a handover can move a partition.
    const first = startWorker(job, { lease: '5m' });
    await shares([5]);
    await send(job, simulatedFleet(1000, 10));
    startWorker(job, { lease: '5m' });
    startWorker(job, { lease: '5m' });
    await shares([2, 2, 1]);
    await first.stop();
    await send(job, simulatedFleet(500, 10));
    await shares([3, 2]);
    await weighs(job, 1500);
  });

  test('refuses a commit that builds on a replaced one', async () => {
    const name = await suite.job({ partitions: 1 });
    await withJob(name, suite.at, async (job) => {
      const store = new StateStore(job, 0);
      const stale = await store.latest();
      await send(name, '1\n2\n');
      await suite.drained(name);
      const progress = { position: 0, lost: 0, rows: 0, skipped: 0, duplicates: 0 };
      expect(await store.commit(stale, progress, new Uint8Array(2 ** 21))).toBeUndefined();
    });
    expect((await suite.gathered(name)).weight).toBe(2);
  });

  test('keeps state over 1 MiB in the object store, and only the latest object', async () => {
    const job = await suite.job({ partitions: 1, size: 100_000 });
    const objects = await new Objm(suite.nats).open(`probi_${job}_0`);
    await objects.putBlob({ name: 'left by a killed worker' }, new Uint8Array(2 ** 20));
    for (const round of [1, 2, 3]) {
      await send(job, simulatedFleet(45_000, 10, round));
      expect((await suite.drained(job)).weight).toBe(45_000 * round);
    }
    const [{ checkpointBytes }] = (await jobStatus(job, suite.at)).partitions;
    expect(checkpointBytes).toBeGreaterThan(2 ** 20);
    expect((await objects.list()).map(({ size }) => size)).toEqual([checkpointBytes]);
    expect((await objects.status()).size).toBeLessThan(1.01 * checkpointBytes);
  });

  test('reports what retention removed, before, between and after what it read', async () => {
    const job = await suite.job({ partitions: 1 });
    const { streams } = await suite.manager();
    const stream = `PROBI_${job}_0`;
    const sendEach = async (count: number) => {
      for (let at = 0; at < count; at++) await suite.client().publish(`probi.${job}.0`, `${at}`);
    };
    await sendEach(10);
    await streams.purge(stream, { seq: 4 });
    await streams.deleteMessage(stream, 6);
    expect((await suite.gathered(job)).lost).toEqual([3]);
    const first = await suite.drained(job);
    expect(first).toMatchObject({ weight: 6, lost: [4], lag: [0] });
    expect(first.notes.join()).toContain('partition 0 lost 3 messages (1 to 3)');
    await sendEach(5);
    await streams.purge(stream);
    expect(await suite.drained(job)).toMatchObject({ weight: 6, lost: [9], lag: [0] });
  });

  test('reports nothing when retention removes what has been read', async () => {
    const job = await suite.job({ partitions: 1 });
    await send(job, '1\n2\n');
    await suite.drained(job);
    await (await suite.manager()).streams.purge(`PROBI_${job}_0`);
    await send(job, '3\n');
    expect(await suite.drained(job)).toMatchObject({ weight: 3, lost: [0] });
  });

  test('skips and counts what devices get wrong, and goes on', async () => {
    const job = await suite.job({ partitions: 1, parse: { columns: ['x', 'y'] } });
    const bad = ['{"other":1}', '1,2,3,4,5', '{"x":', '{"x":"hot","y":1}', '{"x":1e999,"y":1}'];
    const cut = Buffer.from('\x89PROBI-B\x01\xff', 'latin1');
    for (const payload of [...bad, cut, '{"y":2,"x":1}', ...bad, '{"x":3,"y":4}']) {
      await suite.client().publish(`probi.${job}.0`, payload);
    }
    const { summary, skipped, notes } = await suite.drained(job);
    expect(summary.nodes.flatMap(realizations).join(' ')).toBe('1,2 3,4');
    expect(skipped).toBe(11);
    expect(notes.join()).toContain('partition 0 has skipped');
  });

  test('gives all partitions the same columns, in whatever order devices name them', async () => {
    const job = await suite.job();
    const payloads = ['{"x":1,"y":1}', '{"y":1,"x":1}', '{"y":1,"x":1}', '{"x":1,"y":1}'];
    await suite.client().publish(`probi.${job}.0`, '{"x":1,"y":1}');
    startWorker(job);
    await weighs(job, 1);
    await suite.client().publish(`probi.${job}.1`, '{"battery":3}');
    for (const [partition, payload] of payloads.entries()) {
      await suite.client().publish(`probi.${job}.${partition}`, payload.replace('"y":1', '"y":2'));
    }
    await weighs(job, 5);
    const { summary, skipped } = await suite.gathered(job);
    expect(summary.nodes.flatMap(realizations).sort().join(' ')).toBe('1,1 1,2 1,2 1,2 1,2');
    expect(skipped).toBe(1);
  });

  test('reads each message at once, and bare rows in the order of the columns', async () => {
    const [single, pairs] = [await suite.job(), await suite.job({ partitions: 1 })];
    await suite.client().publish(`probi.${single}.2`, '21.5');
    expect((await suite.drained(single)).weight).toBe(1);
    await send(pairs, 'x,y\n1,2\n');
    for (const payload of ['{"y":4,"x":3}', '5,6', '[7,8]']) {
      await suite.client().publish(`probi.${pairs}.0`, payload);
    }
    const { summary } = await suite.drained(pairs);
    expect(summary.nodes.flatMap(realizations).join(' ')).toBe('1,2 3,4 5,6 7,8');
  });

  test('stops at a batch from a later release, which it must not skip', async () => {
    const job = await suite.job({ partitions: 1 });
    await suite.client().publish(`probi.${job}.0`, Buffer.from('\x89PROBI-B\x02', 'latin1'));
    await expect(suite.drained(job)).rejects.toThrow(/message 1 of partition 0.*upgrade probi/);
  });

  test('shares a window of nodes out among the partitions', async () => {
    const job = await suite.job({ window: 400 });
    await send(job, simulatedFleet(2000, 10));
    expect((await suite.drained(job)).weight).toBe(400);
  });

  test('waits out a restart of the server', async () => {
    const job = await suite.job();
    startWorker(job);
    await send(job, simulatedFleet(100, 10));
    await weighs(job, 100);
    await suite.server.kill('SIGTERM');
    await suite.server.start();
    await send(job, simulatedFleet(50, 10));
    await weighs(job, 150);
  });

  test('stops when its job is deleted, and leaves a new job of that name alone', async () => {
    const job = await suite.job();
    const { done } = startWorker(job);
    await send(job, '1\n2\n');
    await weighs(job, 2);
    await deleteJob(job, suite.at);
    await createJob(job, 3, suite.at);
    await send(job, '7,7\n');
    await expect(done).rejects.toThrow(`the job ${job} has been deleted`);
    expect((await suite.drained(job)).weight).toBe(1);
  });
});
