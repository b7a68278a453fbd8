import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { realizations } from '../../../pipelines/index.js';
import { publish } from '../../../pipelines/nats.js';
import { scratchFolder } from '../../support/cli.js';
import { serverForSuite } from '../../support/natsJobs.js';
import { describeWithProgram } from '../../support/needs.js';

describeWithProgram('nats-server')('a job that joins rows', () => {
  const suite = serverForSuite();
  const path = scratchFolder();
  const columns = ['x', 'y'];
  const described = ({ summary }: any) =>
    summary.nodes.map((node: any) => `${node.key ?? ''}${realizations(node)}`).sort();

  test('needs its columns', async () => {
    await expect(suite.job({ parse: { metric: 'topic' } })).rejects.toThrow(/needs `columns`/);
  });

  test('takes files from publish, each set of them once', async () => {
    const job = await suite.job({ parse: { columns, metric: 'm', value: 'v', time: 't' } });
    const y = path('y.csv', 't,m,v\n2,y,20\n1,y,10\n');
    const [x, other] = [
      path('x.csv', 't,m,v\n1,x,1\n2,x,2\n3,x,3\n'),
      path('o.csv', 't,m,v\n1,x,5\n'),
    ];
    for (const files of [
      [x, y],
      [x, y],
      [other, y],
    ])
      await publish(job, files, suite.at);
    const result = await suite.drained(job);
    expect([described(result), result.skipped]).toEqual([['1,10', '2,20', '5,10'], 2]);
  });

  test('joins the subjects of a device, across workers and formats', async () => {
    const job = await suite.job({ parse: { columns, metric: 'topic' } });
    const send = (to: string, body: string) => suite.client().publish(`probi.${job}.1.${to}`, body);
    await send('a.x', '1');
    await send('a.status', 'online');
    await send('b.y', '4');
    await send('b.x', '3');
    expect(await suite.drained(job)).toMatchObject({ rows: 1, skipped: 1 });
    await send('a.y', '{"value":2}');
    const result = await suite.drained(job);
    expect([described(result), result.skipped]).toEqual([['a1,2', 'b3,4'], 0]);
  });

  test("ages values by the server's clock, also in a backlog", async () => {
    const job = await suite.job({ parse: { columns, hold: '500ms' } });
    const send = (to: string, body: string) => suite.client().publish(`probi.${job}.1.${to}`, body);
    await send('a', '{"x":1}');
    await sleep(600);
    await Promise.all([send('a', '{"y":2}'), send('b', '{"y":4}'), send('b', '{"x":3}')]);
    const result = await suite.drained(job);
    expect([described(result), result.skipped]).toEqual([['b3,4'], 2]);
  });
});
