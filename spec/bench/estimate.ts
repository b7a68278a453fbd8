// How far the cost that `probi cluster` reports lies from the exact one, on long streams.
import { createRandom } from '../../lib/model/random.js';
import { mean, range } from '../support/streams.js';
import { contest, percent, printTable, runChosen, runOnce } from './contest.js';
import { commandEntries } from './entries.js';
import {
  BY_WINDOW,
  bySize,
  coverType,
  exactCostOf,
  fleet,
  linesOf,
  narrow,
  scratchFile,
  withCenters,
} from './inputs.js';
import { writeLines } from './simulatedInputs.js';

const K = 10;

/** Each node's key or number, and its cluster. */
function labelsOf(file: string, flags: string[]) {
  const { centers } = runOnce(commandEntries(file, K, flags)[0], 1);
  const [, ...lines] = withCenters('assign', centers, file, flags).trimEnd().split('\n');
  return lines.map((line) => line.split(',', 2));
}

/** A stable sort of the items by the number that each is given. */
function sortedBy(items: string[], rankOf: (item: string, at: number) => number) {
  const ranks = items.map(rankOf);
  return range(items.length)
    .sort((a, b) => ranks[a] - ranks[b])
    .map((at) => items[at]);
}

/** `orders` give the lines of the file in other orders, which make the same nodes. */
function measure(
  title: string,
  file: string,
  flags: string[],
  orders: Record<string, () => string[]>,
) {
  const rowsFor = (order: string, path: string) =>
    contest(commandEntries(path, K, flags)).map(({ name, runs }) => {
      const exact = runs.map(({ centers }) => exactCostOf(centers, path, flags));
      const errors = runs.map(({ cost }, at) => cost / exact[at] - 1);
      const worst = Math.max(...errors.map(Math.abs));
      return [
        order,
        name,
        runs.length,
        percent(mean(errors)),
        percent(worst),
        mean(exact).toPrecision(6),
      ];
    });
  const reordered = Object.entries(orders).flatMap(([order, lines]) => {
    writeLines(scratchFile('reordered.csv'), lines());
    return rowsFor(order, scratchFile('reordered.csv'));
  });
  printTable(
    `The estimate over the exact cost. ${title}: \`-k ${K} ${flags.join(' ')}\``,
    ['Order', 'Route', 'Seeds', 'Mean error', 'Worst error, either way', 'Mean exact cost'],
    [...rowsFor('as written', file), ...reordered],
  );
}

function measureRows(title: string, file: string, nodeSize: number) {
  const lines = linesOf(file);
  const labels = labelsOf(file, bySize(nodeSize));
  const nodes = labels.map((_, at) => lines.slice(at * nodeSize, (at + 1) * nodeSize).join('\n'));
  const random = createRandom(1);
  measure(title, file, bySize(nodeSize), {
    shuffled: () => sortedBy(nodes, () => random()),
    'sorted by cluster': () => sortedBy(nodes, (_, at) => Number(labels[at][1])),
  });
}

/** The devices are mixed as written. Each one's rows must stay in order of time. */
function measureFleet() {
  const [header, ...lines] = linesOf(fleet());
  const clusters = Object.fromEntries(labelsOf(fleet(), BY_WINDOW));
  measure('The simulated fleet', fleet(), BY_WINDOW, {
    'sorted by cluster': () => [
      header,
      ...sortedBy(lines, (line) => Number(clusters[line.split(',', 2)[1]])),
    ],
  });
}

await runChosen({
  cover: () => measureRows('CoverType', coverType(), 10),
  'cover-size1': () => measureRows('CoverType', coverType(), 1),
  'd3-size1': () => measureRows('3,000,000 simulated rows of 3 decimals', narrow(), 1),
  fleet: measureFleet,
});
