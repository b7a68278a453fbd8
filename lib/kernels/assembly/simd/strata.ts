// Cuts strata in one call: thousands of short calls from JavaScript are slow in a cold process.
import { moments } from './sampling';
import { rows, width } from './table';
import { integerAt, numberAt } from './vectors';

/** A heap of the strata that can be cut: priority, cut, start and axis. */
const ENTRY: u32 = 24;
let heap: usize = 0;
let heapSize: u32 = 0;
let scatters: usize = 0;

function entry(index: u32): usize {
  return heap + index * ENTRY;
}

function copyEntry(to: u32, from: u32): void {
  v128.store(entry(to), v128.load(entry(from)));
  store<u64>(entry(to), load<u64>(entry(from), 16), 16);
}

function push(priority: f64, cut: f64, start: u32, axis: u32): void {
  let at = heapSize++;
  for (; at > 0 && load<f64>(entry((at - 1) >> 1)) < priority; at = (at - 1) >> 1) {
    copyEntry(at, (at - 1) >> 1);
  }
  store<f64>(entry(at), priority);
  store<f64>(entry(at), cut, 8);
  store<u32>(entry(at), start, 16);
  store<u32>(entry(at), axis, 20);
}

function dropTop(): void {
  const last = --heapSize;
  let at: u32 = 0;
  for (let child: u32 = 1; child < last; child = 2 * at + 1) {
    child +=
      (<u32>(child + 1 < last)) & (<u32>(load<f64>(entry(child + 1)) > load<f64>(entry(child))));
    if (load<f64>(entry(child)) <= load<f64>(entry(last))) break;
    copyEntry(at, child);
    at = child;
  }
  copyEntry(at, last);
}

export function split(listIndex: u32, count: u32, axis: u32, cut: f64): u32 {
  const bytes = width;
  const list = listIndex << 2;
  const column = rows + (axis << 3);
  let below: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const node = integerAt(list, index);
    store<u32>(list + (index << 2), integerAt(list, below));
    store<u32>(list + (below << 2), node);
    below += <u32>(load<f64>(column + node * bytes) <= cut);
  }
  return below;
}

function add(list: u32, start: u32, end: u32, shapeVariance: f64, ends: u32, out: u32): void {
  store<u32>((ends + start) << 2, end);
  store<f64>(scatters + (start << 3), 0);
  if (end - start < 2) return;
  const axis = moments(list + start, end - start, out);
  const figures = (out << 3) + 2 * width;
  const mass = load<f64>(figures);
  const deviation = load<f64>((out << 3) + width - 8);
  const scatter = load<f64>(figures, 8) + shapeVariance * mass * (deviation * deviation);
  if (scatter > 0) push(sqrt(mass) * sqrt(scatter), numberAt(out << 3, axis), start, axis);
  store<f64>(scatters + (start << 3), scatter);
}

export function stratify(
  list: u32,
  count: u32,
  size: u32,
  shapeVariance: f64,
  ends: u32,
  scratch: u32,
  out: u32,
): f64 {
  scatters = scratch << 3;
  heap = scatters + (count << 3);
  heapSize = 0;
  add(list, 0, count, shapeVariance, ends, out);
  for (let strata: u32 = 1; strata < size && heapSize > 0; strata++) {
    const start = load<u32>(heap, 16);
    const end = integerAt(ends << 2, start);
    const below = split(list + start, end - start, load<u32>(heap, 20), load<f64>(heap, 8));
    const middle = start + (below > 0 && start + below < end ? below : (end - start) >> 1);
    dropTop();
    add(list, start, middle, shapeVariance, ends, out);
    add(list, middle, end, shapeVariance, ends, out);
  }
  let scatter: f64 = 0;
  for (let start: u32 = 0; start < count; start = integerAt(ends << 2, start)) {
    scatter += numberAt(scatters, start);
  }
  return scatter;
}
