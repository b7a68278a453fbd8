// A simulated fleet in three clusters, with changes planted in some of its devices.
import { buildNode, type UncertainNode } from '../../lib/model/node.js';
import { createRandom } from '../../lib/model/random.js';

/**
 * `long` clusters are stretched along a diagonal, and `heavy` ones have Student's tails. `biased`
 * devices each have an offset, `wandering` ones remember their noise, and `spiky` ones glitch.
 */
export const SHAPES = ['round', 'long', 'heavy', 'biased', 'wandering', 'spiky'] as const;
/** `offset` is in all columns and `column` in the last. `swing` leaves the mean where it was. */
export const FAULTS = ['offset', 'column', 'noise', 'stuck', 'swing'] as const;

export interface Plant {
  readonly device: number;
  readonly kind: (typeof FAULTS)[number] | 'move' | 'silence';
  /** In ticks. Each device gives one node a tick. */
  readonly from: number;
  readonly until?: number;
}

export interface Fleet {
  readonly seed?: number;
  readonly devices?: number;
  readonly dimension?: number;
  readonly nodeSize?: number;
  readonly shape?: (typeof SHAPES)[number];
  readonly plants?: readonly Plant[];
  /** The ticks to simulate. The same seed gives the same devices for any of them. */
  readonly first?: number;
  readonly ticks: number;
}

export const START = Date.UTC(2024, 0, 1);
export const TICK = 60_000;
export const keyOf = (device: number) => `unit-${device}`;
export const tickOf = (time: number | null) => Math.floor(((time as number) - START) / TICK);

export function normals(seed: number) {
  const random = createRandom(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** In order of time. A reading's noise is about 1 in each column. */
export function* fleetNodes(fleet: Fleet): Generator<UncertainNode> {
  const { seed = 1, devices = 200, dimension = 3, nodeSize = 1, shape, plants = [] } = fleet;
  const { first = 0, ticks } = fleet;
  const columns = Array.from({ length: dimension }, (_, column) => `c${column + 1}`);
  const trait = normals(seed);
  const normal = normals(1000 * seed + first + 7);
  const random = createRandom(2000 * seed + first + 7);
  const gap = shape === 'round' || shape === undefined ? 14 : 24;
  const centers = [0, 1, 2].map((cluster) =>
    columns.map((_, column) =>
      dimension === 1 ? 100 + 2 * gap * cluster : 100 + (column % 3 === cluster ? gap : 0),
    ),
  );
  const states = Array.from({ length: devices }, (_, device) => ({
    bias: columns.map(() => (shape === 'biased' ? 1.5 * trait() : 0)),
    wander: columns.map(normal),
    own: plants.filter((plant) => plant.device === device),
  }));
  const values = new Float64Array(nodeSize * dimension);
  for (let tick = first; tick < first + ticks; tick++) {
    for (const [device, { bias, wander, own }] of states.entries()) {
      const kind = own.findLast(({ from, until = Infinity }) => tick >= from && tick < until)?.kind;
      if (kind === 'silence') continue;
      const center = centers[(device + (kind === 'move' ? 1 : 0)) % 3];
      if (shape === 'wandering')
        wander.forEach((old, at) => (wander[at] = 0.9 * old + 0.436 * normal()));
      for (let row = 0; row < nodeSize; row++) {
        const along = shape === 'long' ? 2 * normal() : 0;
        let width = shape === 'spiky' && random() < 0.01 / nodeSize ? 20 : 1;
        if (shape === 'heavy') width = Math.sqrt(-2 / Math.log(random() * random()));
        if (shape === 'wandering') width = 0.3;
        for (let column = 0; column < dimension; column++) {
          let value = center[column] + bias[column] + along + width * normal();
          if (shape === 'wandering') value += wander[column];
          if (kind === 'offset') value -= 150 + 20 * (device % 7);
          if (kind === 'column' && column === dimension - 1) value += 200;
          if (kind === 'noise') value += 1000 * normal();
          if (kind === 'stuck') value = 0;
          if (kind === 'swing') value += (tick * nodeSize + row) % 2 ? 200 : -200;
          values[row * dimension + column] = value;
        }
      }
      const time = START + TICK * tick + Math.floor((TICK * device) / devices);
      yield buildNode(values, nodeSize, dimension, { key: keyOf(device), time, columns });
    }
  }
}

/** The readings of those nodes, with the columns `device` and `time`. */
export function fleetCsv(fleet: Fleet): string {
  const lines: string[] = [];
  for (const { key, time, coordinates, dimension, columns } of fleetNodes(fleet)) {
    if (lines.length === 0) lines.push(`device,time,${columns?.join()}`);
    const cells = Array.from(coordinates, (value) => value.toFixed(3));
    const date = new Date(time as number).toISOString();
    while (cells.length > 0) lines.push(`${key},${date},${cells.splice(0, dimension).join()}`);
  }
  return `${lines.join('\n')}\n`;
}

/** Two moves, two silences and a fault of each kind, each in a device of its own. */
export function everyChange(first: number, spacing: number): Plant[] {
  const kinds = ['move', 'silence', ...FAULTS, 'move', 'silence'] as const;
  return kinds.map((kind, at) => ({ device: 5 + 22 * at, kind, from: first + spacing * at }));
}
