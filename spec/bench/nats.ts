// Workers beside a consumer that only reads, on one nats-server and simulated readings.
import { jetstream } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createJob, deleteJob, jobStatus, publish } from '../../pipelines/nats.js';
import { withJob } from '../../pipelines/nats/job/job.js';
import { progressOf } from '../../pipelines/nats/job/jobStatus.js';
import { partitionOf } from '../../pipelines/nats/job/jobNames.js';
import { simulatedFleet } from '../support/natsFleet.js';
import { launch, until, type Launched } from '../support/launch.js';
import { natsServerPath, startServer } from '../support/natsServer.js';
import { printTable } from './contest.js';

if (!natsServerPath) {
  console.log('Skipped: nats-server is not installed.\n');
  process.exit();
}

const JOB = 'bench';
const PARTITIONS = 4;
const PATIENCE_MS = 600_000;
const bin = fileURLToPath(new URL('../../dist/bin/probi.cjs', import.meta.url));
const TELL_CPU = `process.on('SIGUSR2',()=>console.log(JSON.stringify(process.cpuUsage())))`;

const server = await startServer();
const at = { server: server.url };
const nats = await connect({ servers: server.url });
const folder = mkdtempSync(join(tmpdir(), 'probi-bench-'));
const whole = (value: number) => Math.round(value).toLocaleString('en-US');
const seconds = ({ user, system }: NodeJS.CpuUsage) => (user + system) / 1e6;

interface Load {
  readonly readings: number;
  fill(): Promise<unknown>;
}

function fromFile(readings: number, devices: number): Load {
  const path = join(folder, `${readings}-${devices}.csv`);
  writeFileSync(path, simulatedFleet(readings, devices));
  return { readings, fill: () => publish(JOB, path, at) };
}

function fromDevices(readings: number, devices: number): Load {
  const rows = simulatedFleet(readings, devices).trimEnd().split('\n').slice(1);
  const client = jetstream(nats, { timeout: 60_000 });
  const send = (row: string) => {
    const [device, x, y, z] = row.split(',');
    const subject = `probi.${JOB}.${partitionOf(device, PARTITIONS)}`;
    return client.publish(subject, `{"device":"${device}","x":${x},"y":${y},"z":${z}}`);
  };
  async function fill() {
    for (let from = 0; from < readings; from += 1000) {
      await Promise.all(rows.slice(from, from + 1000).map(send));
    }
  }
  return { readings, fill };
}

async function inJob<Result>(work: () => Promise<Result>) {
  const parse = { key: 'device', columns: ['x', 'y', 'z'] };
  await createJob(JOB, 10, { ...at, partitions: PARTITIONS, nodeSize: 10, parse });
  const result = await work();
  await deleteJob(JOB, at);
  return result;
}

async function onlyRead(load: Load) {
  await load.fill();
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  const read = async (partition: number) => {
    const consumer = await jetstream(nats).consumers.get(`PROBI_${JOB}_${partition}`);
    for await (const message of await consumer.consume()) if (message.info.pending === 0) break;
  };
  await Promise.all(Array.from({ length: PARTITIONS }, (_, partition) => read(partition)));
  return { wall: (performance.now() - start) / 1000, cpu: seconds(process.cpuUsage(cpu)) };
}

async function cpuOf(workers: Launched[]) {
  let total = 0;
  for (const worker of workers) {
    worker.stdout = '';
    worker.child.kill('SIGUSR2');
    total += seconds(await until('the CPU time', () => JSON.parse(worker.stdout)));
  }
  return total;
}

/** The workers sleep while the log fills, so the time is from a full backlog to the last commit. */
async function work(load: Load, count: number) {
  const command = [bin, 'worker', JOB, '--server', server.url, '--lease', '5m'];
  const workers = Array.from({ length: count }, () =>
    launch(process.execPath, ['--import', `data:text/javascript,${TELL_CPU}`, ...command]),
  );
  await until('fair shares', async () => {
    const holders = (await jobStatus(JOB, at)).partitions.map(({ worker }) => worker);
    return holders.every(
      (id) => holders.filter((same) => same === id).length * count === PARTITIONS && id,
    );
  });
  const cpuBefore = await cpuOf(workers);
  for (const { child } of workers) child.kill('SIGSTOP');
  await load.fill();
  const wall = await withJob(JOB, at, async (job) => {
    const start = performance.now();
    for (const { child } of workers) child.kill('SIGCONT');
    const isDone = async () => (await progressOf(job)).every(({ lag }) => lag === 0);
    await until('the last commit', isDone, PATIENCE_MS);
    return (performance.now() - start) / 1000;
  });
  const cpu = (await cpuOf(workers)) - cpuBefore;
  await Promise.all(workers.map((worker) => worker.kill('SIGTERM')));
  const { partitions } = await jobStatus(JOB, at);
  const sum = (field: 'rows' | 'checkpointBytes' | 'logBytes') =>
    partitions.reduce((total, partition) => total + partition[field], 0);
  if (sum('rows') !== load.readings) throw new Error(`the workers counted ${sum('rows')} rows`);
  return { wall, cpu, checkpoint: sum('checkpointBytes') / PARTITIONS, log: sum('logBytes') };
}

const speeds: string[][] = [];
const sizes: string[][] = [];
const addSize = (name: string, { readings }: Load, run: { checkpoint: number; log: number }) =>
  sizes.push([name, whole(readings), whole(run.checkpoint), (run.log / readings).toFixed(1)]);

try {
  for (const [name, load] of [
    ['probi publish', fromFile(4_000_000, 1000)],
    ['one JSON reading a message', fromDevices(100_000, 1000)],
  ] as const) {
    const read = await inJob(() => onlyRead(load));
    const one = await inJob(() => work(load, 1));
    const two = await inJob(() => work(load, 2));
    for (const [reader, { wall, cpu }] of Object.entries({
      'only reading': read,
      '1 worker': one,
      '2 workers': two,
    })) {
      const rates = [wall, cpu].map((time) => whole(load.readings / time));
      speeds.push([name, reader, ...rates, (read.wall / wall).toFixed(2)]);
    }
    addSize(`${name}, 1,000 devices`, load, one);
  }
  const halfFull = fromFile(500_000, 100_000);
  addSize('100,000 devices, each with half a node', halfFull, await inJob(() => work(halfFull, 1)));
} finally {
  await nats.close();
  await server.remove();
  rmSync(folder, { recursive: true });
}

printTable(
  `Simulated readings of 3 columns, 10 a node, k = 10, ${PARTITIONS} partitions, one server`,
  ['Messages', 'Reader', 'Readings a second', 'Per CPU second', 'Ratio to only reading'],
  speeds,
);
printTable(
  'What is stored',
  ['Input', 'Readings', "Bytes of one partition's checkpoint", 'Log bytes a reading'],
  sizes,
);
