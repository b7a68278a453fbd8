import { basename } from 'node:path';
import type { Summary } from '../../lib/model/summary.js';
import { ClusterStyles } from './view/styles.js';
import { pageHtml } from './html.js';
import type { ShownResult } from './pageData.js';
import { ViewMaker } from './view/viewMaker.js';

const NAMED_INPUTS = 3;

/** One page that needs nothing else. It gets passed around, so it names no folders. */
export function reportHtml(
  inputs: readonly string[],
  summary: Summary,
  result: ShownResult,
): string {
  const names = (inputs.length > 0 ? inputs : ['-']).map((input) =>
    input === '-' ? 'standard input' : basename(input),
  );
  const more = names.length > NAMED_INPUTS ? ` and ${names.length - NAMED_INPUTS} more` : '';
  return pageHtml({
    title: names.slice(0, NAMED_INPUTS).join(', ') + more,
    view: new ViewMaker().make(summary, result, new ClusterStyles().assign(result)),
  });
}
