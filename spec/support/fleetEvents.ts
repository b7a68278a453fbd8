// Runs `detectEvents` on a simulated fleet, and compares its events with what was planted.
import { connect, from, of } from 'rxjs';
import { buildNode, type UncertainNode } from '../../lib/model/node.js';
import * as probi from '../../pipelines/index.js';
import {
  fleetNodes,
  keyOf,
  normals,
  START,
  TICK,
  tickOf,
  type Fleet,
  type Plant,
} from './plantedFleet.js';
import { emitted, range } from './streams.js';

/** The clustering of the same devices on a calm day before. */
export function baselineOf(fleet: Fleet, k = 3): probi.Clustering {
  const nodes = [...fleetNodes({ ...fleet, plants: [], first: -100, ticks: 15 })];
  return emitted(from([nodes]).pipe(probi.pLloydPP(k, { effort: 'fast' })))[0];
}

export function withBaseline(fleet: Fleet, k = 3): probi.FeedEvent[] {
  return emitted(from(fleetNodes(fleet)).pipe(probi.detectEvents(baselineOf(fleet, k))));
}

/** With a new clustering for each so many nodes. */
export function whileLearning(
  nodes: Iterable<UncertainNode>,
  k: number,
  options: probi.MergeReduceOptions = {},
): probi.FeedEvent[] {
  const summarize = probi.mergeReduce(1000, probi.probiReduce(k), { emitEvery: 1000, ...options });
  const solve = probi.pLloydPP(k, { warmStart: true, effort: 'fast' });
  return emitted(
    from(nodes).pipe(connect((fed) => fed.pipe(probi.detectEvents(fed.pipe(summarize, solve))))),
  );
}

/** Each plant that lacks its one event within five nodes, and each event that nothing explains. */
export function mistakes(
  events: readonly probi.FeedEvent[],
  plants: readonly Plant[] = [],
): string[] {
  const left = new Set(events);
  const missed = plants.flatMap(({ device, kind, from: start, until }) => {
    const begins = kind === 'move' ? 'moved' : kind === 'silence' ? 'silent' : 'outlier';
    const due: [string, number][] = [[begins, start]];
    if (until !== undefined) due.push([kind === 'move' ? 'moved' : 'recovered', until]);
    return due.flatMap(([name, tick]) => {
      // A glitch just after a fault rightly delays the recovery.
      const end = tick + (name === 'recovered' ? 15 : 5);
      const isIt = ({ event, node, time }: probi.FeedEvent) =>
        event === name && node === keyOf(device) && tickOf(time) >= tick && tickOf(time) < end;
      const found = events.find(isIt);
      return found && left.delete(found)
        ? []
        : `no ${name} of ${keyOf(device)} (${kind}) from ${tick}`;
    });
  });
  return [
    ...missed,
    ...[...left].map(({ event, node, id, time }) => `${event} of ${node ?? id} at ${tickOf(time)}`),
  ];
}

export const CENTERS = [
  [0, 0],
  [10, 0],
  [0, 10],
];

/** Where a device is at a tick, before noise. Undefined while it is silent. */
export type Script = (device: number, tick: number, normal: () => number) => number[] | undefined;

/** A simulated fleet at the `CENTERS`, but for what the script says. */
export function scripted(
  devices: number,
  ticks: number,
  script: Script,
  seed = 1,
): UncertainNode[] {
  const normal = normals(seed);
  return range(ticks).flatMap((tick) =>
    range(devices).flatMap((device) => {
      const point = script(device, tick, normal)?.map((value) => value + normal());
      const parts = { key: keyOf(device), time: START + TICK * tick, columns: ['x', 'y'] };
      return point ? buildNode(point, 1, 2, parts) : [];
    }),
  );
}

export const home = (device: number) => CENTERS[device % 3];

export const BASELINE = emitted(
  of(scripted(30, 100, home, 99)).pipe(probi.pLloydPP(3, { effort: 'fast' })),
)[0];

export function eventsOf(
  nodes: Iterable<UncertainNode>,
  options?: probi.DetectEventsOptions,
): probi.FeedEvent[] {
  return emitted(from(nodes).pipe(probi.detectEvents(BASELINE, options)));
}

/** Such as "moved unit-3". */
export const told = (events: readonly probi.FeedEvent[]) =>
  events.map(({ event, node }) => (typeof node === 'string' ? `${event} ${node}` : event));
