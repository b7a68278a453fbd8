// Behind a gate, finished nodes reach the summary in runs, to the same end as one by one.
import { expect, it, vi } from 'vitest';
import { readingAt } from '../../../lib/model/batch.js';
import { createRandom } from '../../../lib/model/random.js';
import { Intake } from '../../../lib/nodes/intake.js';
import { Tally } from '../../../lib/nodes/tally.js';
import { SummaryKeeper } from '../../../lib/summary/summaryKeeper.js';
import { probiReduce, summaryToBytes } from '../../../pipelines/index.js';
import { range } from '../../support/streams.js';

const ROWS = 3000;

/** A simulated fleet. Only the fourth batch has probabilities, which no run can carry. */
function batches() {
  const random = createRandom(3);
  const pick = (count: number) => Math.floor(random() * count);
  const column = (make: (row: number) => number) => Float64Array.from(range(ROWS), make);
  return range(5).map((batch) => ({
    dimension: 2,
    points: Float64Array.from(range(2 * ROWS), () => 10 * pick(3) + random()),
    keys: { texts: range(40).map((at) => `d${at}`), indexes: range(ROWS).map(() => pick(40)) },
    weights: column(() => pick(3)),
    times: column((row) => 1.7e12 + 50 * (batch * ROWS + row)),
    lines: column((row) => batch * ROWS + row + 1),
    ...(batch === 3 && { probabilities: column(() => 0.01) }),
  }));
}

function summarized(inputs, nodeSize, settings) {
  const tally = new Tally(() => {});
  const keeper = new SummaryKeeper(
    { size: 64, reduceFn: probiReduce(3), fineness: 200, tally, ...settings },
    { closed: false, next() {} },
  );
  const runs = vi.spyOn(keeper, 'nextRun');
  const intake = new Intake({ nodeSize, skipBad: true }, tally, keeper);
  for (const input of inputs) intake.push(input);
  intake.finish();
  const summary = keeper.snapshot();
  const bytes = Buffer.from(summaryToBytes(summary)).toString('base64');
  return { runs: runs.mock.calls.length, found: { bytes, nodes: summary.nodes } };
}

it.each([
  ['5s', {}],
  ['5s', { standardize: true }],
  ['10s', { maxRealizations: 4 }],
  [3, {}],
  [3, { geo: true }],
])('gives the same summary for batches as for readings: %s, %j', (nodeSize, settings) => {
  const readings = batches().flatMap((batch) => range(ROWS).map((row) => readingAt(batch, row)));
  const [byBatch, singly] = [batches(), readings].map((all) => summarized(all, nodeSize, settings));
  expect(byBatch.found).toEqual(singly.found);
  expect([byBatch.runs > 0, singly.runs]).toEqual([true, 0]);
});
