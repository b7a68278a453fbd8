// Finds a 1-median to any tolerance.
import { PULL } from '../kernels/kernels.js';
import type { NodeTable } from '../geometry/nodeTable.js';

/** A list of nodes in a table, by address and length. */
export interface Members {
  readonly list: number;
  readonly count: number;
}

const MAX_STEPS = 500;
const MAX_STRETCH_GROWTH = 4;

/**
 * Weiszfeld's iteration toward the 1-median of some nodes of a table.
 *
 * The plain step bounds every distance by a parabola, which fails on a data point and crawls
 * near one. This one keeps the distance to the nearest realization exact. So it lands on a data
 * point that is the median, and leaves one that is not by the rule of Vardi and Zhang.
 */
export class Weiszfeld {
  /** Of the last step that was planned: the cost where it starts, and the least it saves. */
  cost = 0;
  saving = 0;
  /** The slope of the cost for each unit of mass: 0 at the median, at most about 1. */
  slope = 0;
  private landing = -1;
  private readonly step: Float64Array;
  private readonly formerStep: Float64Array;
  private readonly formerPoint: Float64Array;

  constructor(readonly table: NodeTable) {
    this.step = new Float64Array(table.dimension);
    this.formerStep = new Float64Array(table.dimension);
    this.formerPoint = new Float64Array(table.dimension);
  }

  /** Plans a step. With any `relaxation` below 2, taking it cannot raise the cost. */
  plan({ list, count }: Members, point: number, relaxation = 1): void {
    const { step, table } = this;
    const { numbers, output, dimension } = table;
    table.kernels.pull(list, count, point, output);
    const toHeld = output + dimension;
    const figures = toHeld + dimension;
    const stiffness = numbers[figures + PULL.stiffness] / relaxation;
    const free = table.shape.deviations ? dimension - 1 : dimension;
    let heldMass = numbers[figures + PULL.heldMass];
    let resistance = stiffness;
    if (free < dimension && numbers[toHeld + free] > 0) {
      // A sketch with a deviation lies off the centers' plane, so its parabola is safe.
      let squares = 0;
      for (let at = 0; at < dimension; at++) squares += numbers[toHeld + at] ** 2;
      const added = heldMass / Math.sqrt(squares);
      if (added < Infinity) {
        for (let at = 0; at < free; at++) numbers[output + at] += added * numbers[toHeld + at];
        resistance += added / relaxation;
        heldMass = 0;
      }
    }
    let pastHeld = 0;
    for (let at = 0; at < free; at++) {
      step[at] = numbers[output + at] - resistance * numbers[toHeld + at];
      pastHeld += step[at] * step[at];
    }
    pastHeld = Math.sqrt(pastHeld);
    const lands = pastHeld <= heldMass || resistance === 0;
    const reach = lands ? 0 : (1 - heldMass / pastHeld) / resistance;
    let squares = 0;
    for (let at = 0; at < free; at++) {
      step[at] = numbers[toHeld + at] + reach * step[at];
      squares += step[at] * step[at];
    }
    const length = Math.sqrt(squares);
    const force =
      lands && length > 0
        ? Math.max(heldMass - pastHeld, resistance * length)
        : resistance * length;
    this.landing = lands ? numbers[figures + PULL.heldRow] : -1;
    this.cost = numbers[figures + PULL.cost];
    this.saving = (force * length) / 2;
    this.slope = force / numbers[figures + PULL.mass];
  }

  /** Takes the planned step. */
  move(point: number, stretch = 1): void {
    const { table, step } = this;
    if (this.landing >= 0) return table.place(point, this.landing);
    for (let at = 0; at < step.length; at++) table.numbers[point + at] += stretch * step[at];
    table.project(point);
  }

  /** Moves the point until the slope is within the tolerance. Gives the cost there. */
  converge(members: Members, point: number, tolerance: number, maxSteps = MAX_STEPS): number {
    const { step, formerStep, formerPoint, table } = this;
    let formerCost = Infinity;
    let stretch = 1;
    for (let steps = 0; ; steps++) {
      this.plan(members, point);
      if (stretch > 1 && this.cost > formerCost) {
        // The long step overshot: take the safe one in its place.
        for (let at = 0; at < step.length; at++) {
          table.numbers[point + at] = formerPoint[at] + formerStep[at];
        }
        table.project(point);
        stretch = 1;
        this.plan(members, point);
      } else if (steps > 0) {
        const stuck = formerPoint.every((value, at) => value === table.numbers[point + at]);
        stretch = this.landing >= 0 ? 1 : this.secantStretch(stretch);
        if (stuck) return this.cost;
      }
      const settled = this.slope <= (this.landing >= 0 ? 0 : tolerance);
      if (settled || steps >= maxSteps) return this.cost;
      formerCost = this.cost;
      formerStep.set(step);
      for (let at = 0; at < step.length; at++) formerPoint[at] = table.numbers[point + at];
      this.move(point, stretch);
    }
  }

  /** How far the steps would still lead if they went on shrinking as the last two did. */
  private secantStretch(formerStretch: number): number {
    const { step, formerStep } = this;
    let along = 0;
    let shrinkage = 0;
    for (let at = 0; at < step.length; at++) {
      const change = formerStep[at] - step[at];
      along += formerStep[at] * change;
      shrinkage += change * change;
    }
    const growth = along > 0 ? along / shrinkage : Infinity;
    return Math.max(1, formerStretch * Math.min(growth, MAX_STRETCH_GROWTH));
  }
}

/** Starts a point at the center of gravity of the nodes. */
export function placeAtMean(table: NodeTable, { list, count }: Members, point: number): void {
  const { numbers, integers, dimension } = table;
  const first = table.meanOf(integers[list]);
  let mass = 0;
  for (let index = 0; index < count; index++)
    mass += numbers[table.masses + integers[list + index]];
  numbers.copyWithin(point, first, first + dimension);
  for (let index = 1; index < count; index++) {
    const node = integers[list + index];
    const share = numbers[table.masses + node] / mass;
    const mean = table.meanOf(node);
    for (let at = 0; at < dimension; at++) {
      numbers[point + at] += share * (numbers[mean + at] - numbers[first + at]);
    }
  }
  table.project(point);
}
