import { masses, rows, width } from './table';
import { addDifference, clear, difference, integerAt, laneSum, numberAt } from './vectors';

export function moments(list: u32, count: u32, outIndex: u32): f64 {
  const bytes = width;
  const sums = outIndex << 3;
  const squares = sums + bytes;
  const origin = rows + integerAt(list << 2, 0) * bytes;
  let total = numberAt(masses, integerAt(list << 2, 0));
  clear(sums, 2 * bytes);
  for (let index: u32 = 1; index < count; index++) {
    const node = integerAt(list << 2, index);
    const row = rows + node * bytes;
    const mass = numberAt(masses, node);
    total += mass;
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) {
      const offset = difference(row + at, origin + at);
      const moment = f64x2.mul(f64x2.splat(mass), offset);
      v128.store(sums + at, f64x2.add(v128.load(sums + at), moment));
      v128.store(squares + at, f64x2.add(v128.load(squares + at), f64x2.mul(moment, offset)));
    }
    if (bytes & 8) {
      const offset = load<f64>(row + at) - load<f64>(origin + at);
      store<f64>(sums + at, load<f64>(sums + at) + mass * offset);
      store<f64>(squares + at, load<f64>(squares + at) + mass * offset * offset);
    }
  }
  const inverse = 1 / total;
  for (let at: usize = 0; at < bytes; at += 8) {
    const shift = load<f64>(sums + at) * inverse;
    store<f64>(squares + at, load<f64>(squares + at) - load<f64>(sums + at) * shift);
    store<f64>(sums + at, load<f64>(origin + at) + shift);
  }
  return total;
}

export function balance(a: u32, b: u32, mass: f64, fade: f64, errorIndex: u32): u32 {
  const bytes = width;
  const first = rows + a * bytes;
  const second = rows + b * bytes;
  const error = errorIndex << 3;
  let products = f64x2.splat(0);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) {
    const faded = f64x2.mul(v128.load(error + at), f64x2.splat(fade));
    v128.store(error + at, faded);
    products = f64x2.add(products, f64x2.mul(faded, difference(first + at, second + at)));
  }
  let product = laneSum(products);
  if (bytes & 8) {
    store<f64>(error + at, load<f64>(error + at) * fade);
    product += load<f64>(error + at) * (load<f64>(first + at) - load<f64>(second + at));
  }
  addDifference(error, product > 0 ? -mass : mass, first, second, bytes);
  return product > 0 ? 1 : 0;
}
