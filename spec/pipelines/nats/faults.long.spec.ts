import { afterAll, beforeAll, expect, test } from 'vitest';
import { jobStatus } from '../../../pipelines/nats.js';
import { scratchFolder } from '../../support/cli.js';
import { simulatedFleet } from '../../support/natsFleet.js';
import { commandLauncher } from '../../support/natsJobs.js';
import { until, type Launched } from '../../support/launch.js';
import { startCluster } from '../../support/natsServer.js';
import { describeWithProgram } from '../../support/needs.js';

const ROWS = 1_000_000;
const SHARDS = 12;
const NODES = ['--key', 'device', '--node-size', 10];

describeWithProgram('nats-server')('a job on a cluster of three', () => {
  const file = scratchFolder();
  const start = commandLauncher();
  let cluster: Awaited<ReturnType<typeof startCluster>>;
  beforeAll(async () => void (cluster = await startCluster()));
  afterAll(() => cluster.remove());

  async function succeed(run: Launched) {
    const { status, stdout, stderr } = await run.ended;
    expect(status, stderr).toBe(0);
    return stdout;
  }

  test('counts a million readings once through killed and frozen workers and a killed leader', async () => {
    const probi = (...args: (string | number)[]) => start([...args, '--server', cluster.url]);
    const status = () => jobStatus('fleet', { server: cluster.url });
    const worker = () => probi('worker', 'fleet', '--lease', '2s', '--commit-every', '50ms');
    const holds = async ({ child }: Launched) =>
      (await status()).partitions.filter((one) => one.worker?.endsWith(`-${child.pid}`)).length;
    const rows = async () => (await status()).partitions.reduce((sum, one) => sum + one.rows, 0);

    const text = simulatedFleet(ROWS, 1000);
    const whole = file('fleet.csv', text);
    const [header, ...lines] = text.trimEnd().split('\n');
    const shards = Array.from({ length: SHARDS }, (_, at) => {
      const own = lines.slice((at * ROWS) / SHARDS, ((at + 1) * ROWS) / SHARDS);
      return file(`${at}.csv`, [header, ...own].join('\n'));
    });
    await succeed(probi('job', 'create', 'fleet', '-k', 5, '--partitions', 4, ...NODES));
    expect((await status()).replicas).toBe(3);

    // A shard for each fault, so that however fast the machine, each strikes with work to do.
    const workers = [worker(), worker()];
    for (let kill = 0; kill < 10; kill++) {
      const victim = workers[kill % 2];
      await until('the victim to hold a partition', () => holds(victim));
      const before = await rows();
      const publishing = succeed(probi('publish', 'fleet', shards[kill]));
      await until('a commit', async () => (await rows()) > before);
      expect((await victim.kill('SIGKILL')).status).toBeNull();
      workers[kill % 2] = worker();
      await publishing;
    }

    const [frozen, replacement] = workers;
    await until('the one to freeze to hold a partition', () => holds(frozen));
    let before = await rows();
    const publishing = succeed(probi('publish', 'fleet', shards[10]));
    await until('a commit', async () => (await rows()) > before);
    frozen.child.kill('SIGSTOP');
    await publishing;
    await until('the takeover', async () => (await holds(replacement)) === 4);
    await until('its commits', async () => (await status()).partitions.every(({ lag }) => !lag));
    frozen.child.kill('SIGCONT');

    const leaderName = await until('a leader', async () => {
      return (await cluster.manager.streams.info('PROBI_fleet_0')).cluster?.leader;
    });
    const leader = cluster.servers.find(({ name }) => name === leaderName)!;
    before = await rows();
    const last = probi('publish', 'fleet', shards[11]);
    await until('a commit', async () => (await rows()) > before);
    await leader.kill('SIGKILL');
    await succeed(last);
    // The two servers that are left take a whole shard again.
    await succeed(probi('publish', 'fleet', shards[11]));

    const gathered = await succeed(probi('gather', 'fleet', '--once', '--wait', '3m'));
    expect(JSON.parse(gathered)).toMatchObject({
      weight: ROWS / 10,
      nodes: ROWS / 10,
      rows: ROWS,
      skipped: 0,
      lag: [0, 0, 0, 0],
      lost: [0, 0, 0, 0],
    });
    for (const one of workers) await succeed({ ...one, ended: one.kill('SIGTERM') });

    const json = async (...args: (string | number)[]) =>
      succeed(start([...args, whole, ...NODES, '--json']));
    const exactCost = async (result: string, name: string) =>
      JSON.parse(await json('cost', '--centers', file(name, result))).cost;
    const [ours, single] = await Promise.all([
      exactCost(gathered, 'gathered.json'),
      json('cluster', '-k', 5).then((result) => exactCost(result, 'single.json')),
    ]);
    expect(Math.abs(ours / single - 1)).toBeLessThan(0.01);
    expect(Math.abs(JSON.parse(gathered).cost / single - 1)).toBeLessThan(0.01);
  }, 600_000);
});
