/** `probi inspect`: shows what a saved summary holds. */
import type { Command } from 'commander';
import { sampleStrata } from '../../../lib/coreset/probiReduce.js';
import { realizations } from '../../../lib/model/node.js';
import { createRandom } from '../../../lib/model/random.js';
import { contentOf, spaceOfFacts, type Summary } from '../../../lib/model/summary.js';
import { examples } from '../help.js';
import { seedFlag } from '../flags.js';
import { factsOf } from '../../result.js';
import { grouped } from '../../../lib/values/counts.js';
import { printable } from '../terminal.js';

export function addInspect(program: Command): void {
  program
    .command('inspect')
    .description('show what a saved summary holds')
    .argument('<file>', 'a summary')
    .option('--json', 'print it as JSON, with a coreset of at most N nodes')
    .option('--seed <integer>', 'for sampling that coreset (default: 1)')
    .addHelpText('after', examples('probi inspect week.probi', 'probi inspect week.probi --json'))
    .action(run);
}

async function run(path: string, flags: { json?: boolean; seed?: string }): Promise<void> {
  const seed = seedFlag(flags.seed);
  const { summary } = (await import('../summaryFiles.js')).readSummary(path);
  console.log(flags.json ? JSON.stringify(asJson(summary, seed)) : asText(summary));
}

function asJson(summary: Summary, seed: number): object {
  const { facts, held } = contentOf(summary);
  const { size, recipe, dimension, columns, forgetting, outliers } = facts;
  const space = spaceOfFacts(facts);
  const nodes =
    held().length > size ? sampleStrata(held(), size, space, createRandom(seed)) : held();
  const coreset = nodes.map((node) => ({
    weight: node.weight,
    points: realizations(node),
    probabilities: node.probabilities,
  }));
  return {
    ...recipe,
    size,
    ...factsOf(summary),
    dimension,
    columns,
    ...space,
    forgetting,
    outliers,
    coreset,
  };
}

function asText(summary: Summary): string {
  const { size, recipe, dimension, columns, forgetting, moments, outliers } =
    contentOf(summary).facts;
  const { weight, nodes, rows, skipped, summarySize } = factsOf(summary);
  const span = (length?: number): string | undefined =>
    length === undefined
      ? undefined
      : forgetting?.clock === 'time'
        ? `${grouped(length / 1000)} s`
        : `${grouped(length)} nodes`;
  const lines = {
    weight: grouped(weight),
    nodes: `${grouped(nodes)} seen, ${grouped(summarySize)} held`,
    rows: `${grouped(rows)} used, ${grouped(skipped)} skipped`,
    'made for': recipe
      ? `k up to ${recipe.k}, by the ${recipe.variant} variant`
      : 'any k, by a custom reducer',
    size: `N = ${grouped(size)}`,
    dimension: dimension?.toString(),
    columns: columns?.join(', '),
    geometry: summary.geo ? 'geographic' : 'flat',
    scale:
      summary.scale && summary.scale.map(grouped).join(', ') + (moments ? ' (standardized)' : ''),
    outliers: outliers ? `${grouped(100 * outliers)}%` : undefined,
    'half-life': span(forgetting?.halfLife),
    window: span(forgetting?.window),
  };
  return Object.entries(lines)
    .flatMap(([name, text]) => (text ? [`${name.padEnd(10)} ${printable(text)}`] : []))
    .join('\n');
}
