// Every scenario, by the name of its files in fixtures/states.
import { commands } from './commands.js';
import { grouping, summarizing } from './grouping.js';
import { jobs } from './jobs.js';
import { parsing } from './parsing.js';
import type { Scenario } from './scenario.js';
import { sinceV2 } from './sinceV2.js';

export const scenarios: Record<string, Scenario> = {
  ...parsing,
  ...grouping,
  ...summarizing,
  ...commands,
  ...sinceV2,
  ...jobs,
};

export const needsServer = (name: string) => name in jobs;
