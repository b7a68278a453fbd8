/** What the table of settings says about one option. */
import type { Rule } from '../../lib/model/rules.js';

/**
 * What a setting acts on: files, the text in them, nodes, the summary, the solver or events. A
 * function or command takes the settings of the stages that it runs. `caller` is for what only code can give.
 */
export type Stage = 'files' | 'parse' | 'nodes' | 'summary' | 'solver' | 'events' | 'caller';

export interface Row {
  readonly stage: Stage;
  /** Whether saved state depends on it, so that `watch` refuses a checkpoint with another value. */
  readonly shapes: boolean;
  /** Whether it says what a reading is, on which all publishers to a job must agree. */
  readonly isRole?: boolean;
  /** Default: the rule of the operator that takes the option, which stands beside its interface. */
  readonly rule?: Rule;
  /** The flag's line in the help. Without one there is no flag. */
  readonly help?: string;
  /** The heading above that line. */
  readonly group?: string;
  /** Such as `<count>`. Empty for a switch. */
  readonly argument?: string;
  /** From the flag's text to the option's value, which the rule then checks. Default: the text. */
  readonly read?: (text: string) => unknown;
  /** Rewords the rule, where the flag is written in another way than the value. */
  readonly must?: string;
  /** The help lists these. */
  readonly choices?: readonly string[];
  /** Whether the flag may be repeated, which joins its lists. */
  readonly repeats?: boolean;
  /** The help of its `--no-` form. */
  readonly negatedHelp?: string;
  /**
   * For `cost` and `assign`, where it differs. They take an ignored flag without showing it, so
   * that the flags of `cluster` can be passed on as they are.
   */
  readonly withCenters?: 'ignored' | 'refused' | { readonly help: string };
}

type FlagRow = <const More extends Partial<Row>>(
  argument: string,
  help: string,
  more?: More,
) => Row & NoInfer<More>;

/** Makes rows with flags under one heading. Each shapes a checkpoint, unless it says otherwise. */
export function flagsUnder(group: string, stage: Stage): FlagRow {
  return (argument, help, more) =>
    ({ group, stage, shapes: true, argument, help, ...more }) as never;
}
