/** Takes over the flags that a result remembers, and tells the user which. */
import { DataError, show } from '../../lib/model/errors.js';
import { asFlag } from '../settings/flagSpelling.js';
import { INPUT_SETTINGS, stillApplying, type InputSettings } from '../settings/inputSettings.js';
import { note } from './terminal.js';

/** `input` is that field of the result in the file `source`, not yet checked. */
export function rememberedIn(input: unknown, given: InputSettings, source: string): InputSettings {
  if (input === undefined) return {};
  const refuse = (reason: string): never => {
    throw new DataError(`${reason}; --no-remembered ignores it`, { source });
  };
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    return refuse(`its "input" must be an object, got ${show(input)}`);
  }
  for (const [name, value] of Object.entries(input)) {
    const rule = INPUT_SETTINGS.find((setting) => setting.name === name)?.rule;
    if (!rule) refuse(`it remembers ${show(name)}, which this version does not know`);
    else if (!rule.holds(value))
      refuse(`its ${asFlag(name)} must be ${rule.must}, got ${show(value)}`);
  }
  const kept = stillApplying(input, given);
  const flags = Object.entries(kept).map(([name, value]) => spelled(name, value));
  if (flags.length > 0) note(`reading with ${flags.join(' ')}, as ${source} remembers`);
  return kept;
}

function spelled(name: string, value: unknown): string {
  return asFlag(name, typeof value === 'boolean' ? value : String(value));
}
