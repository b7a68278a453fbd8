// Reads a node's pValue off the curve that a clustering keeps for its cluster.

/** Pairs of a distance and its pValue. Distances rise and pValues fall, from an implied [0, 1]. */
type PValueCurve = readonly (readonly number[])[];

/** Past the last pair, the fall slows down once it has made this many powers of e. So none is 0. */
const FULL_SPEED_FALL = 20;
const CAUTIOUS_CURVE: PValueCurve = [9, 10].map((score) => [score, Math.exp(-score)]);

/** The logarithm of the pValue is linear between two pairs. */
export function pValueOn(curve: PValueCurve, distance: number): number {
  if (distance === 0) return 1;
  let at = 0;
  while (at < curve.length - 1 && curve[at][0] < distance) at++;
  const from = at > 0 ? curve[at - 1][0] : 0;
  const above = at > 0 ? curve[at - 1][1] : 1;
  const to = curve[at][0];
  const below = curve[at][1];
  const fall = Math.log(above / below);
  if (distance <= to) return above * Math.exp(-fall * ((distance - from) / (to - from)));
  const further = fall * (to / (to - from)) * (Math.log(distance) - Math.log(to));
  return Math.max(below * (1 + further / FULL_SPEED_FALL) ** -FULL_SPEED_FALL, Number.MIN_VALUE);
}

/** For centers that come without curves: as if distances were exponential, which few exceed. */
export function cautiousPValue(score: number): number {
  return pValueOn(CAUTIOUS_CURVE, score);
}

export function isPValueCurve(curve: unknown): curve is PValueCurve {
  const follows = (pair: unknown, [from, above]: readonly number[]): boolean =>
    Array.isArray(pair) &&
    pair.length === 2 &&
    pair.every(Number.isFinite) &&
    pair[0] > from &&
    pair[1] > 0 &&
    pair[1] <= above;
  return (
    Array.isArray(curve) &&
    curve.length > 0 &&
    curve.every((pair, at) => follows(pair, (curve as PValueCurve)[at - 1] ?? [0, 1]))
  );
}
