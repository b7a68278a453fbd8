import { summaryOperator } from '../../dist/operators/support/summaryOperator.js';
import { keeperSettings } from '../../dist/pipelines/summarize.js';

/** From nodes to summaries, as the ready pipelines do it for a variant. */
export const summarizeNodes = (k: number, options: any) =>
  summaryOperator<any>(keeperSettings(k, options), options.emitEvery, (keeper) => ({
    push: (node) => keeper.next(node),
    finish() {},
  }));
