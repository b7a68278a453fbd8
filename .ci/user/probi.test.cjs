// A user's tests, which check-package runs in Jest without any configuration.
jest.setTimeout(120_000);

const { lastValueFrom, from } = require('rxjs');
const probi = require('probi');
const { clusterFile, fromFile, pLloydPPInThread } = require('probi/node');
const { checkReducer } = require('probi/testing');

const { mergeReduce, parse, probiReduce, toNodes } = probi;
const points = [[0], [1], [2], [10], [11], [12]];
const summarize = (readings, options) =>
  readings.pipe(toNodes(1, options), mergeReduce(100, probiReduce(2), options));

describe('anywhere', () => {
  test('clusters points', () => {
    const { centers } = probi.kMedian(points, 2);
    expect(centers.flat().sort((a, b) => a - b)).toEqual([expect.closeTo(1), expect.closeTo(11)]);
  });

  test('stores a summary and a checkpoint', async () => {
    const checkpoint = probi.createCheckpoint();
    const summary = await lastValueFrom(summarize(from(points), { checkpoint }));
    expect(probi.summaryFromBytes(Buffer.from(probi.summaryToBytes(summary))).count).toBe(6);
    const resumed = { checkpoint: probi.createCheckpoint(Buffer.from(checkpoint.toBytes())) };
    expect((await lastValueFrom(summarize(from(points), resumed))).count).toBe(12);
  });

  test('checks a reducer', () => checkReducer(probiReduce(2), { k: 2, runs: 2 }));
});

describe('in Node', () => {
  test.each(['csv.zst', 'parquet', 'feather', 'arrows', 'xlsx'])('reads %s', async (ending) => {
    const cluster = (ending) => lastValueFrom(clusterFile(`formats/fleet.${ending}`, 2));
    expect(await cluster(ending)).toEqual(await cluster('csv'));
  });

  test('solves in a thread', async () => {
    const summaries = summarize(fromFile('formats/fleet.csv').pipe(parse()));
    expect((await lastValueFrom(summaries.pipe(pLloydPPInThread(2)))).centers).toHaveLength(2);
  });

  test('fails with its own errors', async () => {
    const missing = lastValueFrom(fromFile('missing.csv'));
    await expect(missing).rejects.toThrow(probi.IoError);
    await expect(missing).rejects.toThrow(/no such file/);
    expect(() => require('probi/mqtt').fromMqtt(1)).toThrow(probi.ArgumentError);
    expect(() => require('probi/nats').jobStatus('no name')).toThrow(probi.ArgumentError);
  });
});
