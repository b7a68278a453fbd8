/** `probi assign`: labels nodes, or the user's rows, by given centers. */
import type { Command } from 'commander';
import { finalize } from 'rxjs';
import { ArgumentError } from '../../../lib/model/errors.js';
import { assign } from '../../../operators/assign.js';
import { addCentersFlags, baselineFrom, openNodes, type CentersFlags } from '../centersFile.js';
import { csvText } from '../csvText.js';
import { examples } from '../help.js';
import { InputReport } from '../inputReport.js';
import { note } from '../terminal.js';

export function addAssign(program: Command): void {
  addCentersFlags(program.command('assign'))
    .description('label each node: cluster, expected distance and outlier score, as CSV')
    .option('--json', 'print JSON lines instead')
    .option('--rows', "print the input's own rows instead, each with its node's label appended")
    .addHelpText(
      'after',
      examples(
        'probi assign fleet.csv --centers result.json > labels.csv',
        'probi assign fleet.csv --centers result.json --rows > labeled.csv',
      ),
    )
    .action(run);
}

async function run(
  inputs: string[],
  flags: CentersFlags & { readonly rows?: boolean },
): Promise<void> {
  if (flags.rows && flags.json) {
    throw new ArgumentError('--rows keeps the format of the input, so it cannot go with --json');
  }
  const baseline = baselineFrom(flags);
  const { centers } = baseline;
  const report = new InputReport();
  if (!centers.weights || !(centers.costs ?? centers.cost)) {
    note(`${flags.centers} has no costs, so scores are against the nodes read so far`);
  }
  if (flags.rows) {
    const { labelRows, printChunks } = await import('../labels/labelRows.js');
    await labelRows(inputs, baseline, report, printChunks);
    return report.finish();
  }
  const nodes = await openNodes(inputs, baseline, report, { showProgress: !process.stdout.isTTY });
  let pending = '';
  let count = 0;
  const flush = (): void => {
    process.stdout.write(pending);
    pending = '';
  };
  await nodes
    .pipe(assign(centers), finalize(flush))
    .forEach(
      ({ node: { key, time, line, source }, cluster, distance, score, pValue, farColumns }) => {
        // One write for each chunk of input.
        if (pending === '') queueMicrotask(flush);
        if (++count === 1 && !flags.json) pending += 'node,cluster,distance,score\n';
        pending += flags.json
          ? `${JSON.stringify({ node: key ?? count, cluster, distance, score, pValue, farColumns, time, line, source })}\n`
          : `${key === undefined ? count : csvText(key)},${cluster},${distance},${score}\n`;
      },
    );
  report.finish();
}
