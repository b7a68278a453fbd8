// Finds the means of nodes, and their expected distances from those.
import { distance, integerAt, numberAt } from './vectors';

export function sketch(
  rows: u32,
  starts: u32,
  shares: i32,
  count: u32,
  dimension: u32,
  out: u32,
): void {
  const bytes: usize = dimension << 3;
  let mean: usize = out << 3;
  for (let node: u32 = 0; node < count; node++, mean += bytes + 8) {
    const start = integerAt(starts << 2, node);
    const size = integerAt(starts << 2, node + 1) - start;
    const first = (rows << 3) + start * bytes;
    const even = 1 / <f64>size;
    // Sums run past the last column, into what the deviation and the next mean then overwrite.
    for (let at: usize = 0; at < bytes; at += 32) {
      const lowOrigin = v128.load(first + at);
      const highOrigin = v128.load(first + at, 16);
      let low = lowOrigin;
      let high = highOrigin;
      for (let row: u32 = 1, from = first + bytes + at; row < size; row++, from += bytes) {
        const share = f64x2.splat(shares < 0 ? even : numberAt(shares << 3, start + row));
        low = f64x2.add(low, f64x2.mul(share, f64x2.sub(v128.load(from), lowOrigin)));
        high = f64x2.add(high, f64x2.mul(share, f64x2.sub(v128.load(from, 16), highOrigin)));
      }
      v128.store(mean + at, low);
      v128.store(mean + at, high, 16);
    }
    let deviation: f64 = 0;
    for (let row: u32 = 0; row < size; row++) {
      const share = shares < 0 ? even : numberAt(shares << 3, start + row);
      deviation += share * inline.always(distance(first + row * bytes, mean, bytes));
    }
    store<f64>(mean + bytes, deviation);
  }
}
