// Shifts longitudes so that a map does not split at the date line.

/** The same meridian, from `west` up to 360° east of it. */
export function eastOf(west: number, longitude: number): number {
  return longitude - 360 * Math.floor((longitude - west) / 360);
}

/** Where to cut the globe so that a map is narrowest: amid the widest gap in the longitudes. */
export function mapSeam(longitudes: readonly number[]): number {
  const sorted = Float64Array.from(longitudes, (longitude) => eastOf(-180, longitude)).sort();
  let east = sorted[0];
  let widest = sorted[0] + 360 - sorted[sorted.length - 1];
  for (let at = 1; at < sorted.length; at++) {
    if (sorted[at] - sorted[at - 1] <= widest) continue;
    widest = sorted[at] - sorted[at - 1];
    east = sorted[at];
  }
  return east - widest / 2;
}
