import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { from, lastValueFrom, map, merge, NEVER, range, Subject, take, tap, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ArgumentError, EmptyInputError } from '../../../lib/model/errors.js';
import { clusterReadings } from '../../../pipelines/cluster.js';
import { mergeReduce, pLloydPP, probiReduce, toNodes } from '../../../pipelines/index.js';
import { pLloydPPInThread, runFeed, type RunFeedOptions } from '../../../pipelines/node.js';
import { scratchFolder } from '../../support/cli.js';
import { until } from '../../support/process.js';

const file = scratchFolder();
const points = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, at) => [((from + at) * 37) % 101]);

async function* pulled<Item>(items: Item[]) {
  yield* items;
}

async function all<Item>(items: AsyncIterable<Item>) {
  const seen = [];
  for await (const item of items) seen.push(item);
  return seen;
}

const clusterings = (source: Parameters<typeof runFeed<number[], never>>[0], options = {}) =>
  runFeed(
    source,
    (readings, checkpoint) => clusterReadings(readings, 2, { nodeSize: 3, size: 20, checkpoint }),
    options,
  );

describe('runFeed', () => {
  it('goes on from its checkpoint, with an Observable or an async iterable', async () => {
    const checkpoint = file('parts.ckpt');
    await all(clusterings(from(points(0, 100)), { checkpoint }));
    const [resumed] = await all(clusterings(pulled(points(100, 300)), { checkpoint }));
    const [unbroken] = await all(clusterings(pulled(points(0, 300))));
    expect({ ...resumed, ids: [] }).toEqual({ ...unbroken, ids: [] });
  });

  it('pulls only as far ahead of its reader as its backlog, and closes the source', async () => {
    let made = 0;
    let isClosed = false;
    async function* endless() {
      try {
        for (;;) yield made++;
      } finally {
        isClosed = true;
      }
    }
    for await (const value of runFeed(endless(), (values) => values)) {
      for (let turn = 0; turn < 50; turn++) await nextTurn();
      expect(made - value).toBeLessThan(2100);
      break;
    }
    await until(() => isClosed);
  });

  it('skips results, and says so, where the source cannot be paused', async () => {
    const notes: string[] = [];
    const onNote = (note: string) => notes.push(note);
    const seen = await all(runFeed(range(50_000), (values) => values, { onNote }));
    expect(seen).toEqual([...Array(1024).keys(), 49_999]);
    expect(notes).toHaveLength(1);
  });

  it("keeps every input's result for a slow reader, and of a timer's only the newest", async () => {
    const ticks = new Subject<string>();
    const inputs = [...Array(5000).keys()];
    const seen = [];
    const stages = (values: any) => merge(values, ticks);
    for await (const value of runFeed(pulled(inputs), stages)) {
      if (seen.push(value) > 1) continue;
      for (let turn = 0; turn < 50; turn++) await nextTurn();
      for (const tick of ['oldest', 'older', 'newest']) ticks.next(tick);
      ticks.complete();
    }
    expect(seen.filter((value) => typeof value === 'number')).toEqual(inputs);
    expect(seen.filter((value) => typeof value === 'string')).toEqual(['newest']);
  });

  it('takes no item from an async iterable after its signal', async () => {
    const stop = new AbortController();
    let made = 0;
    async function* counting() {
      for (;;) yield made++;
    }
    const stages = (values: any) => values.pipe(tap((value) => value === 4 && stop.abort()));
    expect(await all(runFeed(counting(), stages, { signal: stop.signal }))).toHaveLength(5);
    expect(made).toBe(5);
  });

  it('stops a silent source on its signal, with a last result', async () => {
    const stop = new AbortController();
    async function* stalling() {
      yield* points(0, 30);
      setImmediate(() => stop.abort());
      await new Promise(() => undefined);
    }
    const [{ weights }] = await all(clusterings(stalling(), { signal: stop.signal }));
    expect(weights[0] + weights[1]).toBe(10);
  });

  it('lets timers run while an async iterable is always ready', async () => {
    const stop = new AbortController();
    let made = 0;
    async function* eager() {
      setTimeout(() => stop.abort(), 1);
      while (made < 2e6) yield made++;
    }
    await all(runFeed(eager(), (values) => values.pipe(toArray()), { signal: stop.signal }));
    expect(made).toBeLessThan(2e6);
  });

  it('ends when its stages do', async () => {
    const source = merge(range(5), NEVER);
    expect(await all(runFeed(source, (values) => values.pipe(take(2))))).toEqual([0, 1]);
  });

  it('saves what it has taken when the source fails', async () => {
    const checkpoint = file('failing.ckpt');
    async function* failing() {
      yield* points(0, 30);
      throw new Error('unplugged');
    }
    await expect(all(clusterings(failing(), { checkpoint }))).rejects.toThrow('unplugged');
    const [{ weights }] = await all(clusterings(pulled([]), { checkpoint }));
    expect(weights[0] + weights[1]).toBe(10);
  });

  it('saves nothing after a stage has failed', async () => {
    const checkpoint = file('broken.ckpt');
    await all(clusterings(pulled(points(0, 30)), { checkpoint }));
    const broken = clusterings(from([...points(30, 60), [NaN]]), { checkpoint });
    await expect(all(broken)).rejects.toThrow('NaN');
    const [{ weights }] = await all(clusterings(pulled([]), { checkpoint }));
    expect(weights[0] + weights[1]).toBe(10);
  });

  it('refuses a checkpoint or a journal that is no regular file', async () => {
    mkdirSync(file('odd.journal'));
    for (const checkpoint of [file('odd'), file('odd.journal')]) {
      await expect(all(clusterings(NEVER, { checkpoint }))).rejects.toThrow('not a regular file');
    }
  });

  it('holds the lock of its checkpoint while it runs', async () => {
    const checkpoint = file('locked.ckpt');
    const source = new Subject<number[]>();
    const first = all(clusterings(source, { checkpoint }));
    await until(() => source.observed);
    await expect(all(clusterings(NEVER, { checkpoint }))).rejects.toThrow('is in use by process');
    for (const point of points(0, 3)) source.next(point);
    source.complete();
    await first;
    expect(existsSync(`${checkpoint}.lock`)).toBe(false);
  });

  it.runIf(existsSync('/proc/self/stat'))(
    'takes over from an earlier process with its id',
    async () => {
      const checkpoint = file('reborn.ckpt');
      writeFileSync(`${checkpoint}.lock`, `${process.pid} another-boot/1\n`);
      writeFileSync(`${checkpoint}.${process.pid}.tmp`, 'half a checkpoint');
      expect(await all(clusterings(pulled(points(0, 3)), { checkpoint }))).toHaveLength(1);
      expect(readFileSync(checkpoint, 'latin1')).toMatch(/^.PROBI/);
    },
  );

  it.each([{ checkpoint: '' }, { checkpointEvery: 5 }, { signal: {} }, { slowReader: 'drop' }])(
    'refuses %j at once',
    (options) => {
      expect(() => runFeed(NEVER, (none) => none, options as RunFeedOptions)).toThrow(
        ArgumentError,
      );
    },
  );
});

describe('pLloydPPInThread', () => {
  const summaries = (count: number, emitEvery?: number) =>
    from(points(0, count)).pipe(toNodes(1), mergeReduce(50, probiReduce(3), { emitEvery }));

  it('gives what pLloydPP gives', async () => {
    expect(await lastValueFrom(summaries(500).pipe(pLloydPPInThread(3, { seed: 7 })))).toEqual(
      await lastValueFrom(summaries(500).pipe(pLloydPP(3, { seed: 7 }))),
    );
  });

  it('skips stale summaries, and never the last', async () => {
    const masses = await lastValueFrom(
      summaries(1000, 1).pipe(
        pLloydPPInThread(3, { warmStart: true }),
        map(({ weights }) => Math.round(weights.reduce((sum, weight) => sum + weight))),
        toArray(),
      ),
    );
    expect(masses.length).toBeLessThan(40);
    expect(masses).toEqual(masses.toSorted((a, b) => a - b));
    expect(masses.at(-1)).toBe(1000);
  });

  it('fails as pLloydPP does', async () => {
    expect(() => pLloydPPInThread(0)).toThrow(ArgumentError);
    const empty = summaries(0).pipe(pLloydPPInThread(2));
    await expect(lastValueFrom(empty)).rejects.toThrow(EmptyInputError);
    const flat = summaries(9).pipe(pLloydPPInThread(2, { geo: true }));
    await expect(lastValueFrom(flat)).rejects.toMatchObject({ name: 'DataError' });
  });
});
