import { BOUND_MARGIN, MOVE, TRY, TRY_WITHOUT_OWN, type Kernels } from './kernels.js';
import { ScalarStrataKernels } from './scalarStrata.js';

/** The reference for the SIMD kernels, and their stand-in where WebAssembly is missing. */
export class ScalarKernels extends ScalarStrataKernels implements Kernels {
  private centers = 0;
  private labels = 0;
  private distances = 0;
  private members = 0;
  private offsets = 0;
  private costs = 0;
  private radii = 0;
  private touched = 0;
  private nearCenters = 0;
  private nearGaps = 0;
  private bounds = 0;
  private drifts = 0;
  private stride = 0;

  bindPartition(...addresses: Parameters<Kernels['bindPartition']>): void {
    [
      this.centers,
      this.labels,
      this.distances,
      this.members,
      this.offsets,
      this.costs,
      this.radii,
      this.touched,
      this.nearCenters,
      this.nearGaps,
    ] = addresses;
  }

  bindBounds(bounds: number, drifts: number, stride: number): void {
    Object.assign(this, { bounds, drifts, stride });
  }

  group(count: number, k: number): number {
    const { numbers, integers, labels, members, offsets, costs, radii } = this;
    // Counts start two slots up, so that filling the lists leaves each offset in its place.
    integers.fill(0, offsets, offsets + k + 2);
    for (let node = 0; node < count; node++) integers[offsets + integers[labels + node] + 2]++;
    for (let slot = 2; slot <= k; slot++) integers[offsets + slot] += integers[offsets + slot - 1];
    numbers.fill(0, costs, costs + k).fill(0, radii, radii + k);
    for (let node = 0; node < count; node++) {
      const cluster = integers[labels + node];
      const length = numbers[this.distances + node];
      integers[members + integers[offsets + cluster + 1]++] = node;
      numbers[costs + cluster] += numbers[this.masses + node] * length;
      numbers[radii + cluster] = Math.max(numbers[radii + cluster], length);
    }
    return numbers.subarray(costs, costs + k).reduce((total, cost) => total + cost, 0);
  }

  measure(cluster: number): void {
    const { numbers, integers, dimension, offsets } = this;
    const center = this.centers + cluster * dimension;
    let radius = 0;
    for (
      let index = integers[offsets + cluster];
      index < integers[offsets + cluster + 1];
      index++
    ) {
      const node = integers[this.members + index];
      const length =
        this.means < 0
          ? this.distance(this.rows + node * dimension, center)
          : this.expectedDistance(node, center);
      numbers[this.distances + node] = length;
      radius = Math.max(radius, length);
      this.work++;
    }
    numbers[this.radii + cluster] = radius;
  }

  /** By the triangle inequality, a center more than two radii away takes no node. */
  private listNear(cluster: number, candidates: number, count: number, mode: number): number {
    const { numbers, integers, dimension, centers } = this;
    const reach = 2 * numbers[this.radii + cluster];
    let slack = mode === TRY_WITHOUT_OWN ? Infinity : 0;
    let near = 0;
    for (let index = 0; index < count; index++) {
      const other = integers[candidates + index];
      if (other === cluster) continue;
      const gap = this.distance(centers + other * dimension, centers + cluster * dimension);
      if (gap > reach + slack) continue;
      slack = Math.min(slack, gap);
      integers[this.nearCenters + near] = other;
      numbers[this.nearGaps + near++] = gap;
    }
    this.work += count;
    return near;
  }

  /** The expected distance, or a bound that is no less than `best`: it is at least the mean's. */
  private distanceUnlessOver(best: number, node: number, cluster: number, stride: number): number {
    const { numbers, dimension } = this;
    const bound = this.bounds + node * stride + cluster;
    if (stride && numbers[bound] - numbers[this.drifts + cluster] >= best) return best;
    this.work++;
    const center = this.centers + cluster * dimension;
    const length =
      this.means < 0
        ? this.distance(this.rows + node * dimension, center)
        : this.straightDistance(this.means + node * dimension, center);
    if (stride) numbers[bound] = (length + numbers[this.drifts + cluster]) * BOUND_MARGIN;
    return this.means < 0 || length >= best ? length : this.expectedDistance(node, center);
  }

  nearest(cluster: number, candidates: number, count: number, mode: number): number {
    const { numbers, integers, offsets, distances, touched } = this;
    const near = this.listNear(cluster, candidates, count, mode);
    const end = near === 0 ? 0 : integers[offsets + cluster + 1];
    // A center on trial is new each time, so it has no bounds.
    const stride = mode === TRY ? 0 : this.stride;
    let change = 0;
    for (let index = integers[offsets + cluster]; index < end; index++) {
      const node = integers[this.members + index];
      const own = numbers[distances + node];
      let best = mode === TRY_WITHOUT_OWN ? Infinity : own;
      let label = cluster;
      for (let slot = 0; slot < near; slot++) {
        if (numbers[this.nearGaps + slot] - own >= best) continue;
        const other = integers[this.nearCenters + slot];
        const length = this.distanceUnlessOver(best, node, other, stride);
        if (length >= best) continue;
        best = length;
        label = other;
      }
      if (label === cluster) continue;
      change += numbers[this.masses + node] * (best - own);
      if (mode !== MOVE) continue;
      integers[this.labels + node] = label;
      numbers[distances + node] = best;
      integers[touched + label] = integers[touched + cluster] = 1;
    }
    return change;
  }
}
