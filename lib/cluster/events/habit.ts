// What one device usually reads, apart from any clustering. A change is a departure from this.
import { wanderOf } from '../../model/drift.js';
import { isSharedUniform, type UncertainNode } from '../../model/node.js';
import type { StoredHabit } from './stored.js';

/** The habit is an average over about so many nodes. */
const MEMORY = 256;
/** The cluster's own width counts as so many nodes, so a young habit is a wide one. */
const PRIOR_NODES = 1;
/** A channel that wanders may go four times as far as its deviation says. */
const MAX_WANDER = 16;
/** The offsets in a channel's numbers. A step is the change from one node to the next. */
const [MEAN, VARIANCE, STEP_VARIANCE, LAST, FIELDS] = [0, 1, 2, 3, 4];

/**
 * A habit has a channel for each column, which holds the node's mean. One more holds the distance of
 * the node's readings from the habit's means, and so shows noise, or a small shift in many columns.
 */
export class Habit {
  count = 0;
  /** The nodes since the last that kept to the habit. */
  lag = 1;
  private numbers: number[] = [];

  /** Writes the node's channels to `values`. `factors` turn each column into distance. */
  measure(node: UncertainNode, factors: Float64Array, values: Float64Array): void {
    const { coordinates, probabilities, dimension, totalProbability } = node;
    const rows = probabilities.length;
    // The shared probabilities are frozen, which makes them slow to read.
    const shares = isSharedUniform(probabilities) ? undefined : probabilities;
    const perMass = 1 / (shares ? totalProbability : rows);
    let squares = 0;
    for (let column = 0; column < dimension; column++) {
      const origin = this.count > 0 ? this.numbers[FIELDS * column] : coordinates[column];
      let sum = 0;
      let square = 0;
      for (let row = 0; row < rows; row++) {
        const offset = coordinates[row * dimension + column] - origin;
        const moment = shares ? shares[row] * offset : offset;
        sum += moment;
        square += moment * offset;
      }
      values[column] = origin + sum * perMass;
      squares += square * factors[column] * factors[column];
    }
    values[dimension] = Math.sqrt(squares * perMass);
  }

  /**
   * The square of the largest departure of a channel, in its deviations, or else `least`. A channel
   * that wanders, as a temperature does, has to jump or to go much further than one that only
   * jitters. `priors` are the variances of the channels in a cluster of radius 1.
   */
  departure(values: Float64Array, priors: Float64Array, radius: number, least: number): number {
    const { numbers, count, lag } = this;
    if (count === 0) return Infinity;
    const prior = (PRIOR_NODES * radius * radius) / count;
    // The first node has no distance from the habit, so that channel starts later.
    const channels = count > 2 ? values.length : values.length - 1;
    let most = least;
    for (let channel = 0, at = 0; channel < channels; channel++, at += FIELDS) {
      const floor = prior * priors[channel] + Number.MIN_VALUE;
      const variance = numbers[at + VARIANCE] + floor;
      const step = numbers[at + STEP_VARIANCE] + 2 * floor;
      const level = values[channel] - numbers[at + MEAN];
      const jump = values[channel] - numbers[at + LAST];
      if (level * level <= most * variance && jump * jump <= most * step) continue;
      const wander = Math.min(MAX_WANDER, wanderOf(variance, step));
      const square = Math.max((level * level) / (variance * wander), (jump * jump) / (step * lag));
      if (square > most) most = square;
    }
    return most;
  }

  /** Takes in a node that is usual. */
  learn(values: Float64Array): void {
    if (this.count === 0) this.numbers = new Array<number>(FIELDS * values.length).fill(0);
    const { numbers } = this;
    const count = (this.count = Math.min(this.count + 1, MEMORY));
    let rate = 1 / count;
    for (let channel = 0, at = 0; channel < values.length; channel++, at += FIELDS) {
      if (channel === values.length - 1 && count > 1) rate = 1 / (count - 1);
      const value = values[channel];
      if (rate < 1) {
        const level = value - numbers[at + MEAN];
        const jump = value - numbers[at + LAST];
        numbers[at + MEAN] += rate * level;
        numbers[at + VARIANCE] += rate * ((1 - rate) * level * level - numbers[at + VARIANCE]);
        numbers[at + STEP_VARIANCE] += rate * (jump * jump - numbers[at + STEP_VARIANCE]);
      } else numbers[at + MEAN] = value;
      numbers[at + LAST] = value;
    }
    this.lag = 1;
  }

  /** Notes a node that keeps to the habit, but is too unusual for its cluster to widen the habit. */
  follow(values: Float64Array): void {
    values.forEach((value, channel) => (this.numbers[FIELDS * channel + LAST] = value));
    this.lag = 1;
  }

  /** Notes a node that departed. */
  skip(): void {
    this.lag++;
  }

  /** The mean of each column. */
  get place(): number[] {
    const columns = this.numbers.length / FIELDS - 1;
    return Array.from({ length: columns }, (_, column) => this.numbers[FIELDS * column + MEAN]);
  }

  /** The distance of a node from the habit's means that is so many deviations above the usual. */
  reach(deviations: number): number {
    const at = this.numbers.length - FIELDS;
    return this.numbers[at + MEAN] + deviations * Math.sqrt(this.numbers[at + VARIANCE]);
  }

  save(): StoredHabit {
    return [this.count, this.lag, [...this.numbers]];
  }

  restore([count, lag, numbers]: StoredHabit): void {
    [this.count, this.lag, this.numbers] = [count, lag, [...numbers]];
  }
}
