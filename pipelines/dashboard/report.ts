// Makes the page that `cluster --report` writes.

import { basename } from 'node:path';
import type { Summary } from '../../lib/model/summary.js';
import { ClusterStyles } from './view/styles.js';
import type { ActivityLog } from './activityLog.js';
import { pageHtml } from './html.js';
import type { ShownResult, View } from './pageData.js';
import { ViewMaker } from './view/viewMaker.js';

const NAMED_INPUTS = 3;

/** One page that needs nothing else. It gets passed around, so it names no folders. */
export async function reportHtml(
  inputs: readonly string[],
  summary: Summary,
  result: ShownResult,
  { beyond, log }: Pick<View, 'beyond'> & { log?: ActivityLog } = {},
): Promise<string> {
  const names = (inputs.length > 0 ? inputs : ['-']).map((input) =>
    input === '-' ? 'standard input' : basename(input),
  );
  const more = names.length > NAMED_INPUTS ? ` and ${names.length - NAMED_INPUTS} more` : '';
  const view = new ViewMaker().make(summary, result, new ClusterStyles().assign(result));
  log?.style(result.ids, view.styles);
  const outliers = view.outliers.map((outlier) => ({
    ...outlier,
    source: outlier.source && basename(outlier.source),
  }));
  return pageHtml({
    title: names.slice(0, NAMED_INPUTS).join(', ') + more,
    view: { ...view, outliers, beyond },
    activity: log?.snapshot(),
    world: result.geo ? (await import('./world.generated.js')).world : undefined,
  });
}
