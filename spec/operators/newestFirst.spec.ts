import { concat, from, NEVER } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { realizations, toNodes } from '../../pipelines/index.js';
import { storeFrom } from '../lib/formats/harness.js';
import { emitted } from '../support/streams.js';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

/** Simulated devices that take turns, oldest first. */
const fleet = (devices: number, steps: number, stride: number) =>
  Array.from({ length: devices * steps }, (_, row) => ({
    point: [row],
    key: `d${row % devices}`,
    time: Date.UTC(2010, 0, 1) + Math.floor(row / devices) * stride,
  }));
type Rows = ReturnType<typeof fleet>;

const byDevice = (rows: Rows) => rows.toSorted((a, b) => a.key.localeCompare(b.key));
const ORDERS: Record<string, (rows: Rows) => Rows> = {
  'newest first': (rows) => rows.toReversed(),
  'by device, newest first': (rows) => byDevice(rows.toReversed()),
  'in two files, each newest first': (rows) => [
    ...rows.slice(0, rows.length / 2).reverse(),
    ...rows.slice(rows.length / 2).reverse(),
  ],
};

function nodesOf(rows: Rows, options = {}) {
  const skipped: string[] = [];
  const onSkip = ({ message }: { message: string }) => skipped.push(message);
  const nodes = emitted(from(rows).pipe(toNodes('10m', { ...options, onSkip })));
  const contents = nodes.map((node) => `${node.key} ${realizations(node).flat().sort()}`);
  return { contents, skipped };
}

describe.each(Object.keys(ORDERS))('rows that run %s', (order) => {
  it.each([
    [1, 3000, MINUTE],
    [40, 200, MINUTE],
    [3, 400, 60 * MINUTE],
    [1, 10, DAY],
    [1, 1500, DAY],
    [20, 100, 30 * DAY],
  ])('make the same nodes: %d devices, %d steps of %d ms', (devices, steps, stride) => {
    const rows = fleet(devices, steps, stride);
    const expected = nodesOf(rows).contents.sort();
    for (const live of [false, true]) {
      const { contents, skipped } = nodesOf(ORDERS[order](rows), { live });
      expect(skipped.slice(0, 2)).toEqual([]);
      expect(contents.sort()).toEqual(expected);
    }
  });
});

it('closes windows on the way back, and goes on from a checkpoint', () => {
  const rows = fleet(2, 200, MINUTE).reverse();
  const checkpoint = storeFrom();
  let before = 0;
  concat(from(rows.slice(0, 200)), NEVER)
    .pipe(toNodes('10m', { checkpoint }))
    .subscribe(() => before++);
  expect(before).toBeGreaterThanOrEqual(16);
  const after = nodesOf(rows.slice(200), { checkpoint: storeFrom(checkpoint.save()) });
  expect(after.skipped).toEqual([]);
  expect(before + after.contents.length).toBe(40);
});
