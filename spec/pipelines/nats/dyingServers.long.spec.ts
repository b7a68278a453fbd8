// What a client meets when a server of a cluster dies, played by a proxy before a single server.
import { createHook } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { publish, runWorker } from '../../../pipelines/nats.js';
import { withJob } from '../../../pipelines/nats/job/job.js';
import { runPartition } from '../../../pipelines/nats/worker/partitionRun.js';
import { until } from '../../support/launch.js';
import { serverForSuite } from '../../support/natsJobs.js';
import { startProxy, type Sent } from '../../support/natsProxy.js';
import { describeWithProgram } from '../../support/needs.js';

/** Only a guard against the stalls, which never end. */
const GIVE_UP_MS = 30_000;

describeWithProgram('nats-server')('when a server dies', () => {
  const suite = serverForSuite();

  async function through(intercept: (sent: Sent) => unknown) {
    const proxy = await startProxy(suite.server.port, intercept);
    onTestFinished(proxy.close);
    return { server: proxy.server };
  }

  async function weightThrough(intercept: (sent: Sent) => unknown) {
    const job = await suite.job({ partitions: 1 });
    await publish(job, Readable.from(['1\n2\n3\n']), suite.at);
    const signal = AbortSignal.timeout(GIVE_UP_MS);
    await runWorker(job, { ...(await through(intercept)), drain: true, signal });
    return (await suite.gathered(job)).weight;
  }

  test('a worker asks again while a request for a consumer is unanswered', async () => {
    // Only a request that comes before the last one has timed out gets a living server.
    let askedAt = -Infinity;
    const weight = await weightThrough(({ subject }) => {
      if (!subject.includes('CONSUMER.CREATE')) return false;
      const since = performance.now() - askedAt;
      askedAt = performance.now();
      return since > 4000;
    });
    expect(weight).toBe(3);
  });

  test('a worker gives up a consumer that went with the connection', async () => {
    let dead: string | undefined;
    const weight = await weightThrough(({ subject, disconnect }) => {
      if (!dead && subject.includes('MSG.NEXT')) {
        dead = subject.split('.').at(-1);
        setTimeout(disconnect, 100);
      }
      return dead && subject.endsWith(dead);
    });
    expect(dead).toBeDefined();
    expect(weight).toBe(3);
  });

  test('publish sends again what is acknowledged as a duplicate with sequence 0', async () => {
    const job = await suite.job({ partitions: 1 });
    let dropped: string | undefined;
    const at = await through(({ text, answer }) => {
      const id = /Nats-Msg-Id: (\S+)/.exec(text)?.[1];
      // The id stays known, although its message was never stored.
      if (!id || id !== (dropped ??= id)) return false;
      answer({ stream: `PROBI_${job}_0`, seq: 0, duplicate: true });
      return true;
    });
    const published = await publish(job, Readable.from(['1\n2\n3\n']), at);
    expect(published).toMatchObject({ rows: 3, messages: 1, duplicates: 0 });
    expect(await suite.drained(job)).toMatchObject({ weight: 3, duplicates: 0 });
  });

  test.each(['CONSUMER.CREATE', 'MSG.NEXT'])(
    'a partition that is given up at %s leaves no timer or consumer',
    async (request) => {
      const name = await suite.job({ partitions: 1 });
      const stop = new AbortController();
      const at = await through(({ subject }) => void (subject.includes(request) && stop.abort()));
      const timers = new Map<number, NodeJS.Timeout>();
      const hook = createHook({
        init(id, type, _, timer) {
          if (type !== 'Timeout') return;
          const isOurs = /ix\/.*sleep|logConsumer/.test(callerOfTimer());
          if (isOurs) timers.set(id, timer as NodeJS.Timeout);
        },
      }).enable();
      onTestFinished(() => void hook.disable());
      await withJob(name, at, async (job) => {
        await runPartition(job, 0, 1000, stop.signal, () => undefined);
        expect(timers.size).toBeGreaterThan(0);
        expect([...timers.values()].filter((timer) => !timer['_destroyed'])).toEqual([]);
        // Well before the server would remove an idle consumer by itself.
        const isClean = async () => (await job.streamInfo(0)).state.consumer_count === 0;
        await until('the consumer to go', isClean, 15_000);
      });
    },
  );
});

function callerOfTimer() {
  const frames = new Error().stack!.split('\n').slice(1);
  return frames.find((frame) => !/node:|<anonymous>\)|dyingServers/.test(frame)) ?? '';
}
