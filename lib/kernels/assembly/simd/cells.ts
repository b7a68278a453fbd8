// Finds the cells of points in a k-d tree.
import { distance, integerAt, numberAt } from './vectors';

/** As in ../../kernels.ts, which AssemblyScript cannot read. */
export const FAR = -1;

function step(branch: u32, point: usize, axes: usize, cuts: usize): u32 {
  return (branch << 1) | (<u32>(numberAt(point, integerAt(axes, branch)) > numberAt(cuts, branch)));
}

export function route(
  points: u32,
  count: u32,
  width: u32,
  cells: u32,
  axes: u32,
  cuts: u32,
  means: u32,
  meanWidth: u32,
  reaches: u32,
  out: u32,
): void {
  const bytes = width << 3;
  const meanBytes = meanWidth << 3;
  const first = points << 3;
  const last = first + (count - 1) * bytes;
  // Four points go down the tree together, so that the processor can overlap their steps.
  for (let point: u32 = 0; point < count; point += 4) {
    const atA = first + point * bytes;
    const atB = min(atA + bytes, last);
    const atC = min(atB + bytes, last);
    const atD = min(atC + bytes, last);
    let a: u32 = 1;
    let b: u32 = 1;
    let c: u32 = 1;
    let d: u32 = 1;
    while (a < cells) {
      a = inline.always(step(a, atA, axes << 2, cuts << 3));
      b = inline.always(step(b, atB, axes << 2, cuts << 3));
      c = inline.always(step(c, atC, axes << 2, cuts << 3));
      d = inline.always(step(d, atD, axes << 2, cuts << 3));
    }
    v128.store((out + point) << 2, i32x4(a, b, c, d));
  }
  for (let point: u32 = 0; point < count; point++) {
    const cell = integerAt(out << 2, point) - cells;
    const gap = inline.always(
      distance(first + point * bytes, (means << 3) + cell * meanBytes, bytes),
    );
    store<i32>((out + point) << 2, gap * gap <= numberAt(reaches << 3, cell) ? cell : FAR);
  }
}
