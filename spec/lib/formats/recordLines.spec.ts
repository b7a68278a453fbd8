import { describe, expect, it } from 'vitest';
import { bytesOf, FEED, file, read, run, started, storeFrom } from './harness.js';
import { MessageParser } from '../../../pipelines/nats/worker/messageParser.js';

const POINTS = Array.from({ length: 10 }, (_, row) => [row - 2.5, 40 + row]);
const textOf = (shape: string) =>
  POINTS.map(([x, y]) => `${shape.replace('X', `${x}`).replace('Y', `${y}`)}\n`).join('');

const SHAPES = [
  'temp=X,hum=Y',
  'temp=X hum=Y',
  'temp=X&hum=Y&id=a',
  'temp:X\thum:Y',
  'temp: X °C, hum: Y %',
  'temp: X C hum: Y %',
  'temp = X; hum = Y;',
  'temp: X\nhum: Y',
  '>temp:X\n>hum:Y',
  'Mar 14 10:00:00 pi sensor[12]: temp=X hum=Y',
  'temp: X deg C  hum: Y  percent',
  'shed: temp=X hum=Y note="a=1, b=2"',
  '10:00:00.125 -> temp:X,hum:Y',
  '[2024-03-14 10:00:00] shed temp=X hum=Y',
  '1710410400 temp=X hum=Y',
  'air temp=X,hum=Yi',
  'air,id=7 temp=X,hum=Yu,ok=t,note="a \\" b=1,c" 1710410400000000000',
  'home/Living room {"temp":X,"hum":Y}',
  '2024-03-14T10:00:00+0100 home/shed {"temp":"X °C","hum":Y}',
  '10:00:00.125 -> {"temp":X,"hum":Y}',
  'data: {"temp":X,"hum":Y}\n',
  ': ping\nevent: reading\nid: 7\nretry: 3000\ndata: {"temp":X,\ndata: "hum":Y}\n',
  'id: 7\ndata:temp=X,hum=Y\n',
];

describe.each(SHAPES)('lines such as %j', (shape) => {
  const text = textOf(shape);
  const expected = { points: POINTS, columns: ['temp', 'hum'], skipped: [] };

  it('are read from a file, a stream, a feed and messages', () => {
    expect(read(shape.includes('data:') ? text : `Booting\n${text}`)).toMatchObject(expected);
    expect(read(text.repeat(30)).points).toHaveLength(300);
    expect(read(text, { columns: ['hum'] }).points).toEqual(POINTS.map(([, y]) => [y]));
    expect(run([bytesOf(text)])).toMatchObject(expected);
    const { parser, readings } = started(FEED);
    parser.push(bytesOf(text));
    expect(readings.map(({ point }) => point)).toEqual(POINTS);
    const payloads = POINTS.map(([x, y]) => shape.replace('X', `${x}`).replace('Y', `${y}`));
    expect(
      run(
        payloads.map((payload) => ({ payload })),
        FEED,
      ),
    ).toMatchObject(expected);
  });

  it.each([{}, FEED])('go on from a checkpoint with %j', (options) => {
    for (let at = 1; at < text.length; at += 37) {
      const checkpoint = storeFrom();
      const before = started({ ...options, checkpoint });
      before.parser.push(file(bytesOf(text).subarray(0, at)));
      const after = run([bytesOf(text).subarray(at)], {
        ...options,
        checkpoint: storeFrom(checkpoint.save()),
      });
      expect([...before.readings.map(({ point }) => point), ...after.points]).toEqual(POINTS);
    }
  });
});

describe('line protocol', () => {
  it('has escapes, tags and a time', () => {
    const line = String.raw`my\ air,the\ site=a\,b\=c\d t\ 1=1.5,t\=2=-2i 1710410400000000000`;
    expect(read(line, { key: 'the site', time: 'time' }).readings).toMatchObject([
      { point: [1.5, -2], columns: ['t 1', 't=2'], key: String.raw`a,b=c\d`, time: 1710410400000 },
    ]);
    expect(read(line, { key: 'measurement' }).readings[0].key).toBe('my air');
  });

  it('refuses a broken line, unless it is the last', () => {
    const text = textOf('air temp=X,hum=Y 1');
    expect(() => read(`${text}air temp=1,hu\n${text}`)).toThrow(
      /line 11: expected line protocol.*skipBad/,
    );
    expect(read(`${text}air temp=1,hu`)).toMatchObject({ points: POINTS, skipped: [{ line: 11 }] });
  });
});

describe('a topic before JSON', () => {
  it('is the key on request, and other topics are counted', () => {
    const { readings, skipped } = read(
      'a/b {"x":1}\nbridge/state online\na/c {"x":2}\na/b {"x":3}',
      { key: 'topic' },
    );
    expect(readings.map(({ key }) => key)).toEqual(['a/b', 'a/c', 'a/b']);
    expect(skipped).toMatchObject([{ line: 2 }]);
  });
});

describe('a table', () => {
  it.each(['rate=100, gain=2\nx,y\nROWS', 'Channel: 1\nGain: 2\nSite: 7\n\nx,y\nROWS'])(
    'stays one below remarks: %j',
    (form) => {
      const text = form.replace('ROWS', textOf('X,Y'));
      for (const input of [file(text), text]) expect(run([input]).points).toEqual(POINTS);
    },
  );

  it('may have JSON or a pair in a cell', () => {
    expect(read(textOf('X\tY\t{"a":1}')).points).toEqual(POINTS);
    expect(read(textOf('X,hum=Y')).points).toEqual(POINTS);
    expect(read(textOf('temp: X hum: Y'), { columns: [2, 4] }).points).toEqual(POINTS);
  });

  it('may come as events', () => {
    expect(run([bytesOf(textOf('event: row\ndata: a,X,Y\n'))], { key: 1 }).readings).toMatchObject(
      POINTS.map((point) => ({ point, key: 'a' })),
    );
  });

  it('on a feed takes no status message for a row', () => {
    const inputs = ['1,2', 'rssi=-70 uptime=5', '3,4'].map((payload) => ({ payload }));
    expect(run(inputs, FEED)).toMatchObject({
      points: [
        [1, 2],
        [3, 4],
      ],
      skipped: [{}],
    });
  });
});

describe("a job's worker", () => {
  it.each([
    'temp=21.5,hum=50',
    'temp: 21.5 °C\nhum: 50 %',
    'air,id=7 temp=21.5,hum=50i 1710410400000000000',
    'home/shed {"temp":21.5,"hum":50}',
    'data: {"temp":21.5,"hum":50}',
    '21.5 °C,50 %',
  ])('reads its very first message %j', (payload) => {
    for (const columns of payload.includes('temp') ? [undefined, ['temp', 'hum']] : [undefined]) {
      const parser = new MessageParser({}, storeFrom(), 'messages');
      expect(parser.read({ payload, topic: 'a' }, columns)).toMatchObject({
        readings: [{ point: [21.5, 50] }],
        skips: [],
      });
    }
  });
});
