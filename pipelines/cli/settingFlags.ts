/** Gives a command the flags in the table of settings, and reads them into one settings object. */
import { Option, type Command } from 'commander';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { asFlag } from '../settings/flagSpelling.js';
import type { InputSettings } from '../settings/inputSettings.js';
import type { Stage } from '../settings/row.js';
import type { PipelineSettings } from '../settings/settings.js';
import { FLAG_RELATIONS, SETTINGS, type Setting, type SettingName } from '../settings/table.js';
import { collected, flagValue } from './flags.js';

/** The flags in the table, as commander hands them over. */
export type SettingFlags = { readonly [Name in SettingName]?: string | boolean | string[] };

const FLAGS = SETTINGS.filter(({ help }) => help !== undefined);

/** Adds the flags of these stages. `adapt` may change a row for this command, or leave it out. */
export function addSettingFlags(
  command: Command,
  stages: readonly Stage[],
  adapt: (setting: Setting) => (Setting & { hidden?: boolean }) | undefined = (setting) => setting,
): Command {
  const rows = FLAGS.flatMap((row) => (stages.includes(row.stage) && adapt(row)) || []);
  // The help shows the summary's few flags above the many for input.
  rows.sort((one, other) => Number(other.stage === 'summary') - Number(one.stage === 'summary'));
  for (const { name, argument, help, group = '', choices, repeats, negatedHelp, hidden } of rows) {
    const option = new Option(`${asFlag(name)} ${argument}`.trim(), help);
    if (choices) option.choices(choices);
    if (repeats) option.argParser(collected);
    const negated = negatedHelp ? [new Option(asFlag(name, false), negatedHelp)] : [];
    for (const one of [option, ...negated]) {
      command.addOption(one.helpGroup(group).hideHelp(hidden ?? false));
    }
  }
  return command;
}

/** The value of each flag that is given. Names the flag that breaks its rule. */
export function flagValues(flags: SettingFlags): InputSettings {
  const values: InputSettings = {};
  for (const { name, rule, must = rule.must, read = String } of FLAGS) {
    const given = flags[name];
    if (given === undefined) continue;
    const valueOf = (text: string | boolean): unknown =>
      typeof text === 'string' ? flagValue(asFlag(name), text, { ...rule, must }, read) : text;
    values[name] = Array.isArray(given) ? given.flatMap(valueOf) : valueOf(given);
  }
  return values;
}

/** Checks the flags, and names the one at fault. Fills in nothing but what is `remembered`. */
export function settingsFrom(flags: SettingFlags, remembered?: InputSettings): PipelineSettings {
  const values = { ...remembered, ...flagValues(flags) };
  const top: Record<string, unknown> = {};
  const parse: Record<string, unknown> = {};
  for (const { name, isInParse } of FLAGS) {
    if (name in values) (isInParse ? parse : top)[name] = values[name];
  }
  // `--node-size 1` only spells out the default, so it conflicts with nothing.
  const nodeSize = top.nodeSize === 1 ? undefined : top.nodeSize;
  new ArgumentCheck().relations(FLAG_RELATIONS, { ...top, ...parse, nodeSize }, asFlag);
  const { nodeWindow, ...settings } = top;
  if (nodeWindow) settings.nodeSize = nodeWindow;
  if (parse.geo) settings.geo = true;
  return { ...settings, parse };
}
