import { fc, it } from '@fast-check/vitest';
import { from } from 'rxjs';
import { describe, expect } from 'vitest';
import { parse } from '../../../operators/parse.js';

const number = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  fc.stringMatching(/^-?[1-9]\d{0,8}(\.\d{1,9})?$/),
  fc.stringMatching(/^-?\d{0,2}\.?\d{0,2}([eE][+-]?\d{0,3})?$/),
  fc.constantFrom('-0', 'null', '"1.5"', '[1]', 'NaN', '1,"x":2'),
);
const text = fc.oneof(
  fc.constantFrom('"a"', '"b"', '"Aa"', '"BB"', '""', '"\\u0041"', '"\t"', '"a', '7'),
  fc.string().map((some) => JSON.stringify(some)),
);
const record = ([id, x, y, other, end]: string[]) =>
  `{"id": ${id},"x":${x},"at":{"y":[${y}],"other":${other}}}${end}`;
const ends = fc.constantFrom('', '', '', '\r', ' ', ',', 'x');
const sound = Array.from({ length: 10 }, (_, row) => record(['"a"', `${row}`, '2.5', '0', '']));

function outcome(inputs: (string | Uint8Array)[], live: boolean) {
  const seen: unknown[] = [];
  const onSkip = (skipped: unknown) => seen.push(skipped);
  from(inputs)
    .pipe(parse({ key: 'id', columns: ['x', 'at.y'], skipBad: true, live, onSkip }))
    .subscribe((reading) => seen.push(reading));
  return seen;
}

describe('JSON lines as bytes', () => {
  it.prop([fc.array(fc.tuple(text, number, number, number, ends)), fc.boolean()], { numRuns: 500 })(
    'give the readings and faults that they give as text',
    (varied, live) => {
      const lines = `${[...sound, ...varied.flatMap((one) => [record(one), ...sound])].join('\n')}\n`;
      expect(outcome([Buffer.from(lines)], live)).toStrictEqual(outcome([lines], live));
    },
  );
});
