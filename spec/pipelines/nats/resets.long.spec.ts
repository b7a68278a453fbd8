// A partition's log that was made anew, lost its end, or came back from a backup.
import { Kvm } from '@nats-io/kv';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createJob, jobStatus, runWorker } from '../../../pipelines/nats.js';
import { positionAfterReset } from '../../../pipelines/nats/job/bookmark.js';
import { withJob } from '../../../pipelines/nats/job/job.js';
import { stateFromBytes, stateToBytes } from '../../../pipelines/nats/job/partitionState.js';
import { until } from '../../support/launch.js';
import { commandLauncher, serverForSuite } from '../../support/natsJobs.js';
import { describeWithProgram } from '../../support/needs.js';

const WARNING = 'the log of partition 0 began anew or lost its end';

describeWithProgram('nats-server')('a log that was reset', () => {
  const suite = serverForSuite();
  const start = commandLauncher();
  const send = (job: string, count: number) =>
    Promise.all(
      Array.from({ length: count }, (_, at) => suite.client().publish(`probi.${job}.0`, `${at}`)),
    );

  async function jobThatCounted(count: number) {
    const job = await suite.job({ partitions: 1 });
    await send(job, count);
    await suite.drained(job);
    return job;
  }

  async function makeAnew(job: string) {
    await (await suite.manager()).streams.delete(`PROBI_${job}_0`);
    const notes: string[] = [];
    await createJob(job, 2, { ...suite.at, partitions: 1, onNote: (note) => notes.push(note) });
    expect(notes).toEqual(['warning: the log of partition 0 was missing, and begins anew']);
  }

  test.each([20, 100, 120])('is read from its start: %i messages after 100', async (count) => {
    const job = await jobThatCounted(100);
    await makeAnew(job);
    await send(job, count);
    expect(await suite.gathered(job)).toMatchObject({ lag: [count], resets: [1], caughtUp: false });
    const result = await suite.drained(job);
    expect(result).toMatchObject({ weight: 100 + count, lag: [0], lost: [0], resets: [1] });
    expect(result.notes.join()).toContain(WARNING);
    await send(job, 1);
    expect(await suite.drained(job)).toMatchObject({ weight: 101 + count, resets: [1] });
  });

  test('is noticed from a state of the first release, and told by the commands', async () => {
    const job = await jobThatCounted(100);
    const bucket = await new Kvm(suite.nats).open(`probi_${job}_state`);
    const state = stateFromBytes((await bucket.get('state.0'))!.value);
    await bucket.put(
      'state.0',
      stateToBytes({ ...state, readUntil: undefined, resets: undefined }),
    );
    expect(await suite.gathered(job)).toMatchObject({ resets: [0] });
    await makeAnew(job);
    await send(job, 120);
    await suite.drained(job);
    const probi = (...args: string[]) => start([...args, '--server', suite.server.url]).ended;
    const { stdout, stderr } = await probi('gather', job, '--once');
    expect(JSON.parse(stdout)).toMatchObject({ rows: 220, resets: [1] });
    expect(stderr).toContain(WARNING);
    expect((await probi('job', 'show', job)).stdout).toContain(WARNING);
  });

  test('is noticed by a running worker, and what retention took from it is counted', async () => {
    const job = await suite.job({ partitions: 1 });
    const stop = new AbortController();
    const done = runWorker(job, { ...suite.at, commitEvery: '100ms', signal: stop.signal });
    onTestFinished(() => (stop.abort(), done));
    const partition = async () => (await jobStatus(job, suite.at)).partitions[0];
    await send(job, 100);
    await until('100 rows', async () => (await partition()).rows === 100);
    await makeAnew(job);
    await send(job, 120);
    await until('220 rows', async () => (await partition()).rows >= 220);
    expect(await partition()).toMatchObject({ rows: 220, lost: 0, resets: 1 });
    stop.abort();
    await done;
    await makeAnew(job);
    await send(job, 130);
    await (await suite.manager()).streams.purge(`PROBI_${job}_0`, { seq: 121 });
    expect(await suite.drained(job)).toMatchObject({ weight: 230, lost: [120], resets: [2] });
  });

  test.each([10, 70])('is read from where it lost its end, with %i new messages', async (count) => {
    const job = await jobThatCounted(60);
    const stream = join(suite.server.folder, 'jetstream', '$G', 'streams', `PROBI_${job}_0`);
    const backup = join(suite.server.folder, job);
    async function whileStopped(change: () => void) {
      await suite.server.kill('SIGTERM');
      change();
      await suite.server.start();
      await until('the connection', () => suite.nats.rtt().then(() => true));
    }
    await whileStopped(() => cpSync(stream, backup, { recursive: true }));
    await send(job, 40);
    expect(await suite.drained(job)).toMatchObject({ weight: 100, resets: [0] });
    await whileStopped(() => {
      rmSync(stream, { recursive: true });
      cpSync(backup, stream, { recursive: true });
    });
    await send(job, count);
    expect(await suite.drained(job)).toMatchObject({ weight: 100 + count, lost: [0], resets: [1] });
  });

  test('is not one that a restore has only given a later time of creation', async () => {
    await withJob(await jobThatCounted(5), suite.at, async (job) => {
      const log = await job.streamInfo(0);
      const readUntil = Date.parse(log.state.last_ts);
      const restored = { ...log, created: new Date(readUntil + 60_000).toISOString() };
      expect(
        await positionAfterReset(job, 0, restored, { position: 5, readUntil }),
      ).toBeUndefined();
    });
  });
});
