// One clustering, made ready for judging devices: where its clusters lie and how wide they are.
import { frameFor, pointIn, type Frame } from '../../geometry/frame.js';
import { EARTH_RADIUS, RADIANS } from '../../model/globe.js';
import type { UncertainNode } from '../../model/node.js';
import { Assigner, typicalDistancesOf, type Assignment, type Centers } from '../assigner.js';
import { gapBetween } from '../change.js';

/** The centers of the halves of an even stretch lie twice their two radii apart. */
const TOUCHING = 2.2;

export class Yardstick {
  readonly ids: readonly number[];
  /** Each cluster's typical distance. Bare centers learn it from the nodes. */
  readonly radii: number[];
  /** Each cluster's share of the mass, or 1 where that is not known. */
  readonly shares: readonly number[];
  readonly isBare: boolean;
  /** The number of the node at which each cluster appeared, or Infinity if it has not. */
  readonly since: number[];
  /** What turns a difference in each column into distance. */
  readonly factors: Float64Array;
  /** The variance of each channel of a habit, in a round cluster of radius 1. */
  readonly priors: Float64Array;
  private readonly frame: Frame;
  private readonly points: Float64Array[];
  /** Clusters that touch have one number here, once it has been asked for. */
  private readonly regions: (number | undefined)[] = [];
  private readonly assigner: Assigner;

  constructor(readonly given: Centers) {
    const { centers, weights, scale, geo } = given;
    const dimension = centers[0].length;
    this.ids = given.ids ?? [...centers.keys()];
    this.radii = [...typicalDistancesOf(given)];
    const mass = weights?.reduce((sum, weight) => sum + weight);
    this.shares = centers.map((_, cluster) => (weights && mass ? weights[cluster] / mass : 1));
    this.isBare = this.radii.every((radius) => radius === 0);
    this.since = centers.map(() => 0);
    this.factors = Float64Array.from(centers[0], (_, column) =>
      geo ? EARTH_RADIUS * RADIANS : (scale?.[column] ?? 1),
    );
    this.priors = Float64Array.from([...this.factors, 1], (factor) => factor ** -2 / dimension);
    this.frame = frameFor(given, dimension, []);
    this.points = centers.map((center) => pointIn(this.frame, center));
    this.assigner = new Assigner(given);
  }

  assign(node: UncertainNode, number: number, known?: Assignment): Assignment {
    const assignment = known ?? this.assigner.assign(node, number);
    const { cluster, distance, score } = assignment;
    if (!this.isBare || score === 0) return assignment;
    this.radii[cluster] = distance / node.totalProbability / score;
    this.regions.length = 0;
    return assignment;
  }

  /** The distance from a place to each center. */
  gapsFrom(place: ArrayLike<number>): number[] {
    const point = pointIn(this.frame, place);
    return this.points.map((center) => this.frame.unit * gapBetween(point, center));
  }

  /** Whether no empty space lies between two clusters, as between the pieces of one. */
  touch(one: number, other: number): boolean {
    if (this.regions[one] === undefined) this.findRegion(one);
    return this.regions[one] === this.regions[other];
  }

  private findRegion(first: number): void {
    const { points, radii, frame, regions } = this;
    const found = [(regions[first] = first)];
    for (const one of found) {
      points.forEach((point, other) => {
        const reach = TOUCHING * (radii[one] + radii[other]);
        if (regions[other] !== undefined || frame.unit * gapBetween(points[one], point) > reach)
          return;
        regions[other] = first;
        found.push(other);
      });
    }
  }

  release(): void {
    this.assigner.release();
  }
}
