// Loads and vector arithmetic that the SIMD kernels share. Addresses count bytes.
export function integerAt(base: usize, index: u32): u32 {
  return load<u32>(base + (index << 2));
}

export function numberAt(base: usize, index: u32): f64 {
  return load<f64>(base + (index << 3));
}

export function difference(a: usize, b: usize): v128 {
  return f64x2.sub(v128.load(a), v128.load(b));
}

export function laneSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function distance(a: usize, b: usize, bytes: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    const first = difference(a + at, b + at);
    const second = f64x2.sub(v128.load(a + at, 16), v128.load(b + at, 16));
    low = f64x2.add(low, f64x2.mul(first, first));
    high = f64x2.add(high, f64x2.mul(second, second));
  }
  if (bytes & 16) {
    const pair = difference(a + at, b + at);
    low = f64x2.add(low, f64x2.mul(pair, pair));
    at += 16;
  }
  let sum = laneSum(f64x2.add(low, high));
  if (bytes & 8) {
    const last = load<f64>(a + at) - load<f64>(b + at);
    sum += last * last;
  }
  return sqrt(sum);
}

/** out += factor · (a − b) */
export function addDifference(out: usize, factor: f64, a: usize, b: usize, bytes: usize): void {
  const factors = f64x2.splat(factor);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) {
    const step = f64x2.mul(factors, difference(a + at, b + at));
    v128.store(out + at, f64x2.add(v128.load(out + at), step));
  }
  if (bytes & 8) {
    store<f64>(out + at, load<f64>(out + at) + factor * (load<f64>(a + at) - load<f64>(b + at)));
  }
}

export function clear(out: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 8) store<f64>(out + at, 0);
}

export function sameRow(a: usize, b: usize, bytes: usize): bool {
  for (let at: usize = 0; at < bytes; at += 8) {
    if (load<f64>(a + at) != load<f64>(b + at)) return false;
  }
  return true;
}
