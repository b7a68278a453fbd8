/** `probi assign`: labels nodes, or the user's rows, by given centers. */
import type { Command } from 'commander';
import { finalize, map, type Observable } from 'rxjs';
import type { Assignment } from '../../../lib/cluster/assigner.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import { assign } from '../../../operators/assign.js';
import { detectEvents } from '../../../operators/detectEvents.js';
import { addCentersFlags, baselineFrom, openNodes, type CentersFlags } from '../centersFile.js';
import { csvText } from '../csvText.js';
import { examples } from '../help.js';
import { InputReport } from '../inputReport.js';
import { addSettingFlags } from '../settingFlags.js';
import { note } from '../terminal.js';

export function addAssign(program: Command): void {
  addSettingFlags(addCentersFlags(program.command('assign')), ['events'])
    .description('label each node: cluster, expected distance and outlier score, as CSV')
    .option('--json', 'print JSON lines instead')
    .option('--rows', "print the input's own rows instead, each with its node's label appended")
    .addHelpText(
      'after',
      examples(
        'probi assign fleet.csv --centers result.json > labels.csv',
        'probi assign fleet.csv --centers result.json --rows > labeled.csv',
        'probi assign today.csv --centers result.json --events',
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
  if (flags.rows && flags.events)
    throw new ArgumentError('--rows and --events cannot be used together');
  if (flags.alert !== undefined && !flags.events) throw new ArgumentError('--alert needs --events');
  const baseline = baselineFrom(flags);
  const { centers, settings } = baseline;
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
  const byKey = settings.parse.nodeId === undefined;
  await print(
    flags.events
      ? nodes.pipe(
          detectEvents(centers, { alert: settings.alert, byKey }),
          map((event) => `${JSON.stringify(event)}\n`),
        )
      : nodes.pipe(assign(centers), map(flags.json ? jsonLine : csvLine)),
  );
  report.finish();
}

function jsonLine(assignment: Assignment, index: number): string {
  const { node, cluster, distance, score, pValue, farColumns } = assignment;
  const { key = index + 1, time, line, source } = node;
  return `${JSON.stringify({ node: key, cluster, distance, score, pValue, farColumns, time, line, source })}\n`;
}

function csvLine({ node: { key }, cluster, distance, score }: Assignment, index: number): string {
  const header = index === 0 ? 'node,cluster,distance,score\n' : '';
  return `${header}${key === undefined ? index + 1 : csvText(key)},${cluster},${distance},${score}\n`;
}

/** One write for each chunk of input. */
function print(lines: Observable<string>): Promise<void> {
  let pending = '';
  const flush = (): void => {
    process.stdout.write(pending);
    pending = '';
  };
  return lines.pipe(finalize(flush)).forEach((line) => {
    if (pending === '') queueMicrotask(flush);
    pending += line;
  });
}
