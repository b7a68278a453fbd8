import { describe, expect } from 'vitest';
import { ProbiError } from '../../../lib/model/errors.js';
import type { ParseOptions } from '../../../lib/columns/parseOptions.js';
import type { ParseInput } from '../../../lib/model/reading.js';
import { bytesOf, cut, FEED, file, run, started, storeFrom } from './harness.js';
import { fc, test } from '../../support/property.js';

const value = fc.oneof(
  fc.integer({ min: 0, max: 9 }),
  fc.integer({ min: -99_999, max: 99_999 }),
  fc.integer({ min: -99_999, max: 99_999 }).map((hundredths) => hundredths / 100),
  fc.double({ min: 1e-9, max: 0.9, noNaN: true }),
);

const saved = fc
  .record({
    points: fc.integer({ min: 2, max: 12 }).chain((width) =>
      fc.array(fc.array(value, { minLength: width, maxLength: width }), {
        minLength: 2,
        maxLength: 200,
        size: 'max',
      }),
    ),
    delimiter: fc.constantFrom(',', ';', '\t', '|', ' ', '   ', ', '),
    decimalComma: fc.boolean(),
    quoted: fc.boolean(),
    header: fc.boolean(),
    label: fc.constantFrom('', 'Küche', 'a,b; "c"', '2024-03-01T10:00:00Z'),
    top: fc.constantFrom([], ['Export of the logger', ''], ['# made today']),
    trailing: fc.boolean(),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    lastLineEnd: fc.boolean(),
    encoding: fc.constantFrom('utf8', 'marked', 'utf16le', 'latin1'),
  })
  .map((form) => {
    const { points, delimiter, label, lineEnd, encoding } = form;
    const cell = (text: string) =>
      form.quoted || text.includes('"') || (text.includes(',') && delimiter[0] === ',')
        ? `"${text.replaceAll('"', '""')}"`
        : text;
    const line = (first: string, cells: string[]) =>
      [...(label ? [first] : []), ...cells].map(cell).join(delimiter) +
      (form.trailing ? delimiter : '');
    const spelled = (number: number) => String(number).replace('.', form.decimalComma ? ',' : '.');
    const lines = [
      ...form.top,
      ...(form.header
        ? [
            line(
              'label',
              points[0].map((_, index) => `v${index}`),
            ),
          ]
        : []),
      ...points.map((point) => line(label, point.map(spelled))),
    ];
    const text = lines.join(lineEnd) + (form.lastLineEnd ? lineEnd : '');
    const marked = encoding === 'marked' || encoding === 'utf16le' ? `\uFEFF${text}` : text;
    const bytes = Buffer.from(marked, encoding === 'marked' ? 'utf8' : encoding);
    return { points, lines, bytes, [fc.toStringMethod]: () => JSON.stringify(text) };
  });

const places = fc.array(fc.nat(), { maxLength: 30 });
const TOKENS = [
  ...'0159,,;;\t|  "".-e#[]{}:\n\n\n\r',
  '1,2\n',
  '3,4\n',
  'x,y\n',
  '{"x":1,"y":2}\n',
  '[1,2]\n',
  'NA',
  'é',
  'Total',
  '"x":',
  '1.5',
  '01/02/2024',
];
const jumble = fc
  .array(fc.constantFrom(...TOKENS), { maxLength: 60, size: 'max' })
  .map((tokens) => tokens.join(''));
const anyBytes = fc.oneof(
  fc.uint8Array({ maxLength: 300, size: 'max' }),
  jumble.map(bytesOf),
  jumble.map(bytesOf),
);
const anyOptions = fc.constantFrom<ParseOptions>(
  {},
  FEED,
  { skipBad: true },
  { live: true },
  { columns: ['x'], skipBad: true },
  { ...FEED, key: 1 },
  { time: 1, skipBad: true },
);

/** All that a run puts out. At `resumeAt` it is saved, and goes on in a new parser. */
function outcome(inputs: ParseInput[], options: ParseOptions, resumeAt = -1) {
  const checkpoint = storeFrom();
  const runs = [started({ ...options, checkpoint })];
  let failure;
  try {
    inputs.forEach((input, index) => {
      if (index === resumeAt)
        runs.unshift(started({ ...options, checkpoint: storeFrom(checkpoint.save()) }));
      runs[0].parser.push(input);
    });
    runs[0].parser.finish();
  } catch (error) {
    if (!(error instanceof ProbiError)) throw error;
    failure = error.message;
  }
  runs.reverse();
  const readings = runs.flatMap((one) => one.readings);
  return { readings, skipped: runs.flatMap((one) => one.skipped), failure };
}

describe('the parser', () => {
  test.prop([saved, places])(
    'reads any dialect, however it is cut',
    ({ points, bytes, lines }, at) => {
      expect(run([file(''), ...cut(bytes, at)])).toMatchObject({ points, skipped: [] });
      expect(run(cut(bytes, at)).points).toEqual(points);
      expect(run(lines).points).toEqual(points);
      expect(run(cut(bytes, at), FEED).points).toEqual(points);
    },
  );

  test.prop([anyBytes, anyOptions, places], {
    numRuns: 20 * (fc.readConfigureGlobal().numRuns ?? 50),
  })(
    'gives any bytes one result or typed error, wherever they are cut and resumed',
    (bytes, options, at) => {
      const whole = outcome([bytes], options);
      expect(outcome(cut(bytes, at), options, at.length >> 1)).toEqual(whole);
      expect(whole.readings.flatMap(({ point }) => point).every(Number.isFinite)).toBe(true);
      expect(new Set(whole.readings.map(({ point }) => point.length)).size).toBeLessThan(2);
      if (options.live && options.skipBad) expect(whole.failure).toBeUndefined();
    },
  );

  test.prop(
    [
      fc.constantFrom('x,y\n1.5,2\n', 'x;y\n1,5;2\n', 'x y\n1 2\n', 'id,x,y\na,1.5,2\n'),
      jumble,
      anyOptions,
    ],
    {
      numRuns: 20 * (fc.readConfigureGlobal().numRuns ?? 50),
    },
  )('reads bytes as it reads lines', (top, rest, options) => {
    const text = `${top}${top.split('\n')[1]}\n${rest}`;
    expect(outcome([bytesOf(text)], options)).toEqual(outcome([text], options));
  });

  test.prop(
    [
      fc.array(fc.record({ payload: jumble, topic: fc.constantFrom('a', 'b', undefined) })),
      fc.nat(10),
    ],
    {
      numRuns: 5 * (fc.readConfigureGlobal().numRuns ?? 50),
    },
  )('outlives any messages, and resumes among them', (messages, resumeAt) => {
    const whole = outcome(messages, FEED);
    expect(whole.failure).toBeUndefined();
    expect(outcome(messages, FEED, resumeAt)).toEqual(whole);
  });

  test.prop([saved, places])('resumes a file anywhere', ({ bytes }, at) => {
    const inputs = [file(''), ...cut(bytes, at)];
    expect(outcome(inputs, {}, 1 + (at.length >> 1))).toEqual(outcome(inputs, {}));
  });
});
