// States of `toNodes`, and of the stages after it.
import { nodesScenario, readyScenario } from './operators.js';
import { deviceAt, pointAt, span, text, timeAt } from './scenario.js';

const cut = (at: number, end: number, item: (at: number) => unknown) => ({
  before: span(0, at, item),
  after: span(at, end, item),
});
const timed = (key: string, second: number) => ({ point: [second, 1], key, time: 1000 * second });
const part = (nodeId: string, x: number, more = {}) => ({ point: [x, 1], nodeId, ...more });

/** Two readings of each id, the second after the cut. Only a feed takes them for two nodes. */
const ids = {
  before: [
    part('m', 1, { probability: 0.25, weight: 2 }),
    part('n', 2, { key: 'b' }),
    part('o', 3, { probability: 0.5 }),
  ],
  after: [
    part('o', 4, { probability: 0.25 }),
    part('n', 5, { key: 'b' }),
    part('m', 6, { probability: 0.75, weight: 2 }),
  ],
};

const windows = {
  size: '10s',
  before: [timed('silent', 1), ...[2, 9, 12, 21, 26].map((at) => timed('a', at)), timed('b', 22)],
  after: [timed('a', 3), timed('a', 28), timed('b', 19), timed('a', 70), timed('silent', 4)],
};

const wide = (nodeId: string, value: number) => ({ point: Array(50).fill(value), nodeId });

export const grouping = {
  count: nodesScenario({ size: 4, ...cut(6, 13, pointAt) }),
  'count-of-parsed-rows': nodesScenario({
    parse: {},
    size: 7,
    before: [Buffer.from(text(['x,y', ...span(0, 1200, (at) => `${pointAt(at)}`)]))],
    after: [Buffer.from(text(span(0, 12, (at) => `${pointAt(at)}`)))],
  }),
  'count-by-key': nodesScenario({
    size: 3,
    toNodes: { remainder: 'keep' },
    ...cut(9, 16, (at) => ({ ...timed(deviceAt(at), at), weight: 1 + (at % 3) })),
  }),
  window: nodesScenario({ ...windows, toNodes: { lateness: '5s' } }),
  'window-live': nodesScenario({ ...windows, toNodes: { live: true } }),
  'window-without-keys': nodesScenario({
    size: '4s',
    ...cut(10, 18, (at) => ({ point: pointAt(at), time: 1000 * at })),
  }),
  'node-id': nodesScenario(ids),
  'node-id-live': nodesScenario({ ...ids, toNodes: { live: true } }),
  'node-id-interleaved': nodesScenario({
    before: [part('m', 1), part('n', 2), part('m', 3)],
    after: [part('o', 4), part('n', 5), part('m', 6)],
  }),
  // One node of four million values is closed early, and so leaves only its id in the state.
  'node-id-closed-early': nodesScenario({
    toNodes: { skipBad: true },
    before: () => [...Array(80_000).fill(wide('large', 0)), wide('small', 1)],
    after: [wide('small', 2), wide('large', 3)],
  }),
};

const row = (at: number) => `${timeAt(at)},${deviceAt(at)},${pointAt(at)}`;
const reading = (at: number) => ({ point: pointAt(at), key: deviceAt(at), time: 1000 * at });
/** The far cluster comes first, and so has the first id. */
const farFirst = (at: number) => (at < 40 ? 2 * at + 1 : at);

const CENTERED = [
  [0, 0],
  [-13, 0],
  [3, 1],
  [4, -1],
  [2, 2],
  [4, -2],
];

export const summarizing = {
  'cluster-text': readyScenario(
    'clusterText',
    { parse: { key: 'device', time: 'time' }, nodeSize: 3, size: 16, emitEvery: 7 },
    {
      before: ['time,device,x,y', ...span(0, 200, (at) => row(farFirst(at)))],
      after: span(200, 240, row),
    },
  ),
  'cluster-readings': readyScenario(
    'clusterReadings',
    { size: 16, emitEvery: 10 },
    cut(105, 133, (at) => pointAt(farFirst(at) % 400)),
  ),
  ...Object.fromEntries(
    Object.entries({
      paper: { variant: 'paper', size: 24 },
      lammersen: { variant: 'lammersen', size: 24 },
      standardize: { standardize: true },
      scale: { scale: [1, 0.5] },
      'half-life': { halfLife: 30, emitEvery: 25 },
      'half-life-in-time': { halfLife: '1m' },
      'sliding-window': { window: '2m', size: 200 },
    }).map(([name, options]) => [
      name,
      readyScenario(
        'clusterReadings',
        { nodeSize: 2, size: 16, ...options },
        cut(203, 240, reading),
      ),
    ]),
  ),
  // Each node's mean is one of its points, where the paper's step is undefined and samples decide.
  'weiszfeld-generator': nodesScenario({
    size: CENTERED.length,
    weiszfeld: { variant: 'paper' },
    ...cut(18, 36, (at) => CENTERED[at % CENTERED.length]),
  }),
};
