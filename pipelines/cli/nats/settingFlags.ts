import type { Command } from 'commander';
import type { JobSettings } from '../../nats/job/settings.js';
import { addInputFlags, inputSettings, type InputFlags } from '../input.js';
import { addModelFlags, kFlag, modelSettings, type ModelFlags } from '../model.js';

export interface SettingFlags extends InputFlags, ModelFlags {
  readonly k?: string;
}

/** The settings that the flags name, with none filled in by default. */
export function givenSettings(flags: SettingFlags): Partial<JobSettings> {
  const input = inputSettings(flags);
  const model = modelSettings(flags, input);
  const namesSize = flags.nodeSize !== undefined || flags.nodeWindow !== undefined;
  return {
    ...(flags.k !== undefined && { k: kFlag(flags.k) }),
    ...input.nodes,
    ...model,
    nodeSize: namesSize ? input.nodeSize : undefined,
    seed: flags.seed === undefined ? undefined : model.seed,
    parse: input.parse,
  };
}

/** Takes the flags of `job create` as well, but keeps them out of the help. */
export function addHiddenSettingFlags(command: Command, shownGroups: RegExp = /^$/): Command {
  const own = command.options.length;
  addInputFlags(addModelFlags(command.option('-k <k>')));
  for (const option of command.options.slice(own)) {
    option.hideHelp(!shownGroups.test(option.helpGroupHeading ?? 'Options:'));
  }
  return command;
}
