/** The flags of `job create`, which `worker` and `publish` take too, to compare with the job's. */
import { Option, type Command } from 'commander';
import { JOB_STAGES, type JobSettings } from '../../nats/job/settings.js';
import { kFlag } from '../flags.js';
import { addSettingFlags, settingsFrom, type SettingFlags } from '../settingFlags.js';

export interface JobFlags extends SettingFlags {
  readonly k?: string;
}

/** The settings that the flags name, with none filled in by default. */
export function givenSettings(flags: JobFlags): Partial<JobSettings> {
  return { ...(flags.k !== undefined && { k: kFlag(flags.k) }), ...settingsFrom(flags) };
}

/** Takes the flags of `job create` as well, but keeps them out of the help. */
export function addHiddenSettingFlags(command: Command, shownGroups: RegExp = /^$/): Command {
  command.addOption(new Option('-k <k>').hideHelp());
  return addSettingFlags(command, JOB_STAGES, (setting) => ({
    ...setting,
    hidden: !shownGroups.test(setting.group ?? ''),
  }));
}
