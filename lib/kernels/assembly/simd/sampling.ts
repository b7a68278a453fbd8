// The SIMD kernels of moments and projections.
import { masses, rows, width } from './table';
import { clear, integerAt, laneSum, numberAt } from './vectors';

const BLOCK: u32 = 32;

export function moments(listIndex: u32, count: u32, outIndex: u32): u32 {
  const bytes = width;
  const list = listIndex << 2;
  const means = outIndex << 3;
  const scatters = means + bytes;
  const origin = rows + integerAt(list, 0) * bytes;
  let total: f64 = 0;
  for (let index: u32 = 0; index < count; index++)
    total += numberAt(masses, integerAt(list, index));
  clear(means, 2 * bytes);
  // Blocks small enough for the cache, in which the sums of four columns stay in registers.
  for (let first: u32 = 1; first < count; first += BLOCK) {
    const end = min(first + BLOCK, count);
    let at: usize = 0;
    for (; at + 32 <= bytes; at += 32) {
      const lowOrigin = v128.load(origin + at);
      const highOrigin = v128.load(origin + at, 16);
      let lowSum = v128.load(means + at);
      let highSum = v128.load(means + at, 16);
      let lowSquares = v128.load(scatters + at);
      let highSquares = v128.load(scatters + at, 16);
      const column = rows + at;
      const massesAt = masses;
      for (let index = first; index < end; index++) {
        const node = integerAt(list, index);
        const mass = v128.load64_splat(massesAt + (node << 3));
        const low = f64x2.sub(v128.load(column + node * bytes), lowOrigin);
        const high = f64x2.sub(v128.load(column + node * bytes, 16), highOrigin);
        const lowMoment = f64x2.mul(mass, low);
        const highMoment = f64x2.mul(mass, high);
        lowSum = f64x2.add(lowSum, lowMoment);
        highSum = f64x2.add(highSum, highMoment);
        lowSquares = f64x2.add(lowSquares, f64x2.mul(lowMoment, low));
        highSquares = f64x2.add(highSquares, f64x2.mul(highMoment, high));
      }
      v128.store(means + at, lowSum);
      v128.store(means + at, highSum, 16);
      v128.store(scatters + at, lowSquares);
      v128.store(scatters + at, highSquares, 16);
    }
    for (; at < bytes; at += 8) {
      let sum = load<f64>(means + at);
      let squares = load<f64>(scatters + at);
      for (let index = first; index < end; index++) {
        const node = integerAt(list, index);
        const offset = load<f64>(rows + node * bytes + at) - load<f64>(origin + at);
        sum += numberAt(masses, node) * offset;
        squares += numberAt(masses, node) * offset * offset;
      }
      store<f64>(means + at, sum);
      store<f64>(scatters + at, squares);
    }
  }
  const inverse = 1 / total;
  let scatter: f64 = 0;
  let widest: f64 = 0;
  let axis: usize = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    const shift = load<f64>(means + at) * inverse;
    const own = load<f64>(scatters + at) - load<f64>(means + at) * shift;
    store<f64>(means + at, load<f64>(origin + at) + shift);
    store<f64>(scatters + at, own);
    scatter += own;
    if (own <= widest) continue;
    widest = own;
    axis = at;
  }
  store<f64>(scatters + bytes, total);
  store<f64>(scatters + bytes, scatter, 8);
  return <u32>(axis >> 3);
}

export function products(a: u32, aCount: u32, b: u32, bCount: u32, length: u32, out: u32): void {
  const bytes = length << 3;
  const lastOther = (b << 3) + (bCount - 1) * bytes;
  // Four rows of b stay in the cache and share each load of a. Past the end, the last stands in.
  for (let other: u32 = 0; other < bCount; other += 4) {
    const first = (b << 3) + other * bytes;
    const second = min(first + bytes, lastOther);
    const third = min(second + bytes, lastOther);
    const fourth = min(third + bytes, lastOther);
    for (let index: u32 = 0; index < aCount; index++) {
      const row = (a << 3) + index * bytes;
      let firstSum = f64x2.splat(0);
      let secondSum = firstSum;
      let thirdSum = firstSum;
      let fourthSum = firstSum;
      for (let at: u32 = 0; at + 16 <= bytes; at += 16) {
        const pair = v128.load(row + at);
        firstSum = f64x2.add(firstSum, f64x2.mul(pair, v128.load(first + at)));
        secondSum = f64x2.add(secondSum, f64x2.mul(pair, v128.load(second + at)));
        thirdSum = f64x2.add(thirdSum, f64x2.mul(pair, v128.load(third + at)));
        fourthSum = f64x2.add(fourthSum, f64x2.mul(pair, v128.load(fourth + at)));
      }
      const to = (out + index * bCount + other) << 3;
      store<f64>(to, inline.always(finished(firstSum, row, first, bytes)));
      if (other + 1 < bCount)
        store<f64>(to, inline.always(finished(secondSum, row, second, bytes)), 8);
      if (other + 2 < bCount)
        store<f64>(to, inline.always(finished(thirdSum, row, third, bytes)), 16);
      if (other + 3 < bCount)
        store<f64>(to, inline.always(finished(fourthSum, row, fourth, bytes)), 24);
    }
  }
}

/** A dot product, from the sums over its pairs of columns. */
function finished(sums: v128, a: usize, b: usize, bytes: usize): f64 {
  return laneSum(sums) + (bytes & 8 ? load<f64>(a + bytes - 8) * load<f64>(b + bytes - 8) : 0);
}
