// Stated deviations on every way in: in code, in the commands, over a checkpoint and in a job.
import { from, lastValueFrom, of, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import {
  clusterReadings,
  clusterText,
  createCheckpoint,
  kMedian,
  parse,
  toNodes,
} from '../../pipelines/index.js';
import { fullSettings } from '../../pipelines/nats/job/settings.js';
import { PartitionSummary } from '../../pipelines/nats/worker/partitionSummary.js';
import { probi, probiJson, scratchFolder } from '../support/cli.js';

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

  it('name the line of a negative deviation', () => {
    const { status, stderr } = probi(
      ['cluster', '-k', 1, ...flags],
      ['lat,lon,accuracy', ...rows, '1,1,-3\n'].join('\n'),
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/602.*accuracy.*deviation must be from 0/);
  });
});

describe('a job', () => {
  const check = new ArgumentCheck('createJob');

  it('spreads its readings by numbers', () => {
    const settings = fullSettings(check, { k: 1, sigma: 1 });
    const partition = new PartitionSummary({ version: 1, id: 'a', partitions: 1, settings }, 0);
    partition.intake.push([3, 4]);
    expect(partition.conclude().summary.nodes[0].probabilities).toHaveLength(24);
    expect(partition.tally.rows).toBe(1);
  });

  it('refuses a column, which its messages do not carry', () =>
    expect(() => fullSettings(check, { k: 1, sigma: 's' })).toThrow(/takes numbers, not columns/));
});
