// Assembles the program `probi` from its commands.

import { Command } from 'commander';
import { readFileSync } from 'node:fs';
import { addAssign } from './commands/assign.js';
import { addCluster } from './commands/cluster.js';
import { addCost } from './commands/cost.js';
import { addGather } from './commands/gather.js';
import { addInspect } from './commands/inspect.js';
import { addJob } from './commands/job.js';
import { addMerge } from './commands/merge.js';
import { addPublish } from './commands/publish.js';
import { addScale } from './commands/scale.js';
import { addSummarize } from './commands/summarize.js';
import { addWatch } from './commands/watch.js';
import { addWorker } from './commands/worker.js';
import { examples } from './help.js';
import { printable } from './terminal.js';

const COMMANDS = [
  addCluster,
  addCost,
  addAssign,
  addScale,
  addSummarize,
  addMerge,
  addInspect,
  addWatch,
  addJob,
  addPublish,
  addWorker,
  addGather,
];

export function createProgram(): Command {
  // The built command lies as deep in the package as this file does.
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const program = new Command('probi')
    .description('Streaming k-median clustering of noisy sensor data, in one pass.')
    .version((JSON.parse(manifest) as { version: string }).version)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) =>
        write(
          text
            .replace(/^error:/, 'probi:')
            .split('\n')
            .map(printable)
            .join('\n'),
        ),
    })
    .addHelpText(
      'after',
      examples(
        'probi cluster readings.csv -k 5',
        'probi cluster readings.csv -k 2..20 --key device --node-size 10',
        'probi help cluster',
      ),
    );
  for (const add of COMMANDS) add(program);
  return program;
}
