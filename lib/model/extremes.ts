// `Math.max(...values)` overflows the stack at about 100,000 values. This takes any number.

export function largestOf(values: Iterable<number>): number {
  let largest = -Infinity;
  for (const value of values) largest = Math.max(largest, value);
  return largest;
}
