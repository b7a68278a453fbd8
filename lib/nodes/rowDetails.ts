// Adds to a node what only some rows have: a probability, deviations, a number for labeling.

import { numberAt, type Batch } from '../model/batch.js';
import { PROBABILITY_ROUNDING } from '../model/node.js';
import type { Sigma } from '../model/sigma.js';
import { Deviations } from './deviations.js';
import type { Membership } from './membership.js';
import type { NodeDetails, OpenNode, OpenNodes } from './openNodes.js';

export class RowDetails {
  readonly deviations: Deviations;

  constructor(
    private readonly nodes: OpenNodes,
    private readonly sigma: Sigma | undefined,
    private readonly membership: Membership | undefined,
  ) {
    this.deviations = new Deviations(sigma);
  }

  hasSigma({ sigmas }: Batch): boolean {
    return sigmas !== undefined || this.sigma !== undefined;
  }

  /** Whether the rows of this batch have any. */
  areIn(batch: Batch): boolean {
    return (
      batch.probabilities !== undefined || this.membership !== undefined || this.hasSigma(batch)
    );
  }

  /** Call it before the row joins the node. Gives the reason if it cannot. */
  add(node: OpenNode, batch: Batch, row: number): string | undefined {
    const count = this.nodes.counts[node];
    const details = this.nodes.details.get(node) ?? {};
    const probability = numberAt(batch.probabilities, row);
    const fault = probabilityFault(details, count, probability);
    if (fault) return fault;
    if (details.deviations || this.hasSigma(batch)) {
      const own = this.deviations.at(batch, row);
      if (typeof own === 'string') return own;
      (details.deviations ??= new Array<number>(count * batch.dimension).fill(0)).push(...own);
    }
    if (probability !== undefined) {
      (details.probabilities ??= []).push(probability);
      details.totalProbability = (details.totalProbability ?? 0) + probability;
    }
    details.firstRow = this.membership?.join(batch.rowNumber, details.firstRow);
    this.nodes.details.set(node, details);
    return undefined;
  }
}

function probabilityFault(
  { probabilities, totalProbability = 0 }: NodeDetails,
  count: number,
  probability: number | undefined,
): string | undefined {
  if (count > 0 && (probability === undefined) !== (probabilities === undefined)) {
    return 'either all readings of a node have a probability, or none';
  }
  const total = totalProbability + (probability ?? 0);
  if (total <= 1 + PROBABILITY_ROUNDING) return undefined;
  return `a node's probabilities must sum to at most 1, got ${Number(total.toPrecision(12))}`;
}
