// Outliers, recoveries and moves of simulated devices.
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../../lib/model/random.js';
import {
  BASELINE,
  CENTERS,
  eventsOf,
  home,
  scripted,
  told,
  type Script,
} from '../../../support/fleetEvents.js';
import { keyOf, tickOf } from '../../../support/plantedFleet.js';
import { range } from '../../../support/streams.js';

/** Device 0 follows `path` from tick 20 on. */
const lone =
  (path: (tick: number, normal: () => number) => number[]): Script =>
  (device, tick, normal) =>
    device === 0 && tick >= 20 ? path(tick - 20, normal) : home(device);
const idAt = ([x, y]: number[]) =>
  BASELINE.ids[BASELINE.centers.findIndex(([cx, cy]) => Math.hypot(cx - x, cy - y) < 1)];
const SEEDS = range(10);

describe('a fault', () => {
  it('is explained by its column, against the cluster that the device left', () => {
    const [event, ...others] = eventsOf(
      scripted(
        30,
        60,
        lone(() => [0, 40]),
      ),
    );
    expect(others).toEqual([]);
    expect(event).toMatchObject({ event: 'outlier', node: 'unit-0', id: idAt([0, 0]) });
    expect(event).toMatchObject({ farColumns: [{ column: 'y', offset: expect.closeTo(40, -1) }] });
    expect(tickOf(event.time)).toBe(22);
  });

  it.each<[string, Parameters<typeof lone>[0]]>([
    ['is only just clear', () => [-5, -5]],
    ['comes at every other node', (tick) => (tick % 2 ? [0, 0] : [-30, 0])],
    ['comes at random', (_, normal) => (normal() < -0.5 ? [0, 0] : [-30, 0])],
    ['is noise that reaches other clusters', (_, normal) => [10 * normal(), 10 * normal()]],
    ['creeps in', (tick) => [-tick / 15, 0]],
  ])('that %s is one event', (_, path) => {
    for (const seed of SEEDS) {
      expect(told(eventsOf(scripted(12, 320, lone(path), seed)))).toEqual(['outlier unit-0']);
    }
  });

  it('is found in a device that was never well', () => {
    const nodes = scripted(30, 20, (device, tick) =>
      device === 7 && tick < 10 ? [50, 50] : home(device),
    );
    expect(told(eventsOf(nodes))).toEqual(['outlier unit-7', 'recovered unit-7']);
  });

  it('is found each time that it comes back', () => {
    const events = eventsOf(
      scripted(
        12,
        260,
        lone((tick) => (tick % 60 < 20 ? [-30, 0] : [0, 0])),
      ),
    );
    expect(told(events)).toEqual(range(4).flatMap(() => ['outlier unit-0', 'recovered unit-0']));
    events.forEach(({ time }) => expect(tickOf(time) % 20).toBeLessThan(5));
  });

  it('may end in another cluster', () => {
    const events = eventsOf(
      scripted(
        30,
        60,
        lone((tick) => (tick < 15 ? [50, 50] : [10, 0])),
      ),
    );
    expect(events).toMatchObject([
      { event: 'outlier' },
      { event: 'recovered', was: 'outlier', from: idAt([0, 0]), id: idAt([10, 0]) },
    ]);
  });

  it('is not a glitch of one or two nodes', () => {
    expect(
      eventsOf(
        scripted(
          30,
          200,
          lone((tick) => (tick % 40 < 2 ? [1e6, 0] : [0, 0])),
        ),
      ),
    ).toEqual([]);
  });

  it('must pass the alert level', () => {
    const nodes = scripted(
      30,
      60,
      lone(() => [-8, 0]),
    );
    expect(told(eventsOf(nodes))).toEqual(['outlier unit-0']);
    expect(eventsOf(nodes, { alert: 1e-30 })).toEqual([]);
  });
});

describe('a move', () => {
  it('names both clusters', () => {
    expect(
      eventsOf(
        scripted(
          30,
          60,
          lone(() => [10, 0]),
        ),
      ),
    ).toMatchObject([{ event: 'moved', node: 'unit-0', from: idAt([0, 0]), id: idAt([10, 0]) }]);
  });

  it('of a whole fleet is one event for each device', () => {
    const events = eventsOf(scripted(90, 40, (device, tick) => home(device + Number(tick >= 20))));
    expect(told(events).sort()).toEqual(
      range(90)
        .map((device) => `moved ${keyOf(device)}`)
        .sort(),
    );
  });

  it('is never made by a device between two clusters', () => {
    const between: Script = (device) => (device === 0 ? [5, 0] : home(device));
    for (const seed of SEEDS) {
      const names = told(eventsOf(scripted(6, 1000, between, seed)));
      expect([[], ['outlier unit-0']]).toContainEqual(names);
    }
  });
});

describe('a feed without keys', () => {
  const keyless = (script: Script, ticks: number, seed = 1) =>
    scripted(1, ticks, script, seed).map((node) => ({ ...node, key: undefined, time: undefined }));

  it('is one device, whose events bear the number of the node', () => {
    const places = [CENTERS[0], [40, 40], CENTERS[0], CENTERS[1]];
    const events = eventsOf(keyless((_, tick) => places[Math.floor(tick / 50)], 200));
    expect(told(events)).toEqual(['outlier', 'recovered', 'moved']);
    events.forEach(({ node, time }, at) => {
      expect(time).toBeNull();
      expect(Math.ceil((node as number) / 5)).toBe(10 * at + 11);
    });
  });

  it.each([0.33, 0.9])('makes no moves if it mixes the clusters, with %d in the first', (share) => {
    for (const seed of SEEDS) {
      const random = createRandom(seed);
      const mixed: Script = () => CENTERS[random() < share ? 0 : random() < 0.5 ? 1 : 2];
      expect(eventsOf(keyless(mixed, 2000, seed))).toEqual([]);
    }
  });

  it('takes the time of its events from `now`', () => {
    expect(
      eventsOf(
        keyless(() => [40, 40], 9),
        { now: () => 7 },
      ),
    ).toMatchObject([{ time: 7 }]);
  });

  it('may have node ids for keys', () => {
    const nodes = keyless(() => [40, 40], 9).map((node, at) => ({ ...node, key: `id-${at}` }));
    expect(told(eventsOf(nodes, { byKey: false }))).toEqual(['outlier']);
  });
});
