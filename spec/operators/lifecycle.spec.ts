import { concat, from, NEVER, Observable, of, Subject, take, throwError } from 'rxjs';
import { describe, expect, test } from 'vitest';
import * as probi from '../../pipelines/index.js';
import { blobs, emitted, range } from '../support/streams.js';

const nodes = blobs(
  [
    [0, 0],
    [9, 9],
  ],
  40,
  { nodeSize: 4 },
);
const batches = range(8).map((index) => nodes.slice(index, index + 20));
const rows = range(300).map((index) => [index, index % 7]);
const swings = range(280).map((index) => (index % 70 < 40 ? 0 : 50) + (index % 3) - 1);

// Each operator, the items it is fed, and an item that it must refuse, if there is one.
const subjects: Record<string, [(options?: any) => any, unknown[], unknown]> = {
  parse: [(options) => probi.parse(options), rows.map(String), '1,2,3'],
  toNodes: [(options) => probi.toNodes(2, options), rows, [1, NaN]],
  weiszfeld: [(options) => probi.weiszfeld(options), nodes, [1, 2]],
  compressNodes: [(options) => probi.compressNodes(2, options), nodes, {}],
  skipStale: [(options) => probi.skipStale({ burst: 1e9, ...options }), rows, undefined],
  mergeReduce: [
    (options) => probi.mergeReduce(4, probi.probiReduce(2), { emitEvery: 3, ...options }),
    nodes,
    null,
  ],
  lloydMedian: [(options) => probi.lloydMedian(2, options), batches, []],
  pLloydPP: [(options) => probi.pLloydPP(2, { warmStart: true, ...options }), batches, nodes[0]],
  costCurve: [(options) => probi.costCurve(1, 2, options), batches, 5],
  assign: [
    (options) =>
      probi.assign(
        options ?? [
          [0, 0],
          [9, 9],
        ],
      ),
    nodes,
    probi.uncertainNode([[1]]),
  ],
  detectEvents: [(options) => probi.detectEvents([[0], [50]], options), swings, 'text'],
  exactCost: [(options) => probi.exactCost(options ?? [[0, 0]]), nodes, 'text'],
};

const text = (value: unknown) => JSON.stringify(value);

describe.each(Object.entries(subjects))('%s', (name, [create, items, badItem]) => {
  const expected = text(emitted(from(items).pipe(create())));

  test('refuses a wrong argument at once, and names itself', () => {
    expect(() => create({ misspelled: 1 })).toThrow(probi.ArgumentError);
    expect(() => create({ misspelled: 1 })).toThrow(`${name}: `);
  });

  test('keeps its state for each subscription, even when two run at once', () => {
    const source = new Subject();
    const output = source.pipe(create());
    const seen: unknown[][] = [[], []];
    for (const values of seen) output.subscribe((value) => values.push(value));
    from(items).subscribe(source);
    expect(seen.map(text)).toEqual([expected, expected]);
  });

  test('can be used again on another source', () => {
    const operator = create();
    emitted(from(items.slice(1)).pipe(operator));
    expect(text(emitted(from(items).pipe(operator)))).toBe(expected);
  });

  test('passes an error on, and flushes nothing for it', () => {
    const failure = new Error('the source failed');
    const [open, failed]: unknown[][] = [[], []];
    concat(from(items), NEVER)
      .pipe(create())
      .subscribe((value) => open.push(value));
    concat(
      from(items),
      throwError(() => failure),
    )
      .pipe(create())
      .subscribe({ next: (value) => failed.push(value), error: (error) => failed.push(error) });
    expect(failed.pop()).toBe(failure);
    expect(text(failed)).toBe(text(open));
  });

  if (badItem !== undefined)
    test('sends a bad item to the error channel', () => {
      let failure;
      concat(from(items), of(badItem))
        .pipe(create())
        .subscribe({ error: (error) => (failure = error) });
      expect(failure).toBeInstanceOf(probi.ProbiError);
    });

  test('is lazy, and unsubscribing reaches the source', () => {
    let open = 0;
    const output = new Observable(() => {
      open++;
      return () => open--;
    }).pipe(create());
    expect(open).toBe(0);
    const subscription = output.subscribe();
    expect(open).toBe(1);
    subscription.unsubscribe();
    expect(open).toBe(0);
  });

  test('leaves its input alone, and never changes what it has emitted', () => {
    const before = text(items);
    const whenEmitted: string[] = [];
    from(items)
      .pipe(create())
      .subscribe((value) => whenEmitted.push(text(value)));
    expect(`[${whenEmitted.join()}]`).toBe(expected);
    expect(text(items)).toBe(before);
  });

  test('lets the subscriber push into the source', () => {
    const source = new Subject();
    const queue = [...items];
    const push = () => queue.length > 0 && source.next(queue.shift());
    const seen: unknown[] = [];
    source.pipe(create()).subscribe((value) => seen.push(value) && push());
    while (queue.length > 0) push();
    source.complete();
    expect(text(seen)).toBe(expected);
  });

  // exactCost emits only on completion.
  if (name === 'exactCost') return;
  test('stops a synchronous source under take(3)', () => {
    let pulled = 0;
    function* many() {
      while (pulled < 5000) yield items[pulled++ % items.length];
    }
    expect(emitted(from(many()).pipe(create(), take(3)))).toHaveLength(3);
    expect(pulled).toBeLessThan(300);
  });
});
