import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { Joiner } from '../../../lib/columns/joining/joiner.js';
import { checkParseOptions } from '../../../lib/columns/parseOptions.js';
import { FEED, file, read, readingsOf, run, started, storeFrom } from '../formats/harness.js';

const LONG = { metric: 'm', value: 'v', time: 't', timeUnit: 's' } as const;
/** Rows of time, metric and value, with spaces between them. */
const long = (rows: string) => `t,m,v\n${rows.replaceAll(' ', '\n')}\n`;
const shown = ({ readings }: any) => readings.map(({ key = '', point }: any) => `${key}${point}`);
const causes = ({ skipped }: any) => skipped.map(({ cause, line }: any) => `${cause} ${line}`);
const message = (topic: string, payload: string) => ({ topic, payload });

describe('one metric a row', () => {
  it('joins in order of time, however the rows are spread over files', () => {
    const rows = ['a', 'b'].flatMap((id, device) =>
      Array.from({ length: 80 }, (_, t) => [`${id},${t},x,${t}`, `${id},${t},y,${device}`]).flat(),
    );
    const expected = ['a', 'b'].flatMap((id, y) =>
      Array.from({ length: 80 }, (_, x) => `${id}${x},${y}`),
    );
    const orders = fc.shuffledSubarray(rows, { minLength: rows.length });
    fc.assert(
      fc.property(orders, fc.nat(rows.length), (order, split) => {
        const files = [order.slice(0, split), order.slice(split)];
        const inputs = files.map((some) => file(['id,t,m,v', ...some].join('\n')));
        const result = run(inputs, { ...LONG, key: 'id', columns: ['x', 'y'] });
        expect(shown(result).sort()).toEqual(expected.sort());
        expect(result.readings.every(({ point, time }) => time === 1000 * point[0])).toBe(true);
        expect(result.skipped).toEqual([]);
      }),
      { numRuns: 10 },
    );
  });

  it('counts what finds no partner, and does not slip after a gap', () => {
    const result = read(long('1,x,1 1,y,10 2,y,20 3,x,3 3,y,30 4,x,4 5,y,50 6,x,6'), LONG);
    expect(shown(result)).toEqual(['1,10', '3,30', '4,50']);
    expect(causes(result)).toEqual(['unjoined 4', 'unjoined 9']);
    expect(result.skipped[0].message).toMatch(/line 4: a newer value came/);
    expect(result.skipped[1].message).toMatch(/line 9: its device has no new value of y/);
  });

  it('passes over the text of other metrics, and refuses it in a chosen one', () => {
    const rows = '1,door,on 1,x,1 1,y,2 2,door,off 2,x,unavailable 3,x,3 3,y,4';
    const result = read(long(rows), LONG);
    expect([shown(result), causes(result)]).toEqual([['1,2', '3,4'], ['missing 6']]);
    expect(result.notes).toContain('using metrics x, y; not used: door');
    expect(() => read(long(`${rows} 4,x,high`), LONG)).toThrow(/line 9, column v: "high"/);
  });

  it('reads each metric in a unit of its own', () => {
    const rows = '1,x,21.5°C 1,y,500W 2,x,20°C 2,y,1.5kW';
    expect(shown(read(long(rows), LONG))).toEqual(['21.5,500', '20,1500']);
    expect(() => read(long(`${rows} 3,y,7°C`), LONG)).toThrow(/line 6.*cannot be converted/);
  });

  it('says why nothing was joined', () => {
    const rows = long('1,x,1 9,y,2');
    expect(() => read(rows, { ...LONG, columns: ['x', 'z'] })).toThrow(/no metric "z".* x, y/);
    expect(() => read(rows, { ...LONG, hold: '1s' })).toThrow(/each of x, y within 1s; see/);
    expect(() => read(rows, { metric: 'm', value: 'v', hold: '1s' })).toThrow(/needs `time`/);
    expect(read(long('1,x,1 1,x,2 1,y,3'), LONG).notes.join()).toMatch(/two values.*`key`/);
  });

  it('checks places on the globe once they are joined', () => {
    const options = { ...LONG, geo: ['lat', 'lon'], skipBad: true } as const;
    const result = read(long('1,lon,170 1,lat,48 2,lon,1 2,lat,91'), options);
    expect([shown(result), causes(result)]).toEqual([['48,170'], ['malformed 5']]);
  });

  it.each([
    ['home/%/', undefined, 'home/'],
    ['urn:%:', undefined, 'urn:'],
    ['sensor.%_', ['x', 'y'], 'sensor.'],
  ])('finds the device in names such as %sx', (front, columns, key) => {
    const rows = ['a x 1', 'b x 3', 'b y 4', 'a y 2'].map((row) => row.split(' '));
    const text = long(rows.map(([id, m, v]) => `1,${front.replace('%', id)}${m},${v}`).join(' '));
    expect(shown(read(text, { ...LONG, columns }))).toEqual([`${key}b3,4`, `${key}a1,2`]);
  });

  it('reads topics, with bare numbers or JSON', () => {
    const inputs = [
      message('h/a/x', '1,5'),
      message('h/a/status', 'online'),
      message('h/b/x', '{"value":3}'),
      message('h/a/y', '2'),
      message('h/b/y', '4.5\n'),
    ];
    for (const columns of [undefined, ['x', 'y']]) {
      const result = run(inputs, { ...FEED, metric: 'topic', columns });
      expect([shown(result), causes(result)]).toEqual([['h/a1.5,2', 'h/b3,4.5'], []]);
    }
  });

  it('starts a feed once a metric comes again, and tells of later metrics', () => {
    const { parser, readings, notes } = started({ ...FEED, metric: 'topic' });
    for (const metric of 'xyxz') parser.push(message(`a/${metric}`, '1'));
    expect(readings).toMatchObject([{ columns: ['x', 'y'], key: 'a' }]);
    expect(notes.at(-1)).toMatch(/"a\/z" came after the columns were chosen/);
  });

  it('joins input beyond its memory if it is nearly in order, and refuses it otherwise', () => {
    const join = (rows: [string, number][]) => {
      const points: number[][] = [];
      const sink = { closed: false, next: (batch: any) => points.push(readingsOf(batch)[0].point) };
      const joiner = new Joiner({ ...LONG, columns: ['x', 'y'] }, sink, 2000);
      for (const [metric, time] of rows) joiner.push({ metric, time, point: [time] });
      joiner.finish();
      return points;
    };
    const times = Array.from({ length: 200 }, (_, time) => time);
    expect(
      join(
        times.flatMap((t) => [
          ['x', t],
          ['y', t ^ 1],
        ]) as never,
      ),
    ).toEqual(times.map((t) => [t, t]));
    const byMetric = ['x', 'y'].flatMap((metric) => times.map((t) => [metric, t]));
    expect(() => join(byMetric as never)).toThrow(/must come in order of time/);
  });

  it.each([{ value: 'v' }, { metric: 'm' }, { hold: 5 }, { hold: '1s', nodeId: 'n' }])(
    'refuses the options %j',
    (options) => expect(() => checkParseOptions(options as never)).toThrow(/needs|must|together/),
  );
});

describe('hold', () => {
  it('lets a value serve until it is too old or goes missing', () => {
    const rows = '0,y,10 1,x,1 2,x,2 2,y,20 7,x,7 8,x,8 9,y,30 10,y,unknown 11,x,11';
    const result = read(long(rows), { ...LONG, columns: ['x', 'y'], hold: '5s' });
    expect(shown(result)).toEqual(['1,10', '2,20', '7,20', '8,30']);
    expect(causes(result)).toEqual(['missing 9', 'unjoined 10']);
  });

  it('joins files that each have some of the columns, and counts a row once', () => {
    const inputs = [file('t,x,y\n1,1,2\n50,3,4\n60,,\n'), file('z,t\n9,2\n', 'b.csv')];
    const result = run(inputs, { columns: ['x', 'y', 'z'], time: 't', hold: '5s' });
    expect([shown(result), causes(result)]).toEqual([['1,2,9'], ['missing 4', 'unjoined 3']]);
  });

  it('ages the values of a feed without times by their arrival', () => {
    vi.useFakeTimers();
    const result = started({ ...FEED, columns: ['x', 'y'], hold: '5s', keyFromTopic: true });
    for (const payload of ['{"x":1}', '{"y":2}', '{"y":3}']) {
      result.parser.push(message('a', payload));
      vi.advanceTimersByTime(3000);
    }
    vi.useRealTimers();
    expect(shown(result)).toEqual(['a1,2']);
  });

  it('is suggested where no row has all the columns', () => {
    expect(read('x,y\n1,\n,2\n').notes.join()).toMatch(/`hold: '1m'` with `key` and `time`/);
    expect(read('x,y\n1,\n,2\n3,4\n').notes.join()).not.toMatch(/hold/);
  });
});

const INFLUX = `#group,false,false,true,true,false,false,true,true,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string,string
#default,_result,,,,,,,,,
,result,table,_start,_stop,_time,_value,_field,_measurement,floor,site
,,0,T0,T9,T1,1,temp,air,1,a
,,1,T0,T9,T1,3,temp,air,2,a
,,2,T0,T9,T1,5,temp,soil,1,a
,,3,T0,T9,T1,6,temp,soil,2,a

#group,false,false,true,true,false,false,true,true,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,string,string,string,string,string
#default,_result,,,,,,,,,
,result,table,_start,_stop,_time,_value,_field,_measurement,floor,site
,,4,T0,T9,T1,ok,status,air,1,a

,result,table,_field,_measurement,site,floor,_time,_value
,,5,hum,air,a,2,T1,4
,,6,hum,air,a,1,T1,2
`.replace(/T(\d)/g, '2024-03-14T10:00:0$1.5Z');

const SENML = [
  '[{"bn":"urn:dev:a:","bt":1.7e9,"bv":10,"n":"x","t":5,"v":3},{"n":"x","v":1},',
  '{"n":"label","vs":"shed"},{"n":"y","v":2},{"n":"y","t":5,"v":4}]',
  '[{"bn":"b","n":"x","t":1700000009,"v":5},{"n":"y","t":1700000009,"v":6}]',
];

describe('platforms', () => {
  it('InfluxDB: tags are the device, over tables of several schemas', () => {
    const result = read(INFLUX.replaceAll('\n', '\r\n'));
    expect(result).toMatchObject({ columns: ['temp', 'soil.temp', 'hum'], skipped: [] });
    expect(shown(result)).toEqual(['2,a3,6,4', '1,a1,5,2']);
    expect(shown(read(INFLUX.replaceAll(',', '\t')))).toEqual(shown(result));
    const asItIs = read(INFLUX, { columns: ['_value'], skipBad: true });
    expect(asItIs.points.join()).toBe('1,3,5,6,4,2');
  });

  it('SenML: base fields hold to the end of their pack', () => {
    const result = run(SENML, { metric: 'n', value: 'v' });
    expect(shown(result)).toEqual(['urn:dev:a11,12', 'urn:dev:a13,14', 'b5,6']);
    expect(result.readings.map(({ time }) => time! - 1.7e12)).toEqual([0, 5000, 9000]);
  });

  it('Home Assistant: a list for each entity, which names it once', () => {
    const states = (entity_id: string, ...values: string[]) =>
      values.map((state, at) => ({ ...(at === 0 && { entity_id }), state, t: at }));
    const text = JSON.stringify([states('sensor.a', '1', '3'), states('sensor.b', '2', '4')]);
    expect(shown(read(text, { metric: 'entity_id', value: 'state', time: 't' }))).toEqual([
      '1,2',
      '3,4',
    ]);
  });
});

describe('a checkpoint between any two inputs changes nothing', () => {
  const lines = long('1,x,1 1,d,on 1,y,10 2,y,20 3,x,3 3,y,30 4,x,4 5,y,50 6,x,6').split('\n');
  const partial = ['{"t":1,"x":1,"y":2}', '{"t":2,"z":3}', '{"t":9,"x":4,"y":5}', '{"t":20,"y":6}'];
  it.each([
    ['sorted', lines, LONG],
    ['a feed', lines, { ...LONG, ...FEED }],
    ['held', partial, { ...FEED, columns: ['x', 'y', 'z'], time: 't', hold: '2s' }],
    ['topics', [...'xyyxxy'].map((m, at) => message(`a/${m}`, `${at}`)), { metric: 'topic' }],
    ['InfluxDB', INFLUX.split('\n'), {}],
    ['SenML', SENML, { metric: 'n', value: 'v' }],
  ])('%s', (_, inputs, options) => {
    const whole = run(inputs, options);
    expect(whole.readings.length).toBeGreaterThan(0);
    for (let at = 0; at <= inputs.length; at++) {
      const checkpoint = storeFrom();
      const first = started({ ...options, checkpoint });
      for (const input of inputs.slice(0, at)) first.parser.push(input);
      const rest = run(inputs.slice(at), { ...options, checkpoint: storeFrom(checkpoint.save()) });
      expect([...first.readings, ...rest.readings]).toEqual(whole.readings);
      expect([...first.skipped, ...rest.skipped]).toEqual(whole.skipped);
    }
  });
});

describe('without the options', () => {
  const table = (header: string, ...labels: string[]) =>
    [
      header,
      ...labels.flatMap((label) => Array(300).fill(`${label},2024-03-14T10:00:00Z,1.5`)),
    ].join('\n');

  it('metrics are refused with the options to give, however late the second comes', () => {
    const text = table('entity_id,at,state', 'sensor.a_temperature', 'sensor.a_humidity');
    expect(() => read(text)).toThrow("`metric: 'entity_id'` `value: 'state'` `time: 'at'`");
    const textFirst = `entity_id,state,last_changed\n${'door,on,2024-03-14\n'.repeat(9)}`;
    expect(() => read(textFirst)).toThrow("`metric: 'entity_id'` `value: 'state'`");
    expect(() => read(table('name,unit,at,value', 'p,W', 'q,V'))).toThrow("`metric: 'name'`");
    for (const options of [{ columns: ['state'] }, FEED]) {
      const { points, notes } = read(text, options);
      expect([points.length, notes.at(-1)]).toEqual([600, expect.stringMatching(/^warning/)]);
    }
    const topics = [message('a/temp', '1'), message('a/temp', '1'), message('a/hum', '2')];
    expect(run(topics, FEED).notes.join()).toMatch("`metric: 'topic'`");
  });

  it.each([
    ['device,time,value', 'a', 'b'],
    ['name,time,value', 'north', 'south'],
    ['entity_id,time,state', 'sensor.a_temperature', 'sensor.b_temp'],
    ['sensor,time,temperature', 'power_room', 'battery_room'],
  ])('an ordinary table is read in silence: %s', (header, ...labels) => {
    const { points, notes } = read(table(header, ...labels));
    expect(points).toHaveLength(600);
    expect(notes.join()).not.toMatch(/metric/);
  });

  it('devices that are named like quantities are not refused', () => {
    expect(read(table('device,time,value', 'power-1', 'battery-2')).points).toHaveLength(600);
  });
});
