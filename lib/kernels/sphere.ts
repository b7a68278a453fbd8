import { ScalarKernels } from './scalar.js';

/** The kernels for unit vectors in three dimensions, with distance along the great circle. */
export class SphereKernels extends ScalarKernels {
  protected override distance(a: number, b: number): number {
    const chord = this.straightDistance(a, b);
    if (chord < 1.9) return 2 * Math.asin(chord / 2);
    // The arcsine loses half its digits near the antipode.
    const { numbers } = this;
    const sum = (axis: number): number => numbers[a + axis] + numbers[b + axis];
    return 2 * Math.atan2(chord, Math.hypot(sum(0), sum(1), sum(2)));
  }

  /** The way is the tangent at `point` that leads to `row`, as long as the arc. */
  protected override addWay(out: number, factor: number, row: number, point: number): void {
    const { numbers } = this;
    const px = numbers[point],
      py = numbers[point + 1],
      pz = numbers[point + 2];
    let x = numbers[row] - px,
      y = numbers[row + 1] - py,
      z = numbers[row + 2] - pz;
    const arc = this.distance(row, point);
    if (arc > Math.PI - 1e-12) {
      // Every direction leads to the antipode.
      [x, y, z] = Math.abs(px) < 0.5 ? [1, 0, 0] : [0, 1, 0];
    }
    const outward = x * px + y * py + z * pz;
    x -= outward * px;
    y -= outward * py;
    z -= outward * pz;
    const length = Math.sqrt(x * x + y * y + z * z);
    if (length === 0) return;
    const stretch = (factor * arc) / length;
    numbers[out] += stretch * x;
    numbers[out + 1] += stretch * y;
    numbers[out + 2] += stretch * z;
  }
}
