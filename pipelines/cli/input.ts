/** The stages from input to nodes, as the commands run them. */
import { pipe, type OperatorFunction } from 'rxjs';
import type { UncertainNode } from '../../lib/model/node.js';
import type { ParseInput, Reading, Skipped } from '../../lib/model/reading.js';
import { parse, type ParseOptions } from '../../operators/parse.js';
import { tapLending } from '../../operators/support/lending.js';
import { toNodes } from '../../operators/toNodes.js';
import { nodeOptions, type PipelineSettings } from '../settings/settings.js';
import type { InputReport } from './inputReport.js';

export { InputReport, type InputReportOptions } from './inputReport.js';

/** Input to nodes as the flags ask, with every row counted in `report`. */
export function readNodes(
  settings: PipelineSettings,
  report: InputReport,
  extra: Partial<ParseOptions> = {},
): OperatorFunction<ParseInput, UncertainNode> {
  const options = { ...settings.parse, ...extra };
  const { checkpoint, live, skipBad } = options;
  report.expect({
    live: Boolean(live),
    columnsAreGuessed: !options.columns && !options.geo && !options.preferredColumns,
  });
  const onSkip = (skipped: Skipped): void => {
    report.skip(skipped);
    extra.onSkip?.(skipped);
  };
  const onDrop = (skipped: Skipped): void => {
    report.unuse(skipped.count);
    onSkip(skipped);
  };
  return pipe(
    parse({ onNote: (text) => report.note(text), ...options, onSkip }),
    tapLending(
      (reading: Reading) => report.use(reading),
      (borrow) => report.counting(borrow),
    ),
    toNodes(settings.nodeSize ?? 1, {
      ...nodeOptions(settings),
      checkpoint,
      live,
      skipBad,
      onSkip: onDrop,
    }),
  );
}
