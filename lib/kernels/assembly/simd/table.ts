// The bound table of nodes, and the SIMD kernels of distances and medians over it.
import { addDifference, clear, distance, integerAt, numberAt, sameRow } from './vectors';

export let width: usize = 0;
export let rows: usize = 0;
export let masses: usize = 0;
export let means: usize = 0;
export let hasMeans = false;
let shares: usize = 0;
let starts: usize = 0;
let work: f64 = 0;

export function bindTable(
  dimension: u32,
  rowsAt: u32,
  sharesAt: u32,
  startsAt: u32,
  massesAt: u32,
  meansAt: i32,
): void {
  width = dimension << 3;
  rows = rowsAt << 3;
  shares = sharesAt << 3;
  starts = startsAt << 2;
  masses = massesAt << 3;
  means = meansAt << 3;
  hasMeans = meansAt >= 0;
  work = 0;
}

export function addWork(distances: u32): void {
  work += <f64>distances;
}

export function takeWork(): f64 {
  const done = work;
  work = 0;
  return done;
}

export function expected(node: u32, point: usize): f64 {
  const bytes = width;
  const end = integerAt(starts, node + 1);
  let row = integerAt(starts, node);
  let sum: f64 = 0;
  work += <f64>(end - row);
  for (; row < end; row++) {
    sum += numberAt(shares, row) * inline.always(distance(rows + row * bytes, point, bytes));
  }
  return sum;
}

export function widen(from: u32, count: u32, out: u32): void {
  let index: u32 = 0;
  for (; index + 4 <= count; index += 4) {
    const four = v128.load16x4_s((from + index) << 1);
    v128.store((out + index) << 3, f64x2.convert_low_i32x4_s(four));
    v128.store((out + index) << 3, f64x2.convert_low_i32x4_s(i64x2.shuffle(four, four, 1, 1)), 16);
  }
  for (; index < count; index++)
    store<f64>((out + index) << 3, <f64>load<i16>((from + index) << 1));
}

export function straightDistances(from: u32, count: u32, point: u32, out: u32): void {
  const bytes = width;
  for (let index: u32 = 0; index < count; index++) {
    const value = inline.always(distance((from << 3) + index * bytes, point << 3, bytes));
    store<f64>((out + index) << 3, value);
  }
}

export function expectedDistance(node: u32, point: u32): f64 {
  return expected(node, point << 3);
}

export function writeMean(node: u32, out: u32): void {
  const bytes = width;
  const first = rows + integerAt(starts, node) * bytes;
  const end = integerAt(starts, node + 1);
  const mean = out << 3;
  for (let at: usize = 0; at < bytes; at += 8) store<f64>(mean + at, load<f64>(first + at));
  for (let row = integerAt(starts, node) + 1; row < end; row++) {
    inline.always(addDifference(mean, numberAt(shares, row), rows + row * bytes, first, bytes));
  }
}

export function pull(list: u32, count: u32, pointIndex: u32, outIndex: u32): void {
  const bytes = width;
  const point = pointIndex << 3;
  const out = outIndex << 3;
  let cost: f64 = 0;
  let stiffness: f64 = 0;
  let total: f64 = 0;
  let held: usize = 0;
  let heldMass: f64 = 0;
  let heldDistance: f64 = Infinity;
  let visited: u32 = 0;
  clear(out, 2 * bytes);
  for (let index: u32 = 0; index < count; index++) {
    const node = integerAt(list << 2, index);
    const end = integerAt(starts, node + 1);
    for (let row = integerAt(starts, node); row < end; row++) {
      let at = rows + row * bytes;
      let mass = numberAt(masses, node) * numberAt(shares, row);
      let length = inline.always(distance(at, point, bytes));
      visited++;
      cost += mass * length;
      total += mass;
      if (length <= heldDistance) {
        if (length < heldDistance) {
          const formerAt = held;
          const formerMass = heldMass;
          const formerLength = heldDistance;
          held = at;
          heldMass = mass;
          heldDistance = length;
          if (formerLength == Infinity) continue;
          at = formerAt;
          mass = formerMass;
          length = formerLength;
        } else if (length == 0 || sameRow(at, held, bytes)) {
          heldMass += mass;
          continue;
        }
      }
      stiffness += mass / length;
      inline.always(addDifference(out, mass / length, at, point, bytes));
    }
  }
  addDifference(out + bytes, 1, held, point, bytes);
  const figures = out + 2 * bytes;
  store<f64>(figures, cost);
  store<f64>(figures, stiffness, 8);
  store<f64>(figures, heldMass, 16);
  store<f64>(figures, <f64>(held >> 3), 24);
  store<f64>(figures, total, 32);
  work += 2 * <f64>visited;
}
