import { from } from 'rxjs';
import { describe, expect } from 'vitest';
import { parse, parseBatches, type ParseOptions } from '../../../pipelines/index.js';
import { emitted } from '../../support/streams.js';
import { bytesOf, run } from './harness.js';
import { fc, it } from '../../support/property.js';

const number = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  fc.stringMatching(/^-?[1-9]\d{0,8}(\.\d{1,9})?$/),
  fc.stringMatching(/^-?\d{0,2}\.?\d{0,2}([eE][+-]?\d{0,3})?$/),
  fc.constantFrom('-0', 'null', '"1.5"', '[1]', 'NaN', '1,"x":2', 'true', 'fals', 'nulll', '"1'),
);
const text = fc.oneof(
  fc.constantFrom('"a"', '"b"', '"Aa"', '"BB"', '""', '"\\u0041"', '"\t"', '"a', '7'),
  fc.stringMatching(/^"(a|é|\\[\\/"bnux]|\\u00[4eg][19F]|\\ud83d){0,3}"$/),
  fc.string().map((some) => JSON.stringify(some)),
);
const SHAPES = [
  ([id, x, y, other]: string[]) => `{"id": ${id},"x":${x},"at":{"y":[${y}],"other":${other}}}`,
  ([id, x, y, other]: string[]) => `{"id": ${id},"x":${x},"at":{"y":[${y}]},"x":${other}}`,
  ([id, x, y, other]: string[]) => `{"°":${other},"at":{"y":[${y}]},"X":${x},"id":${id}}`,
];
const record = ([shape, end, ...values]) => SHAPES[shape](values) + end;
const ends = fc.constantFrom('', '', '', '\r', ' ', ',', 'x', ']', ',[');
const sound = Array.from({ length: 12 }, (_, row) =>
  record([row % SHAPES.length, '', '"a"', `${row}`, '2.5', '0']),
);
const mostly = (usual: string, odd) => fc.oneof(fc.constant(usual), odd);
const varying = fc.tuple(
  fc.nat(SHAPES.length - 1),
  ends,
  mostly('"a"', text),
  mostly('1', number),
  mostly('2', number),
  fc.oneof(number, text),
);

function outcome(inputs: (string | Uint8Array)[], live: boolean) {
  const seen: unknown[] = [];
  const onSkip = (skipped: unknown) => seen.push(skipped);
  from(inputs)
    .pipe(parse({ key: 'id', columns: ['x', 'at.y'], skipBad: true, live, onSkip }))
    .subscribe((reading) => seen.push(reading));
  return seen;
}

describe('JSON lines as bytes', () => {
  it.prop([fc.array(varying), fc.boolean(), fc.boolean()], { numRuns: 500 })(
    'give the readings and faults that they give as text',
    (varied, live, isList) => {
      const blockOf = (lines: string[]) => lines.join(isList ? ',\n ' : '\n') + '\n';
      const last = blockOf([...sound, ...varied.flatMap((one) => [record(one), ...sound])]);
      // The first blocks teach the scanner the shapes.
      const blocks = [isList ? '[\n' : '\n', ...Array(12).fill(blockOf(sound)), last];
      const asBytes = blocks.map((block) => Buffer.from(block));
      expect(outcome(asBytes, live)).toStrictEqual(outcome(blocks, live));
    },
  );

  const deep = `{"x":2,"other":${'['.repeat(1001)}${']'.repeat(1001)}}\n`;
  it.each([
    ['too deep', 'x', `{"x":1}\n${deep}`, deep],
    ['hidden by JSON in a string', 'p.x', '{"p":"a","p.x":1}\n', '{"p":"{\\"x\\":5}","p.x":1}\n'],
  ])('are read as text is where a value is %s', (_, column, usual, last) => {
    const text = usual.repeat(100) + last;
    const options = { columns: [column], skipBad: true };
    expect(run([bytesOf(text)], options)).toEqual(run([text], options));
  });
});

const times = {
  iso: fc.oneof(
    fc.stringMatching(
      /^(2024|2023|0001)[-/](02|12|13)[-/](28|29|31|00)[T ](09|23|24):(59|60):(00|60)(\.\d{0,10})?(Z|z| UTC[+1]?|[+-](01|19)(:?(30|75|3))?)?$/,
    ),
    fc.constantFrom('2024-03-14', '1700000000', '', 'NA'),
  ),
  epoch: fc.constantFrom(
    '1700000000',
    '1700000000123',
    '1.7e9',
    '.5',
    '-5',
    '-1',
    '17000000001234567890',
    'x',
  ),
  written: fc.constantFrom(
    '13/02/2024 10:00',
    '02/13/2024 10:00',
    '01/02/2024 10:00',
    '14.03.2024',
    '',
  ),
};
const FIRST_TIMES = {
  iso: '2024-03-14T10:00:00Z',
  epoch: '1700000000',
  written: '14/03/2024 10:00',
};
const key = fc.constantFrom(
  'a',
  ' a',
  'a ',
  '"a"',
  '"a""b"',
  '"a',
  'é',
  'e\u0301',
  'a;',
  '',
  '1.0',
  '#1',
  'Total',
  'sub',
  'SUB-TOTAL',
  'Subtotals:',
  'Grand total',
);
const value = fc.constantFrom(
  '1',
  '-0',
  '2.5',
  '-1',
  '1e3',
  '"3"',
  ' 4 ',
  '',
  'x',
  '0.5',
  '91',
  '1,5',
);
const ORDERS = [
  [0, 1, 2, 3, 4],
  [1, 2, 3, 4, 0],
  [2, 4, 0, 3, 1],
];

const json = (...extras: object[]) =>
  extras.map((extra) => `${JSON.stringify({ id: 'a', t: 17e8, x: 1.5, ...extra })}\n`).join('');

describe('rows with keys, times and weights as bytes', () => {
  const cases = fc.constantFrom(...(['iso', 'epoch', 'written'] as const)).chain((spelling) =>
    fc.record({
      spelling: fc.constant(spelling),
      rows: fc.array(fc.tuple(key, times[spelling], value, value, value)),
      order: fc.constantFrom(...ORDERS),
      delimiter: fc.constantFrom(',', ';', '\t', 'json'),
      roles: fc.constantFrom<ParseOptions>(
        { key: 'id', columns: ['x', 'y'], weight: 'w' },
        { nodeId: 'id', geo: ['x', 'y'], probability: 'w' },
        { key: 'id', columns: ['y', 'x'], missing: [-1] },
      ),
    }),
  );

  it.prop([cases], { numRuns: 400 })('are read as they are as text', (given) => {
    const { spelling, rows, order, delimiter, roles } = given;
    const names = ['id', 't', 'x', 'y', 'w'];
    const asJson = (cell: string, at: number) =>
      `"${names[at]}":${/^-?[\d.]+$/.test(cell) && (at > 0 || cell === '1.0') ? cell : `"${cell}"`}`;
    const line = (cells: string[]) =>
      delimiter === 'json'
        ? `{${order.map((at) => asJson(cells[at], at))}}`
        : order.map((at) => cells[at]).join(delimiter);
    const good = ['a', FIRST_TIMES[spelling], '1.5', '2', '1'];
    // A row with one odd cell is the one that the scanner could take by mistake.
    const odd = rows.flatMap((row) => row.map((cell, at) => good.with(at, cell)));
    const lines = [...(delimiter === 'json' ? [] : [names]), good, good, good, ...odd, ...rows].map(
      line,
    );
    const text = `${lines.join('\n')}\n`;
    const options = { ...roles, time: 't', skipBad: true };
    expect(run([bytesOf(text)], options)).toEqual(run([text], options));
  });

  it.each([
    ['id,t,x\n', 'a,2024-03-14T10:00:00.5+01:00,1.5\n'],
    ['id;t;x\n', '"é";14.03.2024 10:00;1,5\n'],
    ['id,t,x\n', 'substation-7,2024-03-14 10:00:00+00,1.5\ngranary,2024/03/14 10:00:00 UTC,2\n'],
    ['', '{"id":7,"t":1700000000,"x":1.5,"note":"é"}\n'],
    ['', '{"id":"K\\u00fchlraum","t":1700000000,"°C":1.5,"topic":"a\\/b"}\n'],
    ['', json({ ok: true, error: null }, { ok: false, error: 'low' }, { ok: true, error: 'a"b' })],
    ['[\n', '  {"id":7,"t":1700000000,"x":1.5},\n'],
    ['', json({}, { firmware: 'v1' }, { tags: [] }, { tags: ['a', 'b'] })],
    ['', '{"id":7,"t":1700000000,"x":1.5}\n{"x":"2.5", "t":1700000000, "id":"b"}\n'],
  ])('come in long batches: %j%j', (header, rows) => {
    const input = from([
      bytesOf(header + rows.repeat(1000)),
      bytesOf(rows.repeat(1000)),
      ...(header === '[\n' ? [']'] : []),
    ]);
    const batches = emitted(input.pipe(parseBatches({ key: 'id', time: 't' })));
    expect(batches.at(-1)!.times).toHaveLength(1000 * (rows.split('\n').length - 1));
  });
});
