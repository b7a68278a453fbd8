import { nanos } from '@nats-io/transport-node';
import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { lastValueFrom, of } from 'rxjs';
import { expect, test } from 'vitest';
import { DataError, parse, realizations, toNodes } from '../../../pipelines/index.js';
import { jobStatus, publish } from '../../../pipelines/nats.js';
import { summarizeNodes } from '../../support/summarizeNodes.js';
import { scratchFolder } from '../../support/cli.js';
import { simulatedFleet } from '../../support/natsFleet.js';
import { serverForSuite } from '../../support/natsJobs.js';
import { until } from '../../support/launch.js';
import { describeWithProgram } from '../../support/needs.js';

const counting = (from: number, to: number) =>
  `x\n${Array.from({ length: to - from }, (_, at) => `${from + at}\n`).join('')}`;

const described = ({ nodes }: any) =>
  nodes
    .map((node: any) => JSON.stringify([realizations(node), node.probabilities, node.weight]))
    .sort();

describeWithProgram('nats-server')('publish', () => {
  const suite = serverForSuite();
  const file = scratchFolder();

  /** The server then no longer recognizes a message that it has had before. */
  async function forgetMessageIds(job: string) {
    const { streams } = await suite.manager();
    const subject = `probi.${job}.0`;
    await streams.update(`PROBI_${job}_0`, { duplicate_window: nanos(100) });
    await until('the ids to be forgotten', async () => {
      const again = () => suite.client().publish(subject, '', { msgID: 'probe' });
      return (await again()).seq !== (await again()).seq || !(await again()).duplicate;
    });
  }

  test('tells binary files of one name apart by their content', async () => {
    const job = await suite.job({ parse: { columns: ['humidity'] } });
    for (const name of ['fleet.parquet', 'fleet-v2.parquet', 'fleet.parquet']) {
      await publish(job, file('day.parquet', readFileSync(`fixtures/formats/${name}`)), suite.at);
    }
    expect((await suite.drained(job)).summary.count).toBe(480);
  });

  test('keeps a counter among the columns if the job has a scale factor for it', async () => {
    const job = await suite.job({ scale: [0.5, 1] });
    const lines = Array.from({ length: 50 }, (_, at) => `${at},${(at * 7) % 5}.5\n`);
    const parsing = { ...suite.at, parse: { measurementsOnly: true } };
    await publish(job, file('counted.csv', `id,x\n${lines.join('')}`), parsing);
    expect((await suite.drained(job)).summary.columns).toEqual(['id', 'x']);
  });

  test('counts each sheet of a workbook, and each only once however it is chosen', async () => {
    const job = await suite.job({ parse: { columns: ['humidity'] } });
    const parts = unzipSync(readFileSync('fixtures/formats/two-sheets.xlsx'));
    parts['xl/worksheets/sheet3.xml'] = parts['xl/worksheets/sheet2.xml'];
    const [twoSheets, oneSheet] = [file('two.xlsx', zipSync(parts)), 'fixtures/formats/fleet.xlsx'];
    for (const sheet of ['Readings', 'Limits', 'limits']) {
      await publish(job, twoSheets, { ...suite.at, parse: { sheet } });
    }
    for (const sheet of [undefined, 'Readings']) {
      await publish(job, oneSheet, { ...suite.at, parse: { sheet } });
    }
    expect((await suite.drained(job)).summary.count).toBe(3 * 240);
  });

  const rows = (line: (at: number) => string) => Array.from({ length: 203 }, (_, at) => line(at));
  test.each([
    ['single readings', {}, ['x,y', ...rows((at) => `${at},${at / 7}`)]],
    ['consecutive rows with no key', { nodeSize: 10 }, ['x', ...rows((at) => `${at}`)]],
    ['a kept remainder', { nodeSize: 10, remainder: 'keep' }, ['x', ...rows((at) => `${at}`)]],
    [
      'keys that look like subjects',
      { nodeSize: 4, parse: { key: 'id', weight: 'w' } },
      ['id,w,x', ...rows((at) => `${['a.b', '>', '*', 'a b', 'ü'][at % 5]},${at % 3},${at}`)],
    ],
    [
      'time windows with no key',
      { nodeSize: '10s', parse: { time: 't' } },
      ['t,x', ...rows((at) => `${1_700_000_000 + at},${at}`)],
    ],
    [
      'interleaved node ids',
      { parse: { nodeId: 'n', probability: 'p' } },
      ['n,p,x', ...rows((at) => `n${at % 60},0.25,${at}`)],
    ],
    ['whole nodes', {}, rows((at) => `{"points":[[${at},0],[1,2]],"probabilities":[0.5,0.25]}`)],
  ])('gives the nodes of a single process for %s', async (_, settings: any, lines) => {
    const job = await suite.job(settings);
    await publish(job, file(`${job}.txt`, lines.join('\n')), suite.at);
    const { summary } = await suite.drained(job);
    const { nodeSize = 1, remainder } = settings;
    const single = await lastValueFrom(
      of(...lines).pipe(
        parse(settings.parse),
        toNodes(nodeSize, { remainder }),
        summarizeNodes(2, {}),
      ),
    );
    expect(single.count).toBeGreaterThan(10);
    expect(described(summary)).toEqual(described(single));
    const { partitions } = await jobStatus(job, suite.at);
    expect(partitions.filter(({ rows }) => rows > 0).length).toBeGreaterThan(1);
  });

  test('counts unfinished nodes, and lets the leftovers of several inputs make one', async () => {
    const job = await suite.job({ nodeSize: 10 });
    await publish(job, file('first.csv', counting(0, 27)), suite.at);
    expect(await suite.drained(job)).toMatchObject({ weight: 2, rows: 20, unfinished: 7 });
    await publish(job, file('second.csv', counting(27, 51)), suite.at);
    expect(await suite.drained(job)).toMatchObject({ weight: 5, skipped: 1, unfinished: 1 });
  });

  test('stores nothing for an input that has just been sent', async () => {
    const job = await suite.job();
    const path = file('twice.csv.gz', gzipSync(counting(0, 100)));
    expect(await publish(job, path, suite.at)).toMatchObject({ rows: 100, duplicates: 0 });
    expect(await publish(job, path, suite.at)).toMatchObject({ rows: 100, duplicates: 100 });
    expect(await suite.drained(job)).toMatchObject({ weight: 100, duplicates: 0 });
  });

  test('counts rows and skipped rows once, long after the duplicate window', async () => {
    const job = await suite.job({ partitions: 1 });
    const path = file('late.csv', `${counting(0, 100)}NA\n`);
    await publish(job, path, suite.at);
    await suite.drained(job);
    await forgetMessageIds(job);
    await until('a resend', async () => (await publish(job, path, suite.at)).duplicates === 0);
    const result = await suite.drained(job);
    expect(result).toMatchObject({ weight: 100, rows: 100, skipped: 1 });
    expect(result.duplicates).toBe(100);
  });

  test('tells apart inputs with equal rows or equal names', async () => {
    const job = await suite.job();
    mkdirSync(file('other'));
    const same = '1\n'.repeat(50_000);
    const inputs = [
      file('a.csv', same),
      file('b.csv', same),
      file('other/a.csv', `${same}2\n`),
      Readable.from([`${same}3\n`]),
      Readable.from([`${same}4\n`]),
    ];
    for (const input of inputs) await publish(job, input, suite.at);
    await publish(job, [file('b.csv'), Readable.from([`${same}4\n`])], suite.at);
    expect((await suite.drained(job)).weight).toBe(250_003);
  });

  test('counts only the new rows of a file that has grown under one id', async () => {
    const job = await suite.job({ nodeSize: 10 });
    const path = file('growing.csv', counting(0, 25));
    await publish(job, path, { ...suite.at, id: 'log' });
    appendFileSync(path, counting(25, 60).slice(2));
    await publish(job, path, { ...suite.at, id: 'log' });
    const { summary, rows } = await suite.drained(job);
    expect(rows).toBe(60);
    const firsts = summary.nodes.map(({ coordinates }) => coordinates[0]);
    expect(firsts.sort((a, b) => a - b)).toEqual([0, 10, 20, 30, 40, 50]);
  });

  test('sends a feed as it comes, and goes on after that feed broke', async () => {
    const job = await suite.job();
    const feed = new PassThrough();
    feed.write(counting(0, 10));
    const broken = publish(job, feed, { ...suite.at, id: 'feed' });
    await until('the first rows', async () => (await suite.drained(job)).weight === 10);
    feed.destroy(new Error('cut'));
    await expect(broken).rejects.toThrow('cannot read the stream: cut');
    await publish(job, Readable.from([counting(0, 30)]), { ...suite.at, id: 'feed' });
    expect((await suite.drained(job)).weight).toBe(30);
  });

  test('sends nothing if a file has a bad row', async () => {
    const job = await suite.job({ parse: { key: 'device' } });
    const inputs = [
      file('good.csv', simulatedFleet(100, 5)),
      file('bad.csv', `${simulatedFleet(30_000, 5)}d1,1,oops,3\n`),
    ];
    await expect(publish(job, inputs, suite.at)).rejects.toThrow(/bad.csv, line 30002/);
    expect((await suite.gathered(job)).lag).toEqual([0, 0, 0, 0]);
    await publish(job, inputs, { ...suite.at, parse: { skipBad: true } });
    expect(await suite.drained(job)).toMatchObject({ weight: 30_100, skipped: 1 });
  });

  test("matches later inputs to the job's columns by name, and refuses others", async () => {
    const job = await suite.job();
    await publish(job, file('xy.csv', 'x,y\n1,2\n'), suite.at);
    await publish(job, file('yx.csv', 'battery;y;x\n9;2;1\n'), suite.at);
    const other = publish(job, file('ab.csv', 'a,b\n5,6\n'), suite.at);
    await expect(other).rejects.toThrow(DataError);
    await expect(other).rejects.toThrow('it has the columns a, b, but the job has x, y');
    const { summary } = await suite.drained(job);
    expect(summary.nodes.flatMap(realizations)).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });

  test('refuses another key than the job has, and a wrong call at once', async () => {
    const job = await suite.job();
    await expect(
      publish(job, file('xy.csv'), { ...suite.at, parse: { key: 'x' } }),
    ).rejects.toThrow('parse.key is not set in the job, but x here');
    expect(() => publish(job, 5 as any, suite.at)).toThrow('publish: input must be a path');
    expect(() => publish('a.>', 'x', suite.at)).toThrow("a job's name must be");
  });
});
