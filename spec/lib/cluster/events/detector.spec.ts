// The detector under changing clusterings, across restarts, and with keys that come and go.
import { describe, expect, it } from 'vitest';
import type { Centers } from '../../../../lib/cluster/assigner.js';
import { EventDetector } from '../../../../lib/cluster/events/detector.js';
import { buildNode, type UncertainNode } from '../../../../lib/model/node.js';
import {
  createCheckpoint,
  detectEvents,
  pLloydPP,
  type FeedEvent,
} from '../../../../pipelines/index.js';
import {
  BASELINE,
  eventsOf,
  home,
  scripted,
  told,
  whileLearning,
  type Script,
} from '../../../support/fleetEvents.js';
import { emitted, range } from '../../../support/streams.js';
import { from, of } from 'rxjs';

const clustered = (nodes: UncertainNode[], k: number) =>
  emitted(of(nodes).pipe(pLloydPP(k, { effort: 'fast' })))[0];
const ofClusters = (events: FeedEvent[]) => events.filter(({ node }) => node === null);

/** Takes the clusterings in turn, each for an equal part of the nodes. */
function under(clusterings: Centers[], nodes: UncertainNode[]): FeedEvent[] {
  const events: FeedEvent[] = [];
  const detector = new EventDetector({}, (event) => events.push(event));
  const part = Math.ceil(nodes.length / clusterings.length);
  nodes.forEach((node, at) => {
    if (at % part === 0) detector.adopt(clusterings[at / part]);
    detector.push(node);
  });
  detector.release();
  return events;
}

describe('a calm fleet', () => {
  const calm = scripted(30, 120, home);

  it('has no events when its clusters are renumbered, cut in two or joined again', () => {
    const renumbered = { ...BASELINE, ids: [2, 0, 7] };
    expect(under([BASELINE, renumbered, clustered(calm, 6), BASELINE], calm)).toEqual([]);
  });

  it('has no events when two clusters must share a center', () => {
    expect(under([BASELINE, clustered(calm, 2), BASELINE], calm)).toEqual([]);
  });

  it('has no events while its clusters drift', () => {
    const nodes = scripted(30, 400, (device, tick) =>
      home(device).map((value) => value + tick / 40),
    );
    expect(whileLearning(nodes, 3, { emitEvery: 300, halfLife: 600 })).toEqual([]);
  });

  it('has no events under the first clusterings, of a handful of nodes', () => {
    for (const seed of range(5)) {
      expect(whileLearning(scripted(10, 20, home, seed), 3, { emitEvery: 4 })).toEqual([]);
    }
  });
});

describe('while learning', () => {
  const wild =
    (starts: number[], until = Infinity): Script =>
    (device, tick) =>
      tick >= starts[device] && tick < until ? [300, 300] : home(device);

  it.each([3, 4])('a wild device with a center of its own has not recovered, at k = %d', (k) => {
    const events = whileLearning(scripted(30, 200, wild([20], 150)), k, { emitEvery: 200 });
    expect(told(events.filter(({ node }) => node !== null))).toEqual([
      'outlier unit-0',
      'recovered unit-0',
    ]);
    expect(events.at(-1)!.number).toBeGreaterThan(150 * 30);
    if (k === 4) expect(ofClusters(events)).toEqual([]);
  });

  it('a device that joins a wild one is an outlier too', () => {
    const events = whileLearning(scripted(30, 70, wild([20, 60])), 4, { emitEvery: 200 });
    expect(told(events)).toEqual(['outlier unit-0', 'outlier unit-1']);
  });

  it('many noisy devices, which the model comes to think ordinary, stay outliers', () => {
    const nodes = scripted(60, 120, (device, tick, normal) =>
      home(device).map(
        (value) => value + (device < 9 && tick >= 20 + 3 * device ? 15 * normal() : 0),
      ),
    );
    const events = whileLearning(nodes, 3, { emitEvery: 400 });
    expect(told(events).sort()).toEqual(range(9).map((device) => `outlier unit-${device}`));
  });

  it('a cluster appears where several devices go, and vanishes once it is forgotten', () => {
    const nodes = scripted(30, 200, wild([20, 20, 20, 20], 80));
    const events = whileLearning(nodes, 4, { emitEvery: 300, window: 1500 });
    const [appeared, vanished] = ofClusters(events);
    expect(told(events)).toEqual([
      ...range(4).map((device) => `outlier unit-${device}`),
      'appeared',
      ...range(4).map((device) => `recovered unit-${device}`),
      'vanished',
    ]);
    expect(appeared).toMatchObject({
      id: vanished.id,
      center: range(2).map(() => expect.closeTo(300, -1)),
    });
  });

  it('a lone sensor that has settled in a new cluster can fail again', () => {
    const nodes = scripted(
      1,
      900,
      (_, tick) =>
        [
          [0, 0],
          [50, 0],
          [50, 90],
        ][Math.floor(tick / 300)],
    );
    const events = whileLearning(nodes, 3, { emitEvery: 50 });
    expect(told(events)).toEqual(['outlier unit-0', 'appeared', 'outlier unit-0', 'appeared']);
  });

  it('other columns start everything anew', () => {
    const events: FeedEvent[] = [];
    const detector = new EventDetector({}, (event) => events.push(event));
    detector.adopt(BASELINE);
    scripted(30, 20, home).forEach((node) => detector.push(node));
    detector.adopt({ centers: [[5]] });
    range(50).forEach((at) => detector.push(buildNode([4 + (at % 3)], 1, 1, { key: 'unit-0' })));
    expect(events).toEqual([]);
  });
});

it('gives the same events wherever it is restarted', () => {
  const places = [[50, 50], [10, 0], undefined];
  const nodes = scripted(9, 50, (device, tick) =>
    device % 3 === 0 && tick >= 15 && tick < 30 ? places[device / 3] : home(device),
  );
  const events: FeedEvent[] = [];
  let bytes: Uint8Array | undefined;
  for (const node of nodes) {
    const checkpoint = createCheckpoint(bytes);
    events.push(...eventsOf([node], { checkpoint }));
    bytes = checkpoint.toBytes();
  }
  expect(events).toHaveLength(6);
  expect(events).toEqual(eventsOf(nodes));
});

it('forgets keys that came and went, but not the devices among them', () => {
  const checkpoint = {
    restore: () => undefined,
    track: (_: string, save: () => any) => (saved = save),
  };
  let saved: () => { devices: unknown[] };
  function* nodes() {
    for (let at = 0; at < 60_000; at++) {
      const isDevice = at % 100 === 0;
      const point = isDevice && at > 59_000 ? [50, 50] : [0, 0];
      yield buildNode(point, 1, 2, { key: isDevice ? 'steady' : `visitor-${at}` });
    }
  }
  expect(told(eventsOf(nodes(), { checkpoint }))).toEqual(['outlier steady']);
  expect(saved!().devices.length).toBeLessThanOrEqual(20_000);
});

describe('after a run that learned, devices that drift out of their cluster', () => {
  const nodes = scripted(6, 700, (device, tick) =>
    home(device).map((value) => value - Math.max(0, tick - 100) / 50),
  );
  const [before, after] = [nodes.slice(0, 600), nodes.slice(600)];
  const resumedWith = (clustering) => {
    const first = createCheckpoint();
    emitted(from(before).pipe(detectEvents(of(BASELINE, BASELINE), { checkpoint: first })));
    const checkpoint = createCheckpoint(first.toBytes());
    return emitted(from(after).pipe(detectEvents(clustering, { checkpoint })));
  };

  it('are judged as without the restart', () => {
    const unbroken = emitted(from(nodes).pipe(detectEvents(of(BASELINE, BASELINE))));
    expect(resumedWith(of(BASELINE))).toEqual(unbroken);
  });

  it('turn outliers under a fixed baseline', () => {
    expect(new Set(told(resumedWith(BASELINE)))).toEqual(
      new Set(range(6).map((device) => `outlier unit-${device}`)),
    );
  });
});
