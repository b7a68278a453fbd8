/** `probi scale`: factors for `--scale` that discount the columns that drift. */
import type { Command } from 'commander';
import { lastValueFrom } from 'rxjs';
import type { UncertainNode } from '../../../lib/model/node.js';
import { driftScale } from '../../../operators/driftScale.js';
import { throughStage } from '../../../operators/support/throughStage.js';
import type { NodeReader, TextInput } from '../../nodeReader.js';
import { examples } from '../help.js';
import { InputReport } from '../inputReport.js';
import { openInputs } from '../openInputs.js';
import { addSettingFlags, settingsFrom, type SettingFlags } from '../settingFlags.js';

const FOR_NODES = ['geo', 'nodeId', 'probability'];

export function addScale(program: Command): void {
  const command = program
    .command('scale')
    .description('print factors for --scale that standardize each column, and discount its drift')
    .argument('[input...]', 'data files, in order of time; none or - is standard input')
    .addHelpText(
      'after',
      examples(
        'probi cluster calm.csv -k 1 --columns a,b --scale $(probi scale calm.csv --columns a,b)',
      ),
    )
    .action(run);
  addSettingFlags(command, ['files', 'parse'], (row) =>
    FOR_NODES.includes(row.name) ? undefined : row,
  );
}

async function run(inputs: string[], flags: SettingFlags): Promise<void> {
  const settings = settingsFrom(flags);
  const report = new InputReport();
  let reader: NodeReader;
  const text = await openInputs(inputs, { threads: settings.threads, plan: () => reader.plan });
  // Under `scale`, the reader chooses the same columns as it will for these factors.
  const options = { ...settings, scale: [] };
  const scale = await lastValueFrom(
    text.pipe(
      throughStage<TextInput, UncertainNode>((sink) => (reader = report.openReader(options, sink))),
      driftScale(),
    ),
  );
  report.finish();
  console.log(scale.map((factor) => Number(factor.toPrecision(6))).join());
}
