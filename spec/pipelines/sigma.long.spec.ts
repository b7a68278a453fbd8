// Stated deviations on every way in: in code, in the commands, over a checkpoint and in a job.
import { from, lastValueFrom, of, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  clusterReadings,
  clusterText,
  createCheckpoint,
  kMedian,
  parse,
  parseBatches,
  pLloydPP,
  toNodes,
} from '../../pipelines/index.js';
import { publish } from '../../pipelines/nats.js';
import { probi, probiJson, scratchFolder } from '../support/cli.js';
import { serverForSuite } from '../support/natsJobs.js';
import { describeWithProgram } from '../support/needs.js';

const file = scratchFolder();
const PLANE = 1.2533;
const all = (values) => lastValueFrom<any[]>(values.pipe(toArray()));

describe('in code', () => {
  it('one reading in the plane with a deviation of 1 costs 1.2533', async () => {
    expect(kMedian([[3, 4]], 1, { sigma: 1 }).cost).toBeCloseTo(PLANE, 4);
    expect((await lastValueFrom(clusterReadings([[3, 4]], 1, { sigma: [1, 1] }))).cost).toBeCloseTo(
      PLANE,
      4,
    );
    expect(kMedian([[60, 180]], 1, { sigma: 100, geo: true }).cost).toBeCloseTo(100 * PLANE, 2);
  });

  it('readings at 0 ± 0.1 and 10 ± 50 have their center near 0', async () => {
    const rows = [
      { x: 0, s: 0.1 },
      { x: 10, s: 50 },
      { x: 10, s: 50 },
    ];
    for (const some of [rows.slice(0, 2), rows]) {
      expect(Math.abs(kMedian(some, 1, { sigma: 's' }).centers[0][0])).toBeLessThan(0.1);
      const { centers } = await lastValueFrom(
        clusterText(some, 1, { sigma: 's', nodeSize: some.length }),
      );
      expect(Math.abs(centers[0][0])).toBeLessThan(0.1);
    }
  });

  it('mixes columns and numbers, and leaves a deviation of 0 exact', () => {
    const { cost, columns } = kMedian([{ x: 1, y: 2, s: 2 }], 1, { sigma: [0, 's'] });
    expect(columns).toEqual(['x', 'y']);
    expect(cost).toBeCloseTo(2 * Math.sqrt(2 / Math.PI), 1);
    expect(kMedian([[1, 2]], 1, { sigma: 0 }).cost).toBe(0);
  });

  it('keeps the probabilities of rows and of whole nodes', async () => {
    const whole = of('{"points":[[0],[9]],"probabilities":[0.5,0.25],"s":1}').pipe(
      parse({ sigma: 's' }),
    );
    const rows = of('id,x,p,s', 'a,0,0.5,1', 'a,9,0.25,1').pipe(
      parse({ nodeId: 'id', probability: 'p', sigma: 's' }),
    );
    for (const readings of [whole, rows]) {
      const [{ probabilities }] = await all(readings.pipe(toNodes(1)));
      expect(probabilities).toEqual([...Array(12).fill(0.5 / 12), ...Array(12).fill(0.25 / 12)]);
    }
  });

  it('keeps the deviations of an unfinished node in a checkpoint', async () => {
    const readings = [1, 2, 3].map((x) => ({ point: [x, 0], sigma: [x] }));
    let saved;
    const checkpoint = createCheckpoint();
    function* untilSaved() {
      yield* readings.slice(0, 2);
      saved = checkpoint.toBytes();
    }
    await all(from(untilSaved()).pipe(toNodes(3, { checkpoint })));
    const resumed = await all(
      of(readings[2]).pipe(toNodes(3, { checkpoint: createCheckpoint(saved) })),
    );
    expect(resumed[0].probabilities).toHaveLength(72);
    expect(resumed).toEqual(await all(from(readings).pipe(toNodes(3))));
  });

  it.each([parse, parseBatches])('never takes meters for degrees, case %#', async (read) => {
    const fixes = of('lat,lon,s', '50,8,10').pipe<any>(read({ geo: ['lat', 'lon'], sigma: 's' }));
    await expect(all(fixes.pipe(toNodes(1)))).rejects.toThrow(/meters.*geo: true/);
    const nodes = await all(fixes.pipe(toNodes(1, { geo: true })));
    const { cost } = await lastValueFrom(of(nodes).pipe(pLloydPP(1, { geo: true })));
    expect(cost).toBeCloseTo(10 * PLANE, 2);
  });

  it('refuses what is no deviation', () => {
    expect(() => toNodes(1, { sigma: -1 })).toThrow(/sigma must be/);
    expect(() => clusterReadings([], 1, { sigma: 's' })).toThrow(/sigma must be a number/);
    expect(() => kMedian([[1, 2]], 1, { sigma: [1, 2, 3] })).toThrow(/each of the 2, got 3/);
    expect(() => kMedian([{ x: 1, s: -1 }], 1, { sigma: 's' })).toThrow(/deviation must be from 0/);
    expect(() => kMedian({ dimension: 1, points: [1], sigmas: [[NaN]] }, 1)).toThrow(
      /deviation must be from 0/,
    );
  });
});

describe('the commands', () => {
  const rows = Array.from(
    { length: 600 },
    (_, at) => `${at % 2 ? '50,8' : '51,9'},${at % 2 ? 10 : 30}`,
  );
  const path = file('places.csv', ['lat,lon,accuracy', ...rows, ''].join('\n'));
  const flags = ['--geo', 'lat,lon', '--sigma', 'accuracy'];

  it('agree on the cost, and count readings as rows', () => {
    const result = probiJson(['cluster', path, '-k', 2, ...flags]);
    const centers = ['--centers', file('result.json', JSON.stringify(result))];
    const watched = probi(['watch', path, '--no-follow', '-k', 2, ...flags])
      .stdout.trim()
      .split('\n')
      .at(-1);
    for (const one of [result, probiJson(['cost', path, ...centers]), JSON.parse(watched!)]) {
      expect(one).toMatchObject({ rows: 600, nodes: 600 });
      expect(one.cost / 600).toBeCloseTo(20 * PLANE, 2);
    }
    const [first] = probi(['assign', path, ...centers, '--json']).stdout.split('\n');
    expect(JSON.parse(first).distance).toBeCloseTo(30 * PLANE, 2);
  });

  it.each([
    ['nodes of ten', ['--node-size', 10]],
    ['a scale', ['--standardize']],
  ])('apply a deviation once, with %s, in cost and over a checkpoint', (name, more) => {
    const lines = ['x,y,s', ...Array(40).fill('3,4,2'), ''];
    const given = ['-k', 1, '--sigma', 's', ...more];
    const growing = file(`${name}.csv`, `${lines.slice(0, 16).join('\n')}\n`);
    const watch = ['watch', growing, '--no-follow', ...given, '--checkpoint', file(name)];
    probi(watch);
    file(`${name}.csv`, lines.join('\n'));
    const watched = probi(watch).stdout.trim().split('\n').at(-1)!;
    const exact = probiJson(['cost', growing, '--centers', file(`${name}.json`, watched)]);
    for (const { rows, cost, weight, scale } of [JSON.parse(watched), exact]) {
      expect(rows).toBe(40);
      expect(cost / weight / (scale?.[0] ?? 1)).toBeCloseTo(2 * PLANE, 3);
    }
  });

  it('name the line of a negative deviation', () => {
    const { status, stderr } = probi(
      ['cluster', '-k', 1, ...flags],
      ['lat,lon,accuracy', ...rows, '1,1,-3\n'].join('\n'),
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/602.*accuracy.*deviation must be from 0/);
  });
});

describe('joined rows', () => {
  const costOf = (lines, sigma, parse) => lastValueFrom(clusterText(lines, 1, { sigma, parse }));
  const metrics = [
    't,m,v',
    '1,lat,50',
    '1,error,10',
    '1,lon,8',
    '2,lat,50',
    '2,lon,8',
    '2,error,30',
  ];
  const partial = ['t,lat,lon,error', '1,50,,10', '1,,8,', '2,,,30'];
  const place = { geo: ['lat', 'lon'], time: 't' };

  it.each([
    [metrics, { ...place, metric: 'm', value: 'v' }],
    [partial, { ...place, hold: '1m' }],
  ])('take a deviation as they take a coordinate, case %#', async (lines, parse) => {
    for (const sigma of ['error', ['error', 'error']]) {
      const result = await costOf(lines, sigma, parse);
      expect(result).toMatchObject({ weights: [2], columns: ['lat', 'lon'] });
      expect(result.cost).toBeCloseTo(40 * PLANE, 2);
    }
    const stated = await costOf(lines, 20, parse);
    expect(stated.cost / stated.weights[0]).toBeCloseTo(20 * PLANE, 2);
    const mixed = await costOf(lines, [0, 'error'], parse);
    expect(mixed.cost / 40).toBeCloseTo(Math.sqrt(2 / Math.PI), 1);
    const negative = lines.map((line) => line.replace('30', '-30'));
    await expect(costOf(negative, 'error', parse)).rejects.toThrow(/error.*deviation must be/);
  });

  it('need their columns named', async () => {
    const parse = { time: 't', hold: '1m' };
    expect(() => costOf(partial, 'error', parse)).toThrow(/needs columns or geo/);
    await expect(costOf(partial, '3-4', { ...parse, columns: ['lat'] })).rejects.toThrow(/by name/);
  });
});

describeWithProgram('nats-server')('a job', () => {
  const suite = serverForSuite();

  it.each([
    ['error', {}],
    ['error', { hold: '1m', time: 't' }],
    [20, {}],
  ])('takes the deviation %j from files and from devices, with %j', async (sigma, joining) => {
    const job = await suite.job({ sigma, parse: { geo: ['lat', 'lon'], ...joining } });
    await publish(job, file('one.csv', 't,lat,lon,error\n1,50,8,10\n'), suite.at);
    await suite.client().publish(`probi.${job}.0.a`, '{"t":2,"lat":50,"lon":8,"error":30}');
    const { summary, rows } = await suite.drained(job);
    const { cost, columns } = await lastValueFrom(of(summary).pipe(pLloydPP(1)));
    expect([rows, columns]).toEqual([2, ['lat', 'lon']]);
    expect(cost).toBeCloseTo(40 * PLANE, 2);
  });
});
