import fc from 'fast-check';
import { uncertainNode } from '../../pipelines/index.js';
import { sum } from './streams.js';

// Small integers make duplicates, ties and collinear points common.
const coordinate = fc.oneof(
  fc.integer({ min: -3, max: 3 }),
  fc.integer({ min: -1e6, max: 1e6 }).map((value) => value / 997),
);

export const nodeOf = (dimension: number, mostRealizations = 5) =>
  fc
    .record({
      rows: fc.array(
        fc.tuple(
          fc.array(coordinate, { minLength: dimension, maxLength: dimension }),
          fc.integer({ min: 1, max: 9 }),
        ),
        { minLength: 1, maxLength: mostRealizations },
      ),
      total: fc.constantFrom(1, 1, 0.3),
      weight: fc.constantFrom(1, 1, 2.5, 1e-3, 1e4),
    })
    .map(({ rows, total, weight }) => {
      const odds = sum(rows.map(([, share]) => share));
      const probabilities = rows.map(([, share]) => (total * share) / odds);
      return uncertainNode(
        rows.map(([row]) => row),
        { probabilities, weight },
      );
    });

/** Nodes of one dimension: all points, or with several realizations. */
export const nodeLists = (maxLength = 60) =>
  fc
    .tuple(fc.integer({ min: 1, max: 9 }), fc.constantFrom(1, 5))
    .chain(([dimension, most]) =>
      fc.array(nodeOf(dimension, most), { minLength: 1, maxLength, size: 'max' }),
    );

export const seeds = fc.nat(1000);
