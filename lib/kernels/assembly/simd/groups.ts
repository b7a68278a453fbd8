// Joins nodes to the gate's groups. A group is `GROUP` of ../../kernels.ts, here in bytes.
import { FAR } from './cells';
import { drawAt } from './draws';
import { integerAt, numberAt } from './vectors';

const REDRAW = 8;
const FULL_SHARE = 16;
const DRAWN = 24;
const GROUP_BYTES = 32;
const NO_INDEX: f64 = -1;

function tell(out: usize, cell: i32, index: f64, mass: f64): usize {
  store<f64>(out, <f64>cell);
  store<f64>(out, index, 8);
  store<f64>(out, mass, 16);
  return out + 24;
}

export function join(
  cells: u32,
  masses: u32,
  from: u32,
  count: u32,
  groups: u32,
  place: u32,
  most: u32,
  tally: u32,
): u32 {
  const first: usize = (tally + 2) << 3;
  let streamMass = load<f64>(tally << 3);
  let out = first;
  let at: u32 = 0;
  for (let passed: u32 = 0; at < count && passed < most; at++) {
    const cell = <i32>integerAt(cells << 2, at);
    const mass = numberAt(masses << 3, at);
    streamMass += mass;
    if (mass == 0) continue;
    if (cell == FAR) {
      out = tell(out, FAR, <f64>(from + at), mass);
      passed++;
      continue;
    }
    const group = (groups << 3) + cell * GROUP_BYTES;
    const joined = load<f64>(group) + mass;
    let isNews = false;
    store<f64>(group, joined);
    if (joined > load<f64>(group, REDRAW)) {
      isNews = load<f64>(group, DRAWN) == NO_INDEX;
      store<f64>(group, joined / (1 - drawAt(place + at)), REDRAW);
      store<f64>(group, <f64>(from + at), DRAWN);
    }
    if (joined >= load<f64>(group, FULL_SHARE) * streamMass) {
      out = tell(out, cell, load<f64>(group, DRAWN), joined);
      passed++;
      store<f64>(group, 0);
      store<f64>(group, 0, REDRAW);
      store<f64>(group, NO_INDEX, DRAWN);
    } else if (isNews) out = tell(out, cell, NO_INDEX, 0);
  }
  store<f64>(tally << 3, streamMass);
  store<f64>(tally << 3, <f64>((out - first) >> 3), 8);
  return from + at;
}
