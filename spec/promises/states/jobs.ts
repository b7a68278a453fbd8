// What a job keeps on a NATS server: its record, each partition's state, and its log.
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { connect } from '@nats-io/transport-node';
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import {
  deviceAt,
  outline,
  pick,
  pointAt,
  run,
  span,
  text,
  timeAt,
  type Build,
  type Place,
  type Scenario,
} from './scenario.js';

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');
const row = (at: number) => `${timeAt(at)},${deviceAt(at)},${pointAt(at)}`;
const record = (at: number) =>
  JSON.stringify({ y: pointAt(at)[1], x: pointAt(at)[0], device: 'c', time: timeAt(at) });
const FIRST_FILE = [...span(0, 41, row), `${timeAt(41)},a,,1`];

/** Makes a job of one partition, and runs `work` with short ways to use it. */
async function withJob<Result>(
  build: Build,
  { server, file }: Place,
  settings: object,
  work: (job: any) => Promise<Result>,
) {
  const name = `job${randomUUID().slice(0, 8)}`;
  await build.nats.createJob(name, 2, { server, partitions: 1, ...settings });
  const nats = await connect({ servers: server });
  const { streams } = await jetstreamManager(nats);
  const stream = `PROBI_${name}_0`;
  const subject = `probi.${name}.0`;
  return work({
    bucket: await new Kvm(nats).open(`probi_${name}_state`),
    send: (payload: string | Uint8Array, device = '') =>
      jetstream(nats).publish(device ? `${subject}.${device}` : subject, payload),
    publish(fileName: string, rows: string[]) {
      writeFileSync(file(fileName), text(['time,device,x,y', ...rows]));
      return build.nats.publish(name, file(fileName), { server });
    },
    message: async (seq: number) => (await streams.getMessage(stream, { seq }))!.data,
    length: async () => (await streams.info(stream)).state.last_seq,
    empty: () => streams.purge(stream),
    drain: () => build.nats.runWorker(name, { server, drain: true }),
    gather: () => run(build, ['gather', name, '--once', '--server', server]).lines[0],
  }).finally(() => nats.close());
}

function jobScenario(settings: object): Scenario {
  async function finish(job: any, firstBatch: Uint8Array) {
    await job.send(firstBatch);
    // Only the saved header of this device says which field is which.
    await job.send(`0,5;d;${timeAt(60)};0,25`, 'd');
    await job.send([61, 63].map(record).join('\n'), 'c');
    await job.drain();
    const line = job.gather();
    const counts = pick(line, 'nodes rows skipped unfinished duplicates lag lost');
    // The state knows the first file, so publishing it again adds nothing.
    await job.publish('first.csv', FIRST_FILE);
    await job.drain();
    return { ...counts, ...outline(line), again: pick(job.gather(), 'nodes rows skipped') };
  }
  return {
    freeze: (build, place) =>
      withJob(build, place, settings, async (job) => {
        await job.publish('first.csv', FIRST_FILE);
        const firstBatch = await job.message(1);
        await job.send(firstBatch);
        await job.send(record(41), 'c');
        await job.send('{"device":"c","x":', 'c');
        await job.send(`y;device;time;x\n0,75;d;${timeAt(42)};0,5`, 'd');
        await job.drain();
        const position = await job.length();
        const values = {};
        for (const key of ['job', 'columns', 'state.0'])
          values[key] = base64((await job.bucket.get(key)).value);
        await job.publish('second.csv', span(41, 60, row));
        const unread = await Promise.all(span(position + 1, (await job.length()) + 1, job.message));
        const stored = {
          values,
          position,
          firstBatch: base64(firstBatch),
          unread: unread.map(base64),
        };
        const json = `${JSON.stringify(stored, null, 2)}\n`;
        return { files: { json }, outcome: await finish(job, firstBatch) };
      }),
    resume: (build, place, { json }) =>
      withJob(build, place, settings, async (job) => {
        const { values, position, firstBatch, unread } = JSON.parse(json.toString());
        for (const key in values) await job.bucket.put(key, Buffer.from(values[key], 'base64'));
        // What the state has counted is gone from the log, as after its retention.
        for (let seq = 0; seq < position; seq++) await job.send('');
        await job.empty();
        for (const batch of unread) await job.send(Buffer.from(batch, 'base64'));
        return finish(job, Buffer.from(firstBatch, 'base64'));
      }),
  };
}

export const jobs = {
  'job-by-key': jobScenario({ nodeSize: 4, size: 8, parse: { key: 'device' } }),
  'job-by-window': jobScenario({
    nodeSize: '4s',
    halfLife: '1m',
    standardize: true,
    parse: { key: 'device', time: 'time' },
  }),
  'job-without-keys': jobScenario({ nodeSize: 3, parse: { columns: ['x', 'y'] } }),
};
