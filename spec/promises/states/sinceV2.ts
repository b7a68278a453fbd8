// The states that version 1 does not have: joined metrics, deviations, doubted times, gate, events.
import { eventsScenario, nodesScenario, readyScenario } from './operators.js';
import { deviceAt, pointAt, span, text } from './scenario.js';

const START = Date.UTC(2025, 0, 1);
const metric = (at: number) => `${deviceAt(at >> 1)},${at % 2 ? 'y' : 'x'},${at + 0.5}`;
const timed = (at: number, shift = 0) => ({
  key: deviceAt(at),
  time: START + 1000 * at + shift,
  point: pointAt(at),
});
const near = (at: number, x: number) => [x + Math.sin(at), Math.cos(7 * at)];
/** Of four devices, one goes wild and recovers, one moves, and one falls silent. */
const fleet = (at: number) => {
  const device = at % 4;
  const isWild = device === 0 && at > 800 && at < 1000;
  const x = isWild ? 500 : device === 1 && at > 1000 ? 50 : 0;
  return device === 2 && at > 1000 ? [] : { ...timed(at), key: `d${device}`, point: near(at, x) };
};

export const sinceV2 = {
  'half-joined-metrics': nodesScenario({
    parse: { key: 'device', metric: 'name', value: 'value', columns: ['x', 'y'], live: true },
    before: [text(['device,name,value', ...span(0, 41, metric)])],
    after: [text(span(41, 48, metric))],
  }),
  'open-node-with-deviations': nodesScenario({
    size: 2,
    before: [{ point: [1], sigma: [0.5] }],
    after: [{ point: [2], sigma: [3] }],
  }),
  'doubted-time': nodesScenario({
    size: '10s',
    before: [...span(0, 40, (at) => timed(at)), timed(40, 2e12)],
    after: span(41, 60, (at) => timed(at)),
  }),
  'behind-the-gate': readyScenario(
    'clusterReadings',
    { size: 32 },
    { before: () => span(0, 40_000, pointAt), after: span(0, 100, pointAt) },
  ),
  'device-in-a-fault': eventsScenario(
    span(0, 600, (at) => near(at, at % 2 ? 50 : 0)),
    { before: span(0, 900, fleet).flat(), after: span(900, 1300, fleet).flat() },
  ),
};
