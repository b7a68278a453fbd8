// Rows in batches take a shorter way into their nodes than single readings, to the same end.
import { expect, vi } from 'vitest';
import { readingAt } from '../../../lib/model/batch.js';
import { createRandom } from '../../../lib/model/random.js';
import { Intake } from '../../../lib/nodes/intake.js';
import { NodeMaker } from '../../../lib/nodes/nodeMaker.js';
import { Tally } from '../../../lib/nodes/tally.js';
import { range } from '../../support/streams.js';
import { fc, it } from '../../support/property.js';

const ROWS = 1500;
const ODD_OFFSETS = [-3e11, -9e7, -70_000, -15_000, 15_000, 200_000, 9e7, 3e11];

/** A simulated fleet with jitter, wrong clocks, gaps, and devices that fall silent. */
function fleetBatches(seed: number, devices: number, oddShare: number) {
  const random = createRandom(seed);
  const pick = (count: number) => Math.floor(random() * count);
  let now = 1.7e12;
  return range(3).map((batch) => ({
    dimension: 2,
    points: Float64Array.from(range(2 * ROWS), random),
    keys: {
      texts: range(devices).map((device) => `d${(device + batch) % (devices + 1)}`),
      indexes: Int32Array.from(range(ROWS), () => pick(devices + 1) - 1),
    },
    weights: Float64Array.from(range(ROWS), () => 1 + pick(3)),
    times: Float64Array.from(range(ROWS), () => {
      now += random() < oddShare / 8 ? 4e6 : pick(200);
      return now + (random() < oddShare ? ODD_OFFSETS[pick(ODD_OFFSETS.length)] : pick(300));
    }),
  }));
}

function historyOf(settings, inputsByBatch) {
  const history: unknown[] = [];
  const tally = new Tally((skipped) => history.push(skipped));
  const sink = { closed: false, next: (node) => history.push([node, tally.rows]) };
  const intake = new Intake(settings, tally, sink);
  for (const inputs of inputsByBatch) {
    for (const input of inputs) intake.push(input);
    history.push(intake.save());
  }
  intake.finish();
  return JSON.stringify(history);
}

it.prop(
  [
    fc.integer({ min: 1, max: 1e6 }),
    fc.integer({ min: 1, max: 12 }),
    fc.constantFrom(0, 0.002, 0.02),
    fc.record({
      nodeSize: fc.constantFrom('10s', '1m', 1, 7),
      lateness: fc.constantFrom(undefined, '0s', '3s', '2m'),
      live: fc.boolean(),
      forgetting: fc.constantFrom(undefined, { clock: 'time', halfLife: 60_000 }),
    }),
  ],
  { numRuns: 50 },
)('gives the same nodes, skips and states as single readings', (seed, devices, odd, settings) => {
  const batches = fleetBatches(seed, devices, odd);
  const singly = batches.map((batch) => range(ROWS).map((row) => readingAt(batch, row)));
  const whole = batches.map((batch) => [batch]);
  expect(historyOf(settings, whole)).toBe(historyOf(settings, singly));
});

it.each(['1m', 100])('takes most rows of a calm fleet at the node size %s', (nodeSize) => {
  const addOne = vi.spyOn(NodeMaker.prototype, 'add').mockClear();
  historyOf({ nodeSize }, [fleetBatches(1, 5, 0)]);
  expect(addOne.mock.calls.length / (3 * ROWS)).toBeLessThan(0.2);
});

it.each(['1m', 4])('takes equal texts for one key at the node size %s', (nodeSize) => {
  const batches = fleetBatches(1, 6, 0).map((batch) => ({
    ...batch,
    keys: { ...batch.keys, texts: ['a', 'b', 'a', 'c', 'b', 'a'] },
  }));
  const singly = batches.flatMap((batch) => range(ROWS).map((row) => readingAt(batch, row)));
  expect(historyOf({ nodeSize }, [batches])).toBe(historyOf({ nodeSize }, [singly]));
});
