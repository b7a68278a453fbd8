// Wrong clocks, on simulated fleets: in one process, across a restart, in a job and on bare nodes.
import { from } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ArgumentCheck } from '../../../lib/model/arguments.js';
import { contentOf } from '../../../lib/model/summary.js';
import { createRandom } from '../../../lib/model/random.js';
import { mergeSummaries } from '../../../lib/summary/mergeSummaries.js';
import { mergeReduce, probiReduce, toNodes } from '../../../pipelines/index.js';
import { partitionOf } from '../../../pipelines/nats/job/jobNames.js';
import { fullSettings } from '../../../pipelines/nats/job/settings.js';
import { overruled, PartitionSummary } from '../../../pipelines/nats/worker/partitionSummary.js';
import { emitted, range } from '../../support/streams.js';

const START = Date.UTC(2025, 0, 1);
const [HOUR, DAY] = [3600e3, 86_400e3];
const Y2099 = Date.UTC(2099, 0, 1);
const reading = (key: string | undefined, time: number, x = 1) => ({ key, time, point: [x] });
/** Each device sends once in ten seconds. No devices means one without a key. */
const fleet = (devices: number, rounds: number, start = START, step = 10e3) =>
  range(rounds).flatMap((round) =>
    range(devices || 1).map((at) => reading(devices ? `d${at}` : undefined, start + step * round)),
  );
const wrong = (key: string | undefined, time: number, count = 1) =>
  range(count).map((at) => reading(key, time + 1000 * at, 99));
const insert = (rows, at: number, more) => [...rows.slice(0, at), ...more, ...rows.slice(at)];

function partition(options, saved?: Uint8Array) {
  const given = { k: 2, size: 200, parse: { time: 't' }, ...options };
  const settings = fullSettings(new ArgumentCheck('job'), given);
  return new PartitionSummary({ version: 1, id: '', partitions: 1, settings }, 0, saved);
}

function outcomeOf(summary) {
  const { rows, skipped, weight } = contentOf(summary).facts;
  return {
    rows,
    skipped,
    weight,
    hasWrong: summary.nodes.some((node) => node.coordinates.includes(99)),
  };
}

function run(rows, options: object = { halfLife: '5m' }, restartAt = -1) {
  let part = partition(options);
  rows.forEach((row, at) => {
    if (at === restartAt) part = partition(options, part.checkpoint.toBytes());
    part.intake.push(row);
  });
  const { summary, wrongClocks } = part.conclude();
  return { ...outcomeOf(summary), named: Object.fromEntries(wrongClocks) };
}

const near = (weight: number) => expect.closeTo(weight, 6);

describe.each([{ halfLife: '5m' }, { window: '10m' }, { halfLife: '5m', nodeSize: '30s' }])(
  'under %j',
  (options) => {
    it.each([0, 1, 2, 5])(
      'wrong times among %i devices are set aside, wherever they stand',
      (devices) => {
        const clean = fleet(devices, 150);
        const key = devices ? 'd0' : undefined;
        const { weight } = run(clean, options);
        for (const time of [Y2099, 0, START + 30 * DAY, START - 30 * DAY]) {
          for (const at of [0, 1, 70, clean.length - 3, clean.length]) {
            expect(
              run(insert(clean, at, wrong(key, time)), options, at + 2),
              `${time} at ${at}`,
            ).toEqual({
              rows: clean.length,
              skipped: 1,
              weight: near(weight),
              hasWrong: false,
              named: key ? { d0: 1 } : {},
            });
          }
        }
      },
    );

    it.each([0, 1, 2, 40])('a true gap among %i devices is followed', (devices) => {
      for (const gap of [HOUR, 400 * DAY]) {
        const after = fleet(devices, 30, START + gap);
        const rows = [...fleet(devices, 30), ...after];
        const found = run(rows, options, rows.length - after.length + 3);
        expect(found).toMatchObject({ rows: rows.length, skipped: 0 });
        expect(found.weight / run(after, options).weight).toBeCloseTo(1, 2);
      }
    });

    it('a file that is sorted by device loses nothing', () => {
      const periods = [
        [0, 900],
        [0, 3],
        [-DAY, 40],
        [HOUR, 900],
        [9 * DAY, 50],
        [-HOUR, 900],
        [DAY, 5],
      ];
      const rows = periods.flatMap(([start, count], at) =>
        range(count).map((row) => reading(`d${at}`, START + start + 10e3 * row)),
      );
      expect(run(rows, options)).toMatchObject({ rows: rows.length, skipped: 0 });
    });
  },
);

describe('one device of a fleet', () => {
  const clean = fleet(5, 600);
  const { weight } = run(clean);

  it.each([2, 300, 1500])('cannot move the present by a burst of %i rows', (count) => {
    for (const at of [0, 1000, clean.length]) {
      expect(run(insert(clean, at, wrong('bad', Y2099, count))), `at ${at}`).toMatchObject({
        skipped: count,
        weight: near(weight),
        named: { bad: count },
      });
    }
  });

  it('is overruled when the fleet goes on after a burst that was followed', () => {
    const found = run(insert(clean, 500, wrong('bad', START + DAY, 1500)));
    expect(found).toMatchObject({ rows: 3000, skipped: 1500, hasWrong: false });
    expect(found.weight / weight).toBeCloseTo(1, 3);
  });

  it.each([-START, HOUR, Y2099 - START])(
    'is set aside while it is %i ms off, and taken back',
    (offset) => {
      const isOff = ({ key, time }) =>
        key === 'd3' && time >= START + 1000e3 && time < START + 2000e3;
      const rows = clean.map((row) => (isOff(row) ? { ...row, time: row.time + offset } : row));
      for (const options of [{ halfLife: '5m' }, { nodeSize: '10s' }]) {
        expect(run(rows, options)).toMatchObject({ rows: 2900, skipped: 100, named: { d3: 100 } });
      }
    },
  );

  it('cannot drag the present along by a clock that runs fast', () => {
    const hurried = (row) => ({ ...row, time: START + 30 * (row.time - START), point: [99] });
    const found = run(clean.map((row) => (row.key === 'd0' ? hurried(row) : row)));
    expect(Object.keys(found.named)).toEqual(['d0']);
    expect(found.weight / weight).toBeCloseTo(0.8, 1);
  });

  it('is named when its clock is set back to a time that the stream has seen', () => {
    const setBack = (row, at) =>
      row.key === 'd1' && at > 2000 ? { ...row, time: row.time - 600e3 } : row;
    expect(run(clean.map(setBack), { halfLife: '20s' }).named).toEqual({ d1: 198 });
  });

  it('is followed if it alone goes on after a gap', () => {
    const after = fleet(1, 1100, START + DAY);
    expect(run([...clean, ...after])).toMatchObject({
      skipped: 0,
      weight: near(run(after).weight),
    });
  });
});

it('sparse, shuffled and reversed streams lose nothing', () => {
  const random = createRandom(1);
  for (const devices of [0, 3, 40]) {
    for (const rounds of [2, 3, 18, 200]) {
      const rows = fleet(devices, rounds, START, HOUR);
      expect(run(rows).skipped, `${devices} by ${rounds}`).toBe(0);
    }
    const dense = fleet(devices, (2000 / (devices || 1)) | 0, START, 60e3);
    expect(run(dense.toReversed()).skipped).toBe(0);
    const shuffled = dense.map((row) => [random(), row] as const).sort((a, b) => a[0] - b[0]);
    expect(run(shuffled.map(([, row]) => row)).skipped, `${devices} shuffled`).toBe(0);
  }
});

it('windows keep the rows of devices that each count their own uptime', () => {
  const rows = fleet(4, 100, 0).map((row, at) => ({ ...row, time: row.time + (at % 4) * 9 * DAY }));
  expect(run(rows, { nodeSize: '30s' })).toMatchObject({ rows: 400, skipped: 0 });
});

it('windows of silent devices close after two wrong rows, whose device is taken back', () => {
  const rows = [...fleet(3, 10), ...wrong('d0', Y2099, 2), ...fleet(2, 30, START + 100e3)];
  const part = partition({ nodeSize: '30s' });
  for (const row of rows) part.intake.push(row);
  expect(part.tally.byCause).toEqual({ clock: 2 });
  expect(part.intake.maker.nodes.valueCount).toBeLessThanOrEqual(2 * 6);
});

it('mergeReduce sets aside bare nodes, and says so', () => {
  const summarize = (rows, onSkip?) =>
    emitted(
      from(rows).pipe(toNodes(1), mergeReduce(50, probiReduce(2), { halfLife: '5m', onSkip })),
    )[0];
  const clean = fleet(3, 100);
  for (const at of [0, 150, 300]) {
    const keys: string[] = [];
    const summary = summarize(insert(clean, at, wrong('bad', Y2099)), ({ key }) => keys.push(key));
    expect(outcomeOf(summary)).toEqual({ ...outcomeOf(summarize(clean)), skipped: 1 });
    expect([keys, summary.count]).toEqual([['bad'], 300]);
  }
});

describe('the partitions of a job', () => {
  function gathered(rows) {
    const parts = range(8).map(() => partition({ halfLife: '5m' }));
    // The wrong clock has the last partition to itself.
    for (const row of rows) parts[row.key === 'bad' ? 7 : partitionOf(row.key, 7)].intake.push(row);
    const states = parts.map((part) => part.checkpoint.toBytes());
    const presents = overruled(parts.map((part) => part.conclude()));
    const conclude = (state, at) => partition({ halfLife: '5m' }, state).conclude(presents.get(at));
    return outcomeOf(mergeSummaries(states.map((state, at) => conclude(state, at).summary)));
  }

  it.each([Y2099, 0, START + DAY])('overrule one whose only device is at %i', (time) => {
    for (const count of [1, 500]) {
      const rows = insert(fleet(5, 100), 250, wrong('bad', time, count));
      const { weight } = run(rows);
      expect(gathered(rows)).toEqual({
        rows: 500,
        skipped: count,
        weight: near(weight),
        hasWrong: false,
      });
    }
  });

  it('follow a true gap, and a device that outlasts the others', () => {
    const gap = [...fleet(5, 50), ...fleet(3, 50, START + DAY)];
    for (const rows of [gap, [...fleet(5, 50), ...fleet(1, 500, START + 500e3)]]) {
      expect(gathered(rows)).toMatchObject({ skipped: 0, weight: near(run(rows).weight) });
    }
  });
});
