/** The settings that say how input becomes nodes, as a result remembers them. */
import { pick } from '../../lib/model/rules.js';
import { asFlag } from './flagSpelling.js';
import { byFlag, type PipelineSettings } from './settings.js';
import { FLAG_RELATIONS, SETTINGS, type SettingName } from './table.js';

/** Values of options, each under the name of its flag in camel case. */
export type InputSettings = Partial<Record<SettingName, unknown>>;

export const INPUT_SETTINGS = SETTINGS.filter(
  ({ stage, help }) => help !== undefined && (stage === 'parse' || stage === 'nodes'),
);

/** A job stores these even where nobody gave them. */
const DEFAULTS: Record<string, unknown> = { nodeSize: 1, remainder: 'drop' };

/** Undefined where everything was left to the defaults. */
export function inputSettingsOf({
  parse = {},
  ...rest
}: Partial<PipelineSettings>): InputSettings | undefined {
  const names = INPUT_SETTINGS.map(({ name }) => name);
  const given = Object.entries(pick(byFlag({ ...rest, parse }), names)).filter(
    ([name, value]) => value !== undefined && value !== DEFAULTS[name],
  );
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

/** The remembered settings that no given one replaces, contradicts or leaves without a purpose. */
export function stillApplying(remembered: InputSettings, given: InputSettings): InputSettings {
  // No rule forbids both, but `skipBad` would silence `strict`.
  const isReplaced = (name: string): boolean =>
    name in given || (name === 'skipBad' && 'strict' in given);
  let kept = Object.entries(remembered).filter(([name]) => !isReplaced(name));
  for (let before = Infinity; kept.length < before;) {
    before = kept.length;
    for (const relation of FLAG_RELATIONS) {
      const fails = (some: typeof kept): boolean =>
        Boolean(relation({ ...Object.fromEntries(some), ...given }, asFlag));
      if (!fails(kept)) continue;
      const culprit = kept.findIndex((_, at) => !fails(kept.toSpliced(at, 1)));
      if (culprit >= 0) kept = kept.toSpliced(culprit, 1);
    }
  }
  return Object.fromEntries(kept);
}
