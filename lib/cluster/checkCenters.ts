// Checks the centers that a user gives to assign nodes to.
import type { ArgumentCheck } from '../model/arguments.js';
import { isPositive } from '../model/rules.js';
import { checkSpace, spaceFault } from '../model/space.js';
import { coordinateFault, isList } from '../model/uncertainNode.js';
import type { Centers } from './assigner.js';
import { isPValueCurve } from './pValueCurve.js';

/** Centers from a user: a clustering, or just its list of centers. Gives a checked copy. */
export function checkedCenters(check: ArgumentCheck, value: unknown): Centers {
  const given = (Array.isArray(value) ? { centers: value } : value) as Centers | undefined;
  const centers: unknown = given?.centers;
  check.rule(
    Array.isArray(centers) && centers.length > 0,
    'centers',
    'an array of at least one point',
    centers,
  );
  const { ids, weights, costs, cost, outlierWeight, typicalDistances, columns, scale, geo } =
    given as Centers;
  const points = centers as number[][];
  checkSpace(check, { scale, geo });
  points.forEach((center, index) => {
    const name = `center ${index + 1}`;
    check.rule(isList(center) && center.length > 0, name, 'an array of numbers', center);
    check.rule(
      center.length === points[0].length,
      name,
      `as long as the first (${points[0].length})`,
      center,
    );
    for (const coordinate of center) {
      check.rule(
        !coordinateFault(coordinate),
        `each coordinate of ${name}`,
        'a finite number',
        coordinate,
      );
    }
    const fault = spaceFault({ scale, geo }, { dimension: center.length, coordinates: center });
    check.rule(!fault, name, 'in the space of the clustering', fault);
  });
  for (const [name, list] of Object.entries({ ids, weights, costs, typicalDistances })) {
    const fits =
      list === undefined ||
      (Array.isArray(list) && list.length === points.length && list.every(Number.isFinite));
    check.rule(fits, name, 'one number for each center', list);
  }
  const { pValueCurves } = given as Centers;
  check.rule(
    pValueCurves === undefined ||
      (Array.isArray(pValueCurves) &&
        pValueCurves.length === points.length &&
        pValueCurves.every(isPValueCurve)),
    'pValueCurves',
    'for each center, a list of [distance, pValue] in which distances rise and pValues fall',
    pValueCurves,
  );
  check.rule(cost === undefined || Number.isFinite(cost), 'cost', 'a number', cost);
  const isMass = outlierWeight === undefined || outlierWeight === 0 || isPositive(outlierWeight);
  check.rule(isMass, 'outlierWeight', 'a number of at least 0', outlierWeight);
  const named =
    Array.isArray(columns) &&
    columns.length === points[0].length &&
    columns.every((name) => typeof name === 'string');
  const copies = points.map((center) => Array.from(center));
  return structuredClone({
    centers: copies,
    ids,
    weights,
    costs,
    cost,
    outlierWeight,
    typicalDistances,
    pValueCurves,
    scale,
    geo,
    columns: named ? columns : undefined,
  });
}
