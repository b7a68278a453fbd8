// Finds a scale that standardizes each column, and then discounts it by how much it drifts.
import { addToMoments, includePoint, noMoments, standardScale, type Moments } from './moments.js';
import type { UncertainNode } from './node.js';

/** Drift is measured in the first devices, up to this many numbers for them all. */
const MAX_VALUES = 100_000;

/**
 * How many times a series' long-run variance exceeds its variance, were it an AR(1) process. It is
 * 1 for noise, and large where the steps from one value to the next are small.
 */
export function wanderOf(variance: number, stepVariance: number): number {
  return stepVariance > 0 ? Math.max(1, (4 * variance) / stepVariance - 1) : 1;
}

export class DriftMeter {
  private readonly all = noMoments();
  private readonly devices = new Map<string | undefined, { moments: Moments; last: number[] }>();
  private readonly squaredSteps: number[] = [];

  /** A device's readings must come in order of time. */
  add(node: UncertainNode): void {
    const { key, coordinates, dimension } = node;
    addToMoments(this.all, node);
    let device = this.devices.get(key);
    if (!device) {
      if (this.devices.size * dimension >= MAX_VALUES) return;
      this.devices.set(key, (device = { moments: noMoments(), last: [] }));
    }
    const { moments, last } = device;
    for (let at = 0; at < coordinates.length; at += dimension) {
      includePoint(moments, 1, dimension, coordinates, at);
      for (let column = 0; column < dimension; column++) {
        const value = coordinates[at + column];
        const step = value - (last[column] ?? value);
        this.squaredSteps[column] = (this.squaredSteps[column] ?? 0) + step * step;
        last[column] = value;
      }
    }
  }

  /** Undefined before the first node. Devices that merely differ from one another do not drift. */
  scale(): number[] | undefined {
    return standardScale(this.all)?.map((factor, column) => {
      let squares = 0;
      for (const { moments } of this.devices.values())
        squares += moments.mass * moments.variances[column];
      return factor / Math.sqrt(wanderOf(squares, this.squaredSteps[column]));
    });
  }
}
