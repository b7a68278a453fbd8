// The ways in must agree: `cluster`, `watch`, a job, and the operators.
import { from, lastValueFrom, of, Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { contentOf } from '../../lib/model/summary.js';
import { InputReport } from '../../pipelines/cli/inputReport.js';
import { settingsFrom } from '../../pipelines/cli/settingFlags.js';
import { watchSettings } from '../../pipelines/cli/watch/settings.js';
import { clusterText, parse, toNodes, uncertainNode } from '../../pipelines/index.js';
import { batchToBytes } from '../../pipelines/nats/job/batchMessage.js';
import { fullSettings } from '../../pipelines/nats/job/settings.js';
import { readSources } from '../../pipelines/nats/publish/readSources.js';
import { Router } from '../../pipelines/nats/publish/router.js';
import { MessageReader } from '../../pipelines/nats/worker/messageReader.js';
import { PartitionSummary } from '../../pipelines/nats/worker/partitionSummary.js';
import { clusterFile, fromFile } from '../../pipelines/node.js';
import { NodeReader } from '../../pipelines/nodeReader.js';
import { cut, file as sourceOf, read, run } from '../lib/formats/harness.js';
import { probi, probiJson, scratchFolder } from '../support/cli.js';
import { linesOf } from '../support/process.js';
import { emitted, range, sum } from '../support/streams.js';
import { fc, test } from '../support/property.js';

const file = scratchFolder();
const COLUMNS = ['x', 'y'];

function countsOfProcess(settings, chunks: Uint8Array[]) {
  const { tally } = new InputReport();
  const reader = new NodeReader(settings, tally, { closed: false, next() {} });
  for (const chunk of [sourceOf(''), ...chunks]) reader.push(chunk);
  reader.finish();
  return { rows: tally.rows, skipped: tally.skipped };
}

function partitionsOf(given, partitions: number) {
  const settings = fullSettings(new ArgumentCheck('job'), { k: 2, ...given });
  const agreement = { known: () => COLUMNS, propose: async () => COLUMNS };
  return range(partitions).map((partition) => {
    const summary = new PartitionSummary({ version: 1, id: '', partitions, settings }, partition);
    return { summary, messages: new MessageReader(summary, settings.parse, agreement) };
  });
}

function countsOfPartitions(partitions: ReturnType<typeof partitionsOf>) {
  const facts = partitions.map(({ summary }) => contentOf(summary.conclude().summary).facts);
  return {
    rows: sum(facts.map(({ rows }) => rows)),
    skipped: sum(facts.map(({ skipped }) => skipped)),
  };
}

/** A publisher and three workers, without the server between them. */
async function countsOfJob(settings, chunks: Uint8Array[]) {
  const partitions = partitionsOf(settings, 3);
  const sent: [number, Uint8Array][] = [];
  const routing = {
    source: 's',
    mayGoOn: false,
    partitions: 3,
    nodeSize: settings.nodeSize ?? 1,
    room: 500,
  };
  const router = new Router(routing, (to, batch) =>
    sent.push([to, batchToBytes({ ...batch, columns: COLUMNS })]),
  );
  const source: any = { name: 'a.csv', read: () => chunks };
  await readSources([source], settings.parse, () => ({
    reading: (reading) => router.add(reading),
    skip: ({ count }) => router.skip(count),
    afterChunk() {},
    end: () => router.end(),
  }));
  for (const [to, bytes] of sent) await partitions[to].messages.take(bytes);
  return countsOfPartitions(partitions);
}

const value = fc.oneof(
  { weight: 8, arbitrary: fc.nat(99).map(String) },
  fc.constantFrom('', 'NA', 'oops', '2.5', '1e999'),
);
const time = fc.oneof(
  { weight: 8, arbitrary: fc.nat(100).map((at) => String(1.7e9 + at)) },
  fc.constantFrom('', 'soon'),
);
const cells = fc.tuple(fc.constantFrom('a', 'b', 'c', ''), time, value, value);
const HEADER = 'id,t,x,y';
const asJson = ([id, t, x, y]: string[]) => JSON.stringify({ id, t, x, y });
/** What a feed and a file read alike. A feed also takes other dialects, and cannot wait for a quote. */
const noise = fc.constantFrom(
  '',
  '# remark',
  'rebooting',
  HEADER.split(','),
  'a,1700000000,1',
  ',,,',
);
const fileNoise = fc.constantFrom(
  HEADER,
  'a;1700000000;1;2',
  'Total,,5,5',
  '"a\nb",1700000000,1,2',
  '"open',
  '{"x":1}',
);
const grouping = fc.constantFrom(
  {},
  { nodeSize: '3' },
  { nodeSize: '3', key: 'id' },
  { nodeSize: '2', key: 'id', remainder: 'keep' },
  { nodeWindow: '10s', key: 'id', time: 't' },
  { nodeId: 'id' },
  { weight: 't' },
  { halfLife: '1m', time: 't' },
);

describe('cluster, watch and a job', () => {
  const input = (odd: fc.Arbitrary<string | string[]>) =>
    fc
      .tuple(
        fc.boolean(),
        fc.array(fc.oneof({ weight: 6, arbitrary: cells }, odd), { size: 'medium' }),
      )
      .map(([isJson, lines]) => {
        const line = (one: string | string[]) =>
          typeof one === 'string' ? one : isJson ? asJson(one) : one.join();
        const first = range(2).map(() => ['a', '1700000000', '1', '2']);
        return Buffer.from(
          `${[...(isJson ? [] : [HEADER]), ...first, ...lines].map(line).join('\n')}\n`,
        );
      });

  for (const [follow, odd] of [
    [true, noise],
    [false, fc.oneof(noise, fileNoise)],
  ] as const) {
    test.prop([input(odd), grouping, fc.array(fc.nat())], { numRuns: 300 })(
      `count the same rows in a file that is ${follow ? '' : 'not '}followed`,
      async (bytes, more, places) => {
        const flags: any = { k: '2', columns: 'x,y', skipBad: true, follow, ...more };
        const expected = countsOfProcess(settingsFrom(flags), [bytes]);
        expect(countsOfProcess(watchSettings(flags, 'file').pipeline, cut(bytes, places))).toEqual(
          expected,
        );
        expect(await countsOfJob(settingsFrom(flags), cut(bytes, places))).toEqual(expected);
      },
    );
  }

  it('never take a valid row for a repeated header', () => {
    const lines = ['0,1', ...range(1000).map((row) => `${row % 2},${(row >> 1) % 2}`)];
    const path = file('flags.csv', `${lines.join('\n')}\n`);
    const watched = linesOf(probi(['watch', '-k', 2, '--header'], `${lines.join('\n')}\n`).stdout);
    expect(probiJson(['cluster', path, '-k', 2, '--header'])).toMatchObject({
      rows: 1000,
      skipped: 0,
    });
    expect(watched.at(-1)).toMatchObject({ rows: 1000, skipped: 0 });
    expect(run(lines, { header: true }).points).toHaveLength(1000);
  });

  it.each(['time,400,410', ',0,1'])(
    'still pass over the header %j when it comes again',
    (header) => {
      const table = `${header}\n${range(200)
        .map((row) => `${row},5.5,6.5\n`)
        .join('')}`;
      expect(read(table + table, { header: true, columns: [2, 3] }).points).toHaveLength(400);
    },
  );

  it('count a whole node that is refused as one row', async () => {
    const [partition] = partitionsOf({ halfLife: '1m', parse: { time: 't' } }, 1);
    const node = uncertainNode(range(5).map((at) => [at, at]));
    const readings = [
      ...range(10).map((at) => ({ point: [at, at], time: at })),
      { point: [0, 0], node },
    ];
    await partition.messages.take(
      batchToBytes({ source: 's', from: 0, columns: COLUMNS, readings }),
    );
    expect(countsOfPartitions([partition])).toEqual({ rows: 10, skipped: 1 });
  });
});

describe('snapshots', () => {
  it.each([
    [
      'an empty cell in the first row',
      ['x,y', '1,', ...range(20).map((at) => `${at},${at % 3}`)],
      {},
    ],
    [
      'interleaved ids',
      ['id,x', ...range(20).map((at) => `n${at % 10},${at < 10 ? 0 : 20}`)],
      { nodeId: 'id' },
    ],
  ])('change nothing for %s', async (_, lines, options) => {
    const path = file('snapshots.csv', lines.join('\n'));
    for (const cluster of [
      (more) => clusterFile(path, 2, { parse: options, ...more }),
      (more) => clusterText(fromFile(path), 2, { parse: options, ...more }),
      (more) => clusterText(from(lines), 2, { parse: options, ...more }),
    ]) {
      expect(await lastValueFrom(cluster({ emitEvery: 1000 }))).toEqual(
        await lastValueFrom(cluster({})),
      );
    }
  });

  it('still come at once from a feed', () => {
    const lines = new Subject<string>();
    const weights: number[][] = [];
    clusterText(lines, 1, { emitEvery: 1, parse: { nodeId: 'id' } }).subscribe((one) =>
      weights.push(one.weights),
    );
    for (const line of ['id,x', 'a,1', 'b,2', 'c,3']) lines.next(line);
    expect(weights).toEqual([[1], [2]]);
  });
});

describe('a node id that returns after 200,000 others', () => {
  const counting = (at: number) => `n${at}`;
  const scattered = (at: number) => `${Math.imul(at, 0x9e3779b1) >>> 0}x`;
  it.each([[counting], [scattered]])('is refused, early or late', (name) => {
    const skipped: string[] = [];
    const texts = range(350_000).map(name);
    const indexes = [...texts.keys(), 7, 140_000];
    const batch = { dimension: 1, points: indexes, nodeIds: { texts, indexes } };
    const onSkip = ({ message }) => skipped.push(message);
    expect(emitted(of(batch).pipe(toNodes(1, { skipBad: true, onSkip })))).toHaveLength(350_000);
    expect(skipped).toEqual(Array(2).fill(expect.stringMatching(/sort the input by node id/)));
  });
});

it.each(['0001-01-01T00:00:00Z', '0001-01-01 00:00', '01/01/0001', '0099-12-31T23:59:59.000Z'])(
  'the time %s is in its own year',
  (text) => {
    const [{ time }] = emitted(of('t,x', `${text},1`).pipe(parse({ time: 't' })));
    expect(new Date(time!).getUTCFullYear()).toBe(text.includes('99') ? 99 : 1);
  },
);
