import { expect } from 'vitest';
import { OpenRows } from '../../../lib/nodes/openRows.js';
import { fc, it } from '../../support/property.js';
import { range } from '../../support/streams.js';

const NODES = 6;
const node = fc.nat(NODES - 1);
const steps = fc.array(fc.oneof(node, fc.array(node, { minLength: 1, maxLength: 40 })), {
  maxLength: 60,
  size: 'max',
});

it.prop([fc.constantFrom(1, 3, 70), steps])(
  "keeps each node's rows in order, while others grow, move and are released",
  (dimension, history) => {
    const rows = new OpenRows();
    const expected: number[][] = range(NODES).map(() => []);
    let next = 0;
    rows.allowNodes(NODES);
    for (const step of history) {
      if (typeof step === 'number') {
        rows.release(step);
        expected[step] = [];
        continue;
      }
      const points = Float64Array.from(range(step.length * dimension), () => next++);
      step.forEach((to, row) => {
        rows.makeRoom(to, dimension);
        rows.add(to, points, row);
        expected[to].push(...points.subarray(row * dimension, (row + 1) * dimension));
      });
    }
    const held = expected.map((_, at) => {
      const values = new Float64Array(rows.counts[at] * dimension);
      rows.copy(at, values, 0);
      return [...values];
    });
    expect(held).toEqual(expected);
    expect(rows.valueCount).toBe(expected.flat().length);
  },
);
