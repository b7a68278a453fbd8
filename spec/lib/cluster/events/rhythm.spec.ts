// Silence, by the rhythm of each simulated device and the feed's present.
import { expect, it } from 'vitest';
import { buildNode, type UncertainNode } from '../../../../lib/model/node.js';
import { createRandom, type Random } from '../../../../lib/model/random.js';
import { eventsOf, home, scripted, told } from '../../../support/fleetEvents.js';
import { keyOf, START, TICK, tickOf } from '../../../support/plantedFleet.js';
import { range } from '../../../support/streams.js';

/** `gap` gives the ticks from each node of a device to its next. */
function paced(
  devices: number,
  ticks: number,
  gap: (random: Random, device: number, tick: number) => number,
) {
  const random = createRandom(1);
  const nodes: UncertainNode[] = [];
  for (const device of range(devices)) {
    for (let tick = random(); tick < ticks; tick += gap(random, device, tick)) {
      nodes.push(buildNode(home(device), 1, 2, { key: keyOf(device), time: START + TICK * tick }));
    }
  }
  return nodes.sort((a, b) => a.time! - b.time!);
}

const without = (nodes: UncertainNode[], device: number, from: number, until = Infinity) =>
  nodes.filter(
    ({ key, time }) => key !== keyOf(device) || tickOf(time!) < from || tickOf(time!) >= until,
  );
const regular = scripted(20, 80, home);

it('tells when a device fell silent, and when it came back', () => {
  expect(eventsOf(without(regular, 3, 20, 50))).toMatchObject([
    { event: 'silent', node: 'unit-3', time: START + 24 * TICK, lastSeen: START + 19 * TICK },
    { event: 'recovered', node: 'unit-3', time: START + 50 * TICK, was: 'silent' },
  ]);
});

it('counts nodes where they have no time', () => {
  const nodes = without(regular, 3, 20).map((node) => ({ ...node, time: undefined }));
  const events = eventsOf(nodes);
  expect(events).toMatchObject([{ event: 'silent', node: 'unit-3', time: null }]);
  expect(events[0].number).toBeLessThan(25 * 20);
});

it('holds each device to its own rhythm', () => {
  const nodes = paced(20, 900, (_, device) => (device % 2 ? 60 : 1));
  const events = eventsOf(without(without(nodes, 1, 500), 2, 500));
  expect(told(events)).toEqual(['silent unit-2', 'silent unit-1']);
  expect(tickOf(events[0].time)).toBeLessThan(505);
  expect(tickOf(events[1].time)).toBeLessThan(500 + 5 * 60);
});

it.each<[string, (random: Random) => number, number]>([
  ['jitter', (random) => 0.7 + 0.6 * random(), 5],
  ['lost nodes', (random) => 1 + Math.floor(Math.log(random()) / Math.log(0.03)), 5],
  ['random arrivals', (random) => -Math.log(random()), 25],
])('is not fooled by %s', (_, gap, patience) => {
  const events = eventsOf(without(paced(100, 300, gap), 3, 200));
  expect(told(events)).toEqual(['silent unit-3']);
  expect(tickOf(events[0].time)).toBeLessThan(200 + patience);
});

it('learns that a device sleeps', () => {
  const nodes = paced(10, 1000, (_, device, tick) => (device === 0 && tick % 100 > 10 ? 90 : 1));
  expect(told(eventsOf(nodes))).toEqual(
    range(2).flatMap(() => ['silent unit-0', 'recovered unit-0']),
  );
});

it.each([2, 5, 200])('finds a silence among %d devices', (devices) => {
  const events = eventsOf(
    without(
      paced(devices, 40, () => 1),
      1,
      10,
    ),
  );
  expect(told(events)).toEqual(['silent unit-1']);
  expect(tickOf(events[0].time)).toBeLessThan(15);
});

it('finds most of a fleet silent at once', () => {
  const events = eventsOf(
    scripted(50, 25, (device, tick) => (device > 1 && tick >= 20 ? undefined : home(device))),
  );
  expect(new Set(told(events)).size).toBe(48);
});

it.each([7, 1000])('blames no device for an outage of %d ticks', (length) => {
  const nodes = paced(30, 60 + length, (_, __, tick) => (Math.floor(tick) === 30 ? length : 1));
  expect(told(eventsOf(without(nodes, 3, 45 + length)))).toEqual(['silent unit-3']);
});

it.each([
  ['once', 20, 21, 1e6],
  ['from then on', 20, 80, 1e6],
  ['by a little', 20, 80, 6],
  ['and behind', 20, 80, -1e6],
  ['from the start', 0, 80, 1e6],
  ['at the start', 0, 1, 1e6],
])('is not misled by a clock that is wrong %s', (_, from, until, by) => {
  const nodes = without(regular, 3, 50).map((node) => {
    const isWrong =
      node.key === keyOf(0) && tickOf(node.time!) >= from && tickOf(node.time!) < until;
    return isWrong ? { ...node, time: node.time! + by * TICK } : node;
  });
  const events = eventsOf(nodes);
  expect(told(events)).toEqual(['silent unit-3']);
  expect(events[0].number).toBeLessThan(55 * 20);
});

it('finds no silence in a file that is sorted by device', () => {
  const sorted = regular.toSorted((a, b) => a.key!.localeCompare(b.key!));
  expect(eventsOf(sorted)).toEqual([]);
  expect(eventsOf(sorted.map((node) => ({ ...node, time: undefined })))).toEqual([]);
});

it('says that an outlier which was silent is still one', () => {
  const nodes = scripted(20, 80, (device, tick) =>
    device === 3 && tick > 10 ? [50, 50] : home(device),
  );
  expect(told(eventsOf(without(nodes, 3, 30, 50)))).toEqual([
    'outlier unit-3',
    'silent unit-3',
    'outlier unit-3',
  ]);
});
