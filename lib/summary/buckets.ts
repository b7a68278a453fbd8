import { massOf, totalMass, withOwnMemory, type UncertainNode } from '../model/node.js';
import type { Forgetting } from '../model/summary.js';
import { carriedMass, massAt, nodesAt, type Bucket } from './bucket.js';
import { WINDOW_SLACK } from './forgetting.js';
import { packNodesWithPlaces, packNumbers, unpackNodes, unpackNumbers } from './packedNodes.js';
import type { StoredBucket, StoredSummarizer } from './stored.js';

/** A bucket lighter than this share of the summary no longer changes a sum. */
const NEGLIGIBLE = Number.EPSILON / 2;

/** From this level on, so few of a node's neighbors are left that it stops sharing their memory. */
const LASTING_LEVEL = 3;

type Saved = Pick<StoredSummarizer, 'buckets' | 'open'>;

/** Merge & Reduce: a binary counter of buckets, oldest first, behind one that is filling. */
export class Buckets {
  private full: readonly Bucket[] = [];
  private nodes: UncertainNode[] = [];
  private clocks: number[] = [];
  private mass = 0;
  private from = 0;

  constructor(
    private readonly size: number,
    private readonly forgetting: Forgetting | undefined,
    private readonly reduce: (nodes: readonly UncertainNode[]) => readonly UncertainNode[],
  ) {}

  /** `clock` is the node's own, and `now` the stream's. */
  add(node: UncertainNode, clock: number, now: number): void {
    if (this.nodes.length === 0) this.from = now;
    if (this.forgetting) this.clocks.push(clock);
    this.mass += massOf(node);
    if (this.nodes.push(node) === this.size) this.carry(now);
  }

  /** All that are not yet forgotten, the open one last. */
  at(now: number): Bucket[] {
    const all = [...this.full, this.openBucket(now)];
    if (!this.forgetting) return all;
    const masses = all.map((bucket) => massAt(bucket, this.forgetting, now));
    const least = NEGLIGIBLE * masses.reduce((sum, mass) => sum + mass);
    return all.filter((_, index) => index === this.full.length || masses[index] > least);
  }

  /** The clocks of the nodes in the open bucket, where the summary forgets. */
  get recentClocks(): readonly number[] {
    return this.clocks;
  }

  /**
   * Drops what has a clock from `from` to `to`. Gives the dropped nodes that were not yet reduced,
   * and the latest clock that is left.
   */
  discard(from: number, to: number): { dropped: UncertainNode[]; now: number } {
    const isKept = (clock: number): boolean => clock < from || clock > to;
    const dropped: UncertainNode[] = [];
    const sift = (bucket: Bucket): Bucket => {
      const { nodes: all, clocks: times = [] } = bucket;
      const nodes = all.filter((node, at) => isKept(times[at]) || !dropped.push(node));
      const clocks = times.filter(isKept);
      const last = clocks.reduce((latest, clock) => Math.max(latest, clock), -Infinity);
      return {
        ...bucket,
        nodes,
        clocks,
        mass: totalMass(nodes),
        from: Math.min(bucket.from, last),
        to: last,
      };
    };
    this.full = this.full
      .map((bucket) => (bucket.clocks ? sift(bucket) : bucket))
      .filter((bucket) => bucket.nodes.length > 0 && isKept(bucket.to));
    const open = sift(this.openBucket(to));
    this.setOpen(open);
    return { dropped, now: Math.max(open.to, ...this.full.map((bucket) => bucket.to)) };
  }

  save(now: number): Saved {
    return { buckets: this.full.map(packBucket), open: packBucket(this.openBucket(now)) };
  }

  restore(saved: Saved, columns: readonly string[] | undefined): void {
    this.full = saved.buckets.map((bucket) => unpackBucket(bucket, columns));
    this.setOpen(unpackBucket(saved.open, columns));
  }

  private setOpen(open: Bucket): void {
    this.nodes = [...open.nodes];
    this.clocks = [...(open.clocks ?? [])];
    this.mass = open.mass;
    this.from = open.from;
  }

  private openBucket(now: number): Bucket {
    const { nodes, mass, from } = this;
    const clocks = this.forgetting && [...this.clocks];
    return { level: 0, nodes: [...nodes], mass, from, to: now, clocks };
  }

  private carry(now: number): void {
    const longest = WINDOW_SLACK * (this.forgetting?.window ?? Infinity);
    const older = this.at(now);
    let newest = older.pop() as Bucket;
    for (let last = older.at(-1); last; last = older.at(-1)) {
      if (last.level > newest.level || newest.to - last.from > longest) break;
      newest = this.merge(last, newest, now);
      older.pop();
    }
    this.full = [...older, newest];
    this.nodes = [];
    this.clocks = [];
    this.mass = 0;
  }

  private merge(older: Bucket, newer: Bucket, now: number): Bucket {
    const { forgetting } = this;
    const coreset = this.reduce(
      nodesAt(older, forgetting, now).concat(nodesAt(newer, forgetting, now)),
    );
    const nodes = newer.level + 1 < LASTING_LEVEL ? coreset : coreset.map(withOwnMemory);
    const mass = carriedMass(
      nodes,
      massAt(older, forgetting, now) + massAt(newer, forgetting, now),
    );
    return { level: newer.level + 1, nodes, mass, from: older.from, to: now };
  }
}

/** Most buckets outlive many checkpoints. */
const packedBuckets = new WeakMap<Bucket, StoredBucket>();

function packBucket(bucket: Bucket): StoredBucket {
  const packed = packedBuckets.get(bucket) ?? {
    level: bucket.level,
    mass: bucket.mass,
    from: bucket.from,
    to: bucket.to,
    nodes: packNodesWithPlaces(bucket.nodes),
    clocks: bucket.clocks && packNumbers(bucket.clocks),
  };
  packedBuckets.set(bucket, packed);
  return packed;
}

function unpackBucket(packed: StoredBucket, columns?: readonly string[]): Bucket {
  const clocks = packed.clocks && Array.from(unpackNumbers(packed.clocks));
  const { level, mass, from, to } = packed;
  return { level, mass, from, to, nodes: unpackNodes(packed.nodes, columns), clocks };
}
