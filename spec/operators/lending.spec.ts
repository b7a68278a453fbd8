import { fc, test } from '@fast-check/vitest';
import { from, map } from 'rxjs';
import { expect } from 'vitest';
import { parse, realizations, toNodes } from '../../pipelines/index.js';
import { emitted, range } from '../support/streams.js';

const cell = fc.constantFrom('0', '-0', '7', '-32768', '32768', '2.5', '1e30', '', 'NA');
const odd = fc.array(fc.tuple(fc.nat(299), fc.nat(29), cell), { maxLength: 20 });

test.prop([fc.constantFrom(2, 30), fc.constantFrom(1, 3, 10), odd])(
  'borrowed rows make the same nodes as readings do',
  (width, size, changes) => {
    const rows = range(300).map((row) =>
      range(width).map((column) => String((row * 31 + column) % 97)),
    );
    for (const [row, column, text] of changes) rows[row][column % width] = text;
    const bytes = Buffer.from([range(width).map((column) => `c${column}`), ...rows].join('\n'));
    const readings = from([bytes.subarray(0, 999), bytes.subarray(999)]).pipe(parse());
    const nodes = (source: typeof readings) =>
      emitted(source.pipe(toNodes(size, { remainder: 'keep' }))).map(realizations);
    expect(nodes(readings)).toEqual(nodes(readings.pipe(map((reading) => reading))));
  },
);
