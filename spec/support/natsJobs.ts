import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect, type NatsConnection } from '@nats-io/transport-node';
import { lastValueFrom } from 'rxjs';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { contentOf } from '../../lib/model/summary.js';
import { createJob, gather, runWorker, type CreateJobOptions } from '../../pipelines/nats.js';
import { bin } from './cli.js';
import { launch, type Launched } from './launch.js';
import { startServer, type Server } from './natsServer.js';

/** Starts the built command without waiting for it. What still runs after a test is killed. */
export function commandLauncher() {
  const runs: Launched[] = [];
  afterEach(() => Promise.all(runs.splice(0).map((run) => run.kill())));
  const quiet = Object.fromEntries(
    Object.keys(process.env).flatMap((name) => (/^NATS_/.test(name) ? [[name, undefined]] : [])),
  );
  return (args: (string | number)[], env = {}) => {
    const run = launch(process.execPath, [bin, ...args], { ...quiet, ...env });
    runs.push(run);
    return run;
  };
}

/** One server for a suite, and short ways to use jobs on it. */
export function serverForSuite(config: string | (() => Promise<string>) = '') {
  let jobs = 0;
  const suite = {
    server: undefined as unknown as Server,
    nats: undefined as unknown as NatsConnection,
    get at() {
      return { server: suite.server.url };
    },
    client: () => jetstream(suite.nats),
    manager: () => jetstreamManager(suite.nats),
    async job(options: Partial<CreateJobOptions> = {}, k = 2) {
      const name = `job${++jobs}`;
      await createJob(name, k, { ...suite.at, ...options });
      return name;
    },
    /** What is committed now. */
    async gathered(name: string, wait = '0s') {
      const gathered = await lastValueFrom(gather(name, { ...suite.at, wait }));
      const { weight, count, rows, skipped } = contentOf(gathered.summary).facts;
      return { ...gathered, weight, nodes: count, rows, skipped };
    },
    /** The result once a worker has read everything, with that worker's notes. */
    async drained(name: string) {
      const notes: string[] = [];
      await runWorker(name, { ...suite.at, drain: true, onNote: (note) => notes.push(note) });
      return { ...(await suite.gathered(name)), notes };
    },
  };
  beforeAll(async () => {
    suite.server = await startServer(typeof config === 'string' ? config : await config());
    suite.nats = await connect({ servers: suite.server.url, reconnectTimeWait: 100 });
  });
  afterAll(async () => {
    await suite.nats.close();
    await suite.server.remove();
  });
  return suite;
}
