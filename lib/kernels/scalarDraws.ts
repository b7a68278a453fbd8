// The scalar kernels that draw at random: a point from each stratum, and a node from each group.

import { CANDIDATES, FAR, GROUP, NO_INDEX, OUTCOME, type Kernels } from './kernels.js';
import { ScalarTableKernels } from './scalarTable.js';

export class ScalarDrawKernels extends ScalarTableKernels {
  pick(...given: Parameters<Kernels['pick']>): void {
    const [list, count, ends, place, turns, fade, masses, error] = given;
    const { numbers, integers } = this;
    const candidates = 2 * (masses + count);
    let strata = 0;
    for (let start = 0; start < count; start = integers[ends + start], strata++) {
      const [end, own] = [list + integers[ends + start], candidates + strata * CANDIDATES];
      numbers[masses + strata] = this.drawCandidates(
        list + start,
        end,
        drawAt(place + strata),
        own,
      );
    }
    for (let kept = CANDIDATES / 2, halving = 0; kept >= 1; kept >>= 1, halving++) {
      numbers.fill(0, error, error + this.dimension);
      for (let stratum = 0; stratum < strata; stratum++) {
        const own = candidates + stratum * CANDIDATES;
        for (let pair = 0; pair < kept; pair++) {
          const [a, b] = [integers[own + 2 * pair], integers[own + 2 * pair + 1]];
          const side = a === b ? 0 : this.balance(a, b, numbers[masses + stratum], fade, error);
          integers[own + pair] = side === ((turns >> halving) & 1) ? a : b;
        }
      }
    }
    for (let index = 0, own = candidates; index < count; own += CANDIDATES) {
      for (const end = integers[ends + index]; index < end; index++) {
        integers[2 * masses + integers[list + index]] = integers[own];
      }
    }
  }

  join(...given: Parameters<Kernels['join']>): number {
    const [cells, masses, from, count, groups, place, most, tally] = given;
    const { numbers, integers } = this;
    let [at, passed, out] = [0, 0, tally + 2];
    const tell = (cell: number, index: number, mass: number): void => {
      numbers.set([cell, index, mass], out);
      out += OUTCOME.length;
      if (mass > 0) passed++;
    };
    for (; at < count && passed < most; at++) {
      const [cell, mass] = [integers[cells + at], numbers[masses + at]];
      numbers[tally] += mass;
      if (mass === 0) continue;
      if (cell === FAR) {
        tell(FAR, from + at, mass);
        continue;
      }
      const group = groups + cell * GROUP.length;
      const joined = (numbers[group + GROUP.mass] += mass);
      const hadDrawn = numbers[group + GROUP.drawn] !== NO_INDEX;
      const draws = joined > numbers[group + GROUP.redraw];
      if (draws) {
        // This replaces the node with the same chances as a draw for each later node would.
        numbers[group + GROUP.redraw] = joined / (1 - drawAt(place + at));
        numbers[group + GROUP.drawn] = from + at;
      }
      if (joined >= numbers[group + GROUP.fullShare] * numbers[tally]) {
        tell(cell, numbers[group + GROUP.drawn], joined);
        numbers[group + GROUP.mass] = numbers[group + GROUP.redraw] = 0;
        numbers[group + GROUP.drawn] = NO_INDEX;
      } else if (draws && !hadDrawn) tell(cell, NO_INDEX, 0);
    }
    numbers[tally + 1] = out - (tally + 2);
    return from + at;
  }

  /** Draws at even steps of mass from the nodes listed from `start` to `end`. Gives their mass. */
  private drawCandidates(start: number, end: number, offset: number, out: number): number {
    const { numbers, integers, masses } = this;
    let mass = 0;
    for (let index = start; index < end; index++) mass += numbers[masses + integers[index]];
    let index = start;
    let passed = numbers[masses + integers[index]];
    for (let candidate = 0; candidate < CANDIDATES; candidate++) {
      const target = ((candidate + offset) / CANDIDATES) * mass;
      while (index + 1 < end && passed <= target) passed += numbers[masses + integers[++index]];
      integers[out + candidate] = integers[index];
    }
    return mass;
  }

  /** Adds ±mass·(a − b) to a fading error, so as to shrink it. Gives 1 for −, else 0. */
  private balance(a: number, b: number, mass: number, fade: number, error: number): number {
    const { numbers, dimension, rows } = this;
    const first = rows + a * dimension;
    const second = rows + b * dimension;
    let even = 0,
      odd = 0,
      last = 0;
    for (let at = 0; at < dimension; at++) {
      const product = (numbers[error + at] *= fade) * (numbers[first + at] - numbers[second + at]);
      if (at & 1) odd += product;
      else if (at + 1 < dimension) even += product;
      else last = product;
    }
    const aligned = even + odd + last > 0;
    this.addDifference(error, aligned ? -mass : mass, first, second);
    return aligned ? 1 : 0;
  }
}

/** A number in [0, 1), by an integer hash whose constants come from Chris Wellons's hash-prospector. */
function drawAt(place: number): number {
  let bits = Math.imul(place, 0x9e3779b9);
  bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
}
