import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { jobStatus } from '../../../pipelines/nats.js';
import { scratchFolder } from '../../support/cli.js';
import { simulatedFleet } from '../../support/natsFleet.js';
import { commandLauncher, serverForSuite } from '../../support/natsJobs.js';
import { freePorts, until } from '../../support/launch.js';
import { describeWithProgram } from '../../support/needs.js';

const file = scratchFolder();
const start = commandLauncher();
const lines = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

test.each([
  [['worker', 'fleet'], '--server is needed'],
  [['worker', 'a.>', '--server', 'nats://127.0.0.1:1'], "a job's name must be"],
  [['worker', 'fleet', '--server', 'http://me:secret@127.0.0.1:1'], 'the server must be a URL'],
  [['worker', 'fleet', '--lease', '5'], '--lease must be a duration from 500ms to 5m'],
  [['job', 'create', 'fleet', '-k', 2, '--partitions', 0], '--partitions must be an integer'],
  [['job', 'create', 'fleet', '-k', 2, '--max-bytes', 'big'], '--max-bytes must be a size'],
  [['gather', 'fleet', '--once', '--every', '1s'], '--once and --every cannot be used together'],
])('%j is a bad call', async (args, message) => {
  const { status, stderr } = await start(args).ended;
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('secret');
  expect(status).toBe(2);
});

test('names a server that cannot be reached, without its password', async () => {
  const [port] = await freePorts(1);
  const run = start(['gather', 'fleet', '--server', `nats://me:secret@127.0.0.1:${port}`]);
  expect(await run.ended).toMatchObject({
    status: 1,
    stderr: `probi: cannot connect to the NATS server at 127.0.0.1:${port}: connection refused\n`,
  });
});

test('loads the NATS client only for a command that uses it', async () => {
  const spy = file(
    'spy.cjs',
    `process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));`,
  );
  const loaded = async (...args: (string | number)[]) =>
    (await start(args, { NODE_OPTIONS: `--require ${JSON.stringify(spy)}` }).ended).stderr;
  const [port] = await freePorts(1);
  expect(await loaded('worker', 'fleet', '--server', `127.0.0.1:${port}`)).toContain('@nats-io');
  expect(await loaded('cluster', file('few.csv', '1\n2\n'), '-k', 1)).not.toContain('@nats-io');
});

describeWithProgram('nats-server')('the commands of a job', () => {
  const suite = serverForSuite();
  const probi = (...args: (string | number)[]) => start([...args, '--server', suite.server.url]);

  test('take a fleet from standard input to a clustering, and show and delete the job', async () => {
    const settings = ['-k', 5, '--key', 'device', '--node-size', 10];
    expect((await probi('job', 'create', 'fleet', ...settings).ended).stderr).toBe(
      'probi: created the job fleet, with 4 partitions and 1 replica\n',
    );
    const worker = probi('worker', 'fleet', ...settings);
    const text = `${simulatedFleet(3005, 20)}d1,NA,1,1\n`;
    const publisher = probi('publish', 'fleet', '--json');
    publisher.child.stdin.end(text);
    expect(JSON.parse((await publisher.ended).stdout)).toMatchObject({ rows: 3005, skipped: 1 });

    const saved = file('fleet.probi');
    const gathered = await probi('gather', 'fleet', '--once', '--wait', '1m', '-o', saved).ended;
    const [line] = lines(gathered.stdout);
    const clustered = await start(['cluster', file('fleet.csv', text), ...settings, '--json'])
      .ended;
    const { centers, cost, costs, pValueCurves, ...counts } = JSON.parse(clustered.stdout);
    expect(line).toMatchObject({ ...counts, lag: [0, 0, 0, 0], lost: [0, 0, 0, 0], unfinished: 5 });
    expect(line.cost / cost).toBeCloseTo(1, 3);
    expect([line.centers.length, line.costs.length]).toEqual([centers.length, costs.length]);
    expect(line.pValueCurves.flat(2)).toEqual(
      pValueCurves.flat(2).map((value) => expect.closeTo(value, 4)),
    );
    expect(gathered.stderr).toContain('unfinished nodes hold 5 rows');
    expect(JSON.parse((await start(['inspect', saved, '--json']).ended).stdout).weight).toBe(300);

    const shown = (await probi('job', 'show', 'fleet').ended).stdout;
    expect(shown).toContain('Job fleet: 4 partitions, 1 replica, 1 worker');
    expect(shown).toContain('Columns: x, y, z');
    expect((await worker.kill('SIGTERM')).status).toBe(0);
    expect((await jobStatus('fleet', suite.at)).workers).toEqual([]);

    expect((await probi('job', 'delete', 'fleet').ended).status).toBe(0);
    expect((await (await suite.manager()).streams.names().next()).join()).not.toContain('fleet');
    const missing = await probi('gather', 'fleet', '--once').ended;
    expect(missing).toMatchObject({ status: 1, stdout: '' });
    expect(missing.stderr).toContain('there is no job fleet');
  });

  test("set the job's outliers aside, or those that gather is given", async () => {
    const job = await suite.job({ outliers: 0.1 });
    await probi('publish', job, file('glitch.csv', 'x\n0\n1\n1\n2\n10\n11\n11\n11\n12\n65535\n'))
      .ended;
    await suite.drained(job);
    const gathered = async (...flags: string[]) =>
      lines((await probi('gather', job, '--once', ...flags).ended).stdout)[0];
    expect(await gathered()).toMatchObject({ centers: [[1], [11]], outlierWeight: 1 });
    expect((await gathered('--outliers', '0')).centers[1]).toEqual([65535]);
  });

  test('refuse settings that differ from the job', async () => {
    const job = await suite.job({ nodeSize: 10 });
    for (const [args, message] of [
      [['worker', job, '-k', 3], 'k is 2 in the job, but 3 here'],
      [['worker', job, '--node-size', 1], 'nodeSize is 10 in the job, but 1 here'],
      [['job', 'create', job, '-k', 2], 'exists with other settings: nodeSize is 10'],
      [['gather', job, '--once', '-k', 3], 'the job serves k up to 2, not 3'],
    ] as const) {
      const { status, stderr } = await probi(...args).ended;
      expect(stderr).toContain(message);
      expect(status).toBe(2);
    }
    const again = await probi('job', 'create', job, '-k', 2, '--node-size', 10).ended;
    expect(again).toMatchObject({ status: 0, stderr: expect.stringContaining('exists already') });
  });

  test('count a file once when its publisher was killed halfway', async () => {
    const job = await suite.job({ nodeSize: 10 });
    const path = file('long.csv', simulatedFleet(200_000, 10));
    const { streams } = await suite.manager();
    const killed = probi('publish', job, path);
    await until('a message', async () => (await streams.info(`PROBI_${job}_0`)).state.messages);
    await killed.kill();
    expect((await probi('publish', job, path).ended).stderr).toContain('had been published before');
    expect((await probi('worker', job, '--drain').ended).status).toBe(0);
    expect(await suite.gathered(job)).toMatchObject({ weight: 20_000, unfinished: 0 });
  });

  test('tell of lag with no worker, and of what a full log has dropped', async () => {
    await probi('job', 'create', 'small', '-k', 2, '--partitions', 1, '--max-bytes', '1kB').ended;
    for (let at = 0; at < 100; at++) await suite.client().publish('probi.small.0', `${at},1`);
    const early = await probi('gather', 'small', '--once', '--wait', 0).ended;
    expect(lines(early.stdout)).toMatchObject([{ centers: [], weight: 0, lag: [100] }]);
    expect(early.stderr).toContain('the job small has no node to cluster yet');
    expect(early.status).toBe(1);

    expect((await probi('worker', 'small', '--drain').ended).stderr).toContain('partition 0 lost');
    await suite.client().publish('probi.small.0', '1,1');
    const late = await probi('gather', 'small', '--once', '--wait', '100ms').ended;
    const [{ weight, lost }] = lines(late.stdout);
    expect(lost[0]).toBeGreaterThan(0);
    expect(weight + lost[0]).toBe(100);
    expect(late.stderr).toContain(`the result lacks ${lost[0]} messages`);
    expect(late.stderr).toContain('did not catch up within 100ms');
    expect(late.status).toBe(1);
  });

  test('gather live, on a page too, until stopped', async () => {
    const job = await suite.job();
    probi('worker', job);
    const saved = file('live.probi');
    const live = probi('gather', job, '--every', '50ms', '--ui', 0, '-o', saved);
    for (const count of [1, 2, 3]) {
      await suite.client().publish(`probi.${job}.${count}`, `{"x":${count},"y":0}`);
      await until('a line', () => lines(live.stdout).at(-1)?.weight === count);
    }
    const page = await fetch(/live page at (\S+)/.exec(live.stderr)![1]);
    expect(await page.text()).toContain(`job ${job}`);
    expect((await live.kill('SIGINT')).status).toBe(0);
    expect(readFileSync(saved).length).toBeGreaterThan(0);
  });
});
