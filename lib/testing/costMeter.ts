// The costs and the sets of centers by which `distortion` compares a coreset with its nodes.
import { Lloyd } from '../cluster/lloyd.js';
import { ClusterState } from '../cluster/clusterState.js';
import { centersOf, type Point } from '../cluster/search.js';
import { drawClusterByCost, drawInCluster, seedGreedily } from '../cluster/seeding.js';
import type { UncertainNode } from '../model/node.js';
import { WeightedDraw, type Random } from '../model/random.js';
import type { Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';

const TOLERANCE = 1e-4;
const MAX_STEPS = 15;

/** Prices sets of up to `k` centers on some nodes of positive mass, and proposes such sets. */
export class CostMeter {
  private readonly table: NodeTable;
  private readonly partition: ClusterState;

  constructor(
    nodes: readonly UncertainNode[],
    private readonly frame: Frame,
    private readonly k: number,
  ) {
    this.table = NodeTable.of(nodes, frame, k);
    this.partition = new ClusterState(this.table);
  }

  cost(centers: readonly Point[]): number {
    const { table, partition } = this;
    centers.forEach((center, cluster) => table.numbers.set(center, partition.center(cluster)));
    partition.reset(centers.length);
    return partition.cost * table.massUnit * this.frame.unit;
  }

  /** A local optimum. */
  solved(random: Random): Point[] {
    const { partition } = this;
    partition.k = 0;
    seedGreedily(partition, this.k, random);
    new Lloyd(partition).descend(TOLERANCE, MAX_STEPS);
    return centersOf(partition);
  }

  /** Realizations drawn by mass, which leave rare nodes far from any center. */
  drawnByMass(count: number, random: Random): Point[] {
    const { table } = this;
    const byMass = new WeightedDraw(table.everyMass);
    return Array.from({ length: count }, () =>
      this.pointAt(table.realizationAt(byMass.at(random()), random())),
    );
  }

  /** Realizations drawn by their cost so far, which serve the rare nodes too. */
  drawnByCost(random: Random): Point[] {
    const { table, partition } = this;
    const centers = this.drawnByMass(1, random);
    this.cost(centers);
    while (centers.length < this.k && partition.cost > 0) {
      const row = drawInCluster(partition, drawClusterByCost(partition, random), random);
      centers.push(this.pointAt(row));
      table.place(partition.center(partition.k), row);
      partition.addCenter();
    }
    return centers;
  }

  private pointAt(address: number): Point {
    return this.table.numbers.slice(address, address + this.table.dimension);
  }

  release(): void {
    this.table.release();
  }
}
