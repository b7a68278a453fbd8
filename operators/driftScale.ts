import { defer, map, reduce, type OperatorFunction } from 'rxjs';
import { checkNode } from '../lib/model/checkNodes.js';
import { DriftMeter } from '../lib/model/drift.js';
import { EmptyInputError } from '../lib/model/errors.js';
import type { UncertainNode } from '../lib/model/node.js';
import { asNode } from './support/againstCenters.js';

/**
 * Emits at the end a `scale` for a baseline. It standardizes each column, and then discounts those
 * that drift, as a temperature does, since a short baseline has not seen how far they go.
 *
 * @example
 * const scale = await lastValueFrom(calmNodes.pipe(driftScale()));
 *
 * @see {@link mergeReduce}, whose option `standardize` takes no account of drift.
 */
export function driftScale(): OperatorFunction<
  UncertainNode | ArrayLike<number> | number,
  number[]
> {
  return (inputs) =>
    defer(() => {
      let dimension: number | undefined;
      return inputs.pipe(
        reduce((meter, input, index) => {
          const node = asNode(input, index + 1);
          checkNode(node, index + 1, {}, dimension);
          ({ dimension } = node);
          meter.add(node);
          return meter;
        }, new DriftMeter()),
        map((meter) => {
          const scale = meter.scale();
          if (!scale) throw new EmptyInputError('there is nothing to scale: the input has no node');
          return scale;
        }),
      );
    });
}
