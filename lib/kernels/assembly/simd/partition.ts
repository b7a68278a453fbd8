// The SIMD kernels that keep each node at its nearest center.
import { addWork, expected, hasMeans, masses, means, rows, width } from './table';
import { distance, integerAt, numberAt } from './vectors';

const MOVE = 0;
const TRY = 1;
const TRY_WITHOUT_OWN = 2;
const BOUND_MARGIN = 1 - 1e-11;

let centers: usize = 0;
let labels: usize = 0;
let distances: usize = 0;
let members: usize = 0;
let offsets: usize = 0;
let costs: usize = 0;
let radii: usize = 0;
let touched: usize = 0;
let nearCenters: usize = 0;
let nearGaps: usize = 0;
let bounds: usize = 0;
let drifts: usize = 0;
let boundsWidth: usize = 0;

export function bindPartition(
  centersAt: u32,
  labelsAt: u32,
  distancesAt: u32,
  membersAt: u32,
  offsetsAt: u32,
  costsAt: u32,
  radiiAt: u32,
  touchedAt: u32,
  nearCentersAt: u32,
  nearGapsAt: u32,
): void {
  centers = centersAt << 3;
  labels = labelsAt << 2;
  distances = distancesAt << 3;
  members = membersAt << 2;
  offsets = offsetsAt << 2;
  costs = costsAt << 3;
  radii = radiiAt << 3;
  touched = touchedAt << 2;
  nearCenters = nearCentersAt << 2;
  nearGaps = nearGapsAt << 3;
}

export function bindBounds(boundsAt: u32, driftsAt: u32, stride: u32): void {
  bounds = boundsAt << 3;
  drifts = driftsAt << 3;
  boundsWidth = stride << 3;
}

export function group(count: u32, k: u32): f64 {
  for (let cluster: u32 = 0; cluster <= k + 1; cluster++) store<u32>(offsets + (cluster << 2), 0);
  for (let node: u32 = 0; node < count; node++) {
    const slot = offsets + ((integerAt(labels, node) + 2) << 2);
    store<u32>(slot, load<u32>(slot) + 1);
  }
  for (let cluster: u32 = 2; cluster <= k; cluster++) {
    const sum = integerAt(offsets, cluster) + integerAt(offsets, cluster - 1);
    store<u32>(offsets + (cluster << 2), sum);
  }
  for (let node: u32 = 0; node < count; node++) {
    const slot = offsets + ((integerAt(labels, node) + 1) << 2);
    store<u32>(members + (load<u32>(slot) << 2), node);
    store<u32>(slot, load<u32>(slot) + 1);
  }
  let total: f64 = 0;
  for (let cluster: u32 = 0; cluster < k; cluster++) {
    const end = integerAt(offsets, cluster + 1);
    let cost: f64 = 0;
    let radius: f64 = 0;
    for (let index = integerAt(offsets, cluster); index < end; index++) {
      const node = integerAt(members, index);
      const length = numberAt(distances, node);
      cost += numberAt(masses, node) * length;
      if (length > radius) radius = length;
    }
    store<f64>(costs + (cluster << 3), cost);
    store<f64>(radii + (cluster << 3), radius);
    total += cost;
  }
  return total;
}

export function measure(cluster: u32): void {
  const bytes = width;
  const center = centers + cluster * bytes;
  const begin = integerAt(offsets, cluster);
  const end = integerAt(offsets, cluster + 1);
  let radius: f64 = 0;
  for (let index = begin; index < end; index++) {
    const node = integerAt(members, index);
    const length = hasMeans
      ? expected(node, center)
      : inline.always(distance(rows + node * bytes, center, bytes));
    store<f64>(distances + (node << 3), length);
    if (length > radius) radius = length;
  }
  store<f64>(radii + (cluster << 3), radius);
  addWork(end - begin);
}

/** Lists the candidates that could take a node of the cluster, with their gaps from its center. */
function listNear(cluster: u32, candidates: usize, count: u32, withoutOwn: bool): u32 {
  const bytes = width;
  const reach = 2 * numberAt(radii, cluster);
  let slack: f64 = withoutOwn ? Infinity : 0;
  let near: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const other = integerAt(candidates, index);
    if (other == cluster) continue;
    const gap = inline.always(distance(centers + other * bytes, centers + cluster * bytes, bytes));
    if (gap > reach + slack) continue;
    if (gap < slack) slack = gap;
    store<u32>(nearCenters + (near << 2), other);
    store<f64>(nearGaps + (near++ << 3), gap);
  }
  addWork(count);
  return near;
}

export function nearest(cluster: u32, candidates: u32, count: u32, mode: u32): f64 {
  const near = listNear(cluster, candidates << 2, count, mode == TRY_WITHOUT_OWN);
  if (near == 0) return 0;
  const bytes = width;
  const stride = mode == TRY ? 0 : boundsWidth;
  const points = hasMeans ? means : rows;
  const end = integerAt(offsets, cluster + 1);
  let change: f64 = 0;
  let computed: u32 = 0;
  for (let index = integerAt(offsets, cluster); index < end; index++) {
    const node = integerAt(members, index);
    const own = numberAt(distances, node);
    let best = mode == TRY_WITHOUT_OWN ? Infinity : own;
    let label = cluster;
    for (let slot: u32 = 0; slot < near; slot++) {
      if (numberAt(nearGaps, slot) - own >= best) continue;
      const other = integerAt(nearCenters, slot);
      const bound = bounds + node * stride + (other << 3);
      if (stride && load<f64>(bound) - numberAt(drifts, other) >= best) continue;
      const center = centers + other * bytes;
      let length = inline.always(distance(points + node * bytes, center, bytes));
      if (stride) store<f64>(bound, (length + numberAt(drifts, other)) * BOUND_MARGIN);
      computed++;
      if (length >= best) continue;
      if (hasMeans) length = expected(node, center);
      if (length >= best) continue;
      best = length;
      label = other;
    }
    if (label == cluster) continue;
    change += numberAt(masses, node) * (best - own);
    if (mode != MOVE) continue;
    store<u32>(labels + (node << 2), label);
    store<f64>(distances + (node << 3), best);
    store<u32>(touched + (label << 2), 1);
    store<u32>(touched + (cluster << 2), 1);
  }
  addWork(computed);
  return change;
}
