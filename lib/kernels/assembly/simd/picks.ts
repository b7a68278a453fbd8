// Picks one point from each stratum, so that the errors of the picks cancel.
import { drawAt } from './draws';
import { masses, rows, width } from './table';
import { addDifference, clear, difference, integerAt, laneSum, numberAt } from './vectors';

/** As in ../../kernels.ts, which AssemblyScript cannot read. */
const CANDIDATES: u32 = 4;

function balance(a: u32, b: u32, mass: f64, fade: f64, error: usize): u32 {
  const bytes = width;
  const first = rows + a * bytes;
  const second = rows + b * bytes;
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

/** Gives the mass of the stratum. */
function drawCandidates(list: usize, start: u32, end: u32, offset: f64, out: usize): f64 {
  let mass: f64 = 0;
  for (let index = start; index < end; index++) mass += numberAt(masses, integerAt(list, index));
  let index = start;
  let passed = numberAt(masses, integerAt(list, index));
  for (let candidate: u32 = 0; candidate < CANDIDATES; candidate++) {
    const target = ((<f64>candidate + offset) / <f64>CANDIDATES) * mass;
    while (index + 1 < end && passed <= target)
      passed += numberAt(masses, integerAt(list, ++index));
    store<u32>(out + (candidate << 2), integerAt(list, index));
  }
  return mass;
}

export function pick(
  list: u32,
  count: u32,
  ends: u32,
  place: u32,
  turns: u32,
  fade: f64,
  scratch: u32,
  out: u32,
): void {
  const strataMasses: usize = scratch << 3;
  const candidates = strataMasses + (count << 3);
  let strata: u32 = 0;
  for (let start: u32 = 0; start < count; start = integerAt(ends << 2, start), strata++) {
    const own = candidates + ((strata * CANDIDATES) << 2);
    const end = integerAt(ends << 2, start);
    const mass = drawCandidates(list << 2, start, end, drawAt(place + strata), own);
    store<f64>(strataMasses + (strata << 3), mass);
  }
  for (let kept = CANDIDATES >> 1; kept >= 1; kept >>= 1, turns >>= 1) {
    clear(out << 3, width);
    for (let stratum: u32 = 0; stratum < strata; stratum++) {
      const own = candidates + ((stratum * CANDIDATES) << 2);
      for (let pair: u32 = 0; pair < kept; pair++) {
        const a = integerAt(own, 2 * pair);
        const b = integerAt(own, 2 * pair + 1);
        const side = a == b ? 0 : balance(a, b, numberAt(strataMasses, stratum), fade, out << 3);
        store<u32>(own + (pair << 2), side == (turns & 1) ? a : b);
      }
    }
  }
  for (let index: u32 = 0, stratum: u32 = 0; index < count; stratum++) {
    const picked = integerAt(candidates, stratum * CANDIDATES);
    for (const end = integerAt(ends << 2, index); index < end; index++) {
      store<u32>(strataMasses + (integerAt(list << 2, index) << 2), picked);
    }
  }
}
