import type { Command } from 'commander';
import { addGather } from './gather.js';
import { addJob } from './job.js';
import { addPublish } from './publish.js';
import { addWorker } from './worker.js';

/** The commands that run on NATS. Each loads the client only when it runs. */
export function addJobCommands(program: Command): void {
  for (const add of [addJob, addPublish, addWorker, addGather]) add(program);
}
