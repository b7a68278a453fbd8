import type { Command } from 'commander';
import { finalize } from 'rxjs';
import { assign } from '../../../operators/assign.js';
import {
  addCentersFlags,
  baselineFrom,
  openCentersJob,
  type CentersFlags,
} from '../centersFile.js';
import { examples } from '../help.js';
import { note, printable } from '../terminal.js';

export function addAssign(program: Command): void {
  addCentersFlags(program.command('assign'))
    .description('label each node: cluster, expected distance and outlier score, as CSV')
    .option('--json', 'print JSON lines instead')
    .addHelpText('after', examples('probi assign fleet.csv --centers result.json > labels.csv'))
    .action(run);
}

async function run(inputs: string[], flags: CentersFlags): Promise<void> {
  const { centers, nodes, report } = await openCentersJob(
    inputs,
    baselineFrom(flags),
    !process.stdout.isTTY,
  );
  if (!centers.weights || !(centers.costs ?? centers.cost)) {
    note(`${flags.centers} has no costs, so scores are against the nodes read so far`);
  }
  let pending = '';
  let count = 0;
  const flush = (): void => {
    process.stdout.write(pending);
    pending = '';
  };
  await nodes
    .pipe(assign(centers), finalize(flush))
    .forEach(({ node: { key, time, line, source }, cluster, distance, score }) => {
      // One write for each chunk of input.
      if (pending === '') queueMicrotask(flush);
      if (++count === 1 && !flags.json) pending += 'node,cluster,distance,score\n';
      pending += flags.json
        ? `${JSON.stringify({ node: key ?? count, cluster, distance, score, time, line, source })}\n`
        : `${key === undefined ? count : csvText(key)},${cluster},${distance},${score}\n`;
    });
  report.finish();
}

/** A cell that a spreadsheet shows as text, and that cannot steer a terminal. */
function csvText(key: string): string {
  const text = (/^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(key) ? "'" : '') + printable(key);
  return /[",;]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
