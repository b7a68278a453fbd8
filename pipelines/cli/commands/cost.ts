/** `probi cost`: the exact cost of given centers. */
import type { Command } from 'commander';
import { lastValueFrom, tap } from 'rxjs';
import { EmptyInputError } from '../../../lib/model/errors.js';
import { massOf } from '../../../lib/model/node.js';
import { exactCost } from '../../../operators/exactCost.js';
import { addCentersFlags, baselineFrom, openNodes, type CentersFlags } from '../centersFile.js';
import { examples } from '../help.js';
import { InputReport } from '../inputReport.js';
import { seedFlag } from '../flags.js';
import { resultOf, withInput } from '../../result.js';
import { inputSettingsOf } from '../../settings/inputSettings.js';
import { resultTable } from '../resultText.js';

export function addCost(program: Command): void {
  addCentersFlags(program.command('cost'))
    .description('the exact cost of given centers, in one pass')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', examples('probi cost covtype.data.gz --centers result.json'))
    .action(run);
}

async function run(inputs: string[], flags: CentersFlags): Promise<void> {
  const seed = seedFlag(flags.seed);
  const baseline = baselineFrom(flags);
  const { centers, settings } = baseline;
  const report = new InputReport();
  const nodes = await openNodes(inputs, baseline, report);
  const seen = { weight: 0, nodes: 0 };
  let { columns } = centers;
  const clustering = await lastValueFrom(
    nodes.pipe(
      tap((node) => {
        seen.weight += massOf(node);
        seen.nodes++;
        columns ??= node.columns;
      }),
      exactCost(centers, { outliers: settings.outliers }),
    ),
  );
  report.finish();
  if (seen.nodes === 0)
    throw new EmptyInputError('there is nothing to measure: the input has no node');
  const facts = { ...seen, rows: report.tally.rows, skipped: report.tally.skipped, summarySize: 0 };
  const result = resultOf(clustering.centers.length, { ...clustering, columns }, facts, seed);
  console.log(
    flags.json ? JSON.stringify(withInput(result, inputSettingsOf(settings))) : resultTable(result),
  );
}
