// Keeps the summary of a stream of nodes: what is known of the stream, the gate, and the buckets.

import { compressNode, defaultRealizations } from '../coreset/compress.js';
import { isOwnReducer, type ReduceFn } from '../coreset/reducer.js';
import { checkNode } from '../model/checkNodes.js';
import { DataError, FormatError } from '../model/errors.js';
import { massOf, totalMass, type UncertainNode } from '../model/node.js';
import type { NodeRun, NodeSink } from '../model/nodeRun.js';
import { createRandom, type SavableRandom } from '../model/random.js';
import { spaceOf, type Space } from '../model/space.js';
import type { StageStore } from '../model/stageStore.js';
import { createSummary, spaceOfFacts, type Forgetting, type Summary } from '../model/summary.js';
import { cellTreeOf, type CellTree } from '../sampling/cellTree.js';
import { applyReducer } from './applyReducer.js';
import { countAt, massAt, nodesAt, reducedRuns } from './bucket.js';
import { Buckets } from './buckets.js';
import { Gate, gatedSquares, gateFineness } from './gate.js';
import type { StoredSummarizer } from './stored.js';
import { StreamMoments } from './streamMoments.js';

export interface SummarizerSettings extends Space {
  readonly size: number;
  readonly reduceFn: ReduceFn;
  readonly seed?: number;
  readonly standardize?: boolean;
  readonly outliers?: number;
  readonly forgetting?: Forgetting;
  readonly checkpoint?: StageStore;
  /** The most realizations that a node keeps; `'dense'` thins only very large ones. Default: all. */
  readonly maxRealizations?: number | 'dense';
  /** In place of `gateFineness`, so that a test can have a gate on a short stream. */
  readonly fineness?: number;
}

export class Summarizer {
  /** The nodes seen. */
  count = 0;
  private rows = 0;
  private now = -Infinity;
  private dimension: number | undefined;
  private columns: readonly string[] | undefined;
  private readonly moments: StreamMoments | undefined;
  private readonly random: SavableRandom;
  private readonly buckets: Buckets;
  /** The gate's groups have at most one part in this many of the mass. Infinite without a gate. */
  private fineness = Infinity;
  /** Whether the first node had one realization. */
  private arePoints = false;
  private isThinned = false;
  private gate: Gate | undefined;

  constructor(private readonly settings: SummarizerSettings) {
    const { size, reduceFn, forgetting, checkpoint } = settings;
    const saved = checkpoint?.restore<StoredSummarizer>('mergeReduce');
    const random = (this.random = createRandom(saved?.random ?? settings.seed));
    if (settings.standardize) this.moments = new StreamMoments(settings, saved?.progress.moments);
    this.buckets = new Buckets(size, forgetting, (nodes) =>
      applyReducer(reduceFn, nodes, {
        size,
        random,
        space: this.spaceFor(() => this.scaleSetters(nodes)),
      }),
    );
    if (saved) this.restore(saved);
    checkpoint?.track('mergeReduce', () => this.save());
  }

  add(node: UncertainNode): void {
    const { settings } = this;
    const item = this.count + 1;
    checkNode(node, item, settings, this.dimension);
    const clock = settings.forgetting?.clock === 'time' ? node.time : item;
    if (clock === undefined || !Number.isFinite(clock)) {
      throw new DataError('it has no time, which forgetting by a duration needs', { item });
    }
    this.count++;
    this.rows += node.probabilities.length;
    if (this.dimension === undefined) this.begin(node.dimension, node.probabilities.length === 1);
    this.columns ??= node.columns;
    if (clock > this.now) this.now = clock;
    if (massOf(node) > 0) {
      this.moments?.add(node);
      node = this.thinned(node);
      if (this.gate) this.gate.offer(node, item - 1);
      else this.buckets.add(node, clock, this.now);
    }
    this.renewGateIfDue();
  }

  /** The same as adding each of its nodes, which the intake has checked. */
  addRun(run: NodeRun): void {
    const { dimension, maxSize } = run;
    const mayThin = this.keptOf(maxSize, dimension, Infinity) < maxSize;
    for (let from = 0; from < run.count;) {
      const { gate } = this;
      if (!gate || dimension !== this.dimension || mayThin) {
        this.add(run.nodeAt(from++));
        continue;
      }
      const to = gate.offerRun(run, from, this.count);
      this.now = this.count += to - from;
      this.rows += run.rowOf(to) - run.rowOf(from);
      this.moments?.addRun(run, from, to);
      from = to;
      this.renewGateIfDue();
    }
  }

  get hasGate(): boolean {
    return this.gate !== undefined;
  }

  /** Undefined unless the summary forgets by time and has nodes. */
  get times(): NodeSink['times'] {
    const { settings, now, rows, buckets } = this;
    const isTimed = settings.forgetting?.clock === 'time' && now > -Infinity;
    return isTimed ? { now, rows, recent: buckets.recentClocks } : undefined;
  }

  /** Drops the nodes of a wrong clock, and gives the rows of those that were not yet reduced. */
  discard(from: number, to: number): number {
    if (!this.times) return 0;
    const { dropped, now } = this.buckets.discard(from, to);
    const rows = dropped.reduce((sum, node) => sum + node.probabilities.length, 0);
    this.now = now;
    this.count -= dropped.length;
    this.rows -= rows;
    return rows;
  }

  /** Takes no random numbers and reduces nothing, so it never changes what follows. */
  snapshot(counts: { readonly rows?: number; readonly skipped: number } = { skipped: 0 }): Summary {
    const { size, reduceFn, forgetting } = this.settings;
    const { now, count, dimension, columns } = this;
    const buckets = this.buckets.at(now);
    const waiting = this.gate?.waiting() ?? [];
    const held = (): UncertainNode[] =>
      ([] as UncertainNode[]).concat(
        ...buckets.map((bucket) => nodesAt(bucket, forgetting, now)),
        waiting,
      );
    const facts = {
      count,
      rows: counts.rows ?? this.rows,
      skipped: counts.skipped,
      dimension,
      columns,
      ...spaceOf(this.settings),
      weight: buckets.reduce(
        (sum, bucket) => sum + massAt(bucket, forgetting, now),
        totalMass(waiting),
      ),
      size,
      recipe: isOwnReducer(reduceFn) ? reduceFn.recipe : undefined,
      moments: this.moments?.current(held),
      outliers: this.settings.outliers || undefined,
      forgetting,
      now: forgetting && now > -Infinity ? now : undefined,
      sampling: {
        reduced: reducedRuns(buckets, size, (bucket) => countAt(bucket, forgetting, now)),
        gated: gatedSquares(this.fineness, count),
        isThinned: this.isThinned,
      },
    };
    return createSummary(facts, held);
  }

  /** How many of its `count` realizations the `item`th node keeps at most. */
  private keptOf(count: number, dimension: number, item: number): number {
    const { maxRealizations = count } = this.settings;
    return maxRealizations === 'dense'
      ? defaultRealizations(count, dimension, item)
      : maxRealizations;
  }

  private thinned(node: UncertainNode): UncertainNode {
    const { length } = node.probabilities;
    const maxRealizations = this.keptOf(length, node.dimension, this.count);
    if (length <= maxRealizations) return node;
    this.isThinned = true;
    return compressNode(
      node,
      { maxRealizations, variant: 'default', space: this.spaceFor(() => [node]) },
      this.random,
    );
  }

  private begin(dimension: number, arePoints: boolean): void {
    const { size, reduceFn, forgetting } = this.settings;
    const { fineness = gateFineness(size, dimension, arePoints) } = this.settings;
    this.arePoints = arePoints;
    this.dimension = dimension;
    // Another reducer is owed every node, and a summary that forgets needs each node's own clock.
    if (isOwnReducer(reduceFn) && reduceFn.recipe.variant === 'default' && !forgetting) {
      this.fineness = fineness;
    }
  }

  /** A gate's scale holds while it does, so that no reduction depends on where a run ends. */
  private spaceFor(held: () => readonly UncertainNode[]): Space {
    return (
      this.gate?.space ??
      spaceOfFacts({ ...spaceOf(this.settings), moments: this.moments?.current(held) })
    );
  }

  /** Whose scale serves a reduction. A burst of glitches may be more than one bucket's share. */
  private scaleSetters(reduced: readonly UncertainNode[]): readonly UncertainNode[] {
    const { forgetting, outliers } = this.settings;
    if (!outliers) return reduced;
    return this.buckets.at(this.now).flatMap((bucket) => nodesAt(bucket, forgetting, this.now));
  }

  /** The first gate comes once its groups would have two nodes. */
  private renewGateIfDue(): void {
    const { gate, fineness } = this;
    if (gate ? !gate.isWorn : this.count % (2 * fineness) !== 0) return;
    this.gate = undefined;
    for (const node of gate?.waiting() ?? []) this.pass(node);
    const nodes = this.buckets.at(this.now).flatMap((bucket) => bucket.nodes);
    // A cell needs several of the summary's nodes to know its extent.
    const depth = Math.max(1, Math.round(Math.log2(this.settings.size / 4)));
    const tree =
      nodes.length > 0
        ? cellTreeOf(
            nodes,
            this.spaceFor(() => nodes),
            depth,
          )
        : undefined;
    this.gate = tree && this.gateWith(tree, totalMass(nodes));
  }

  private gateWith(
    tree: CellTree,
    streamMass: number,
    seed = Math.floor(this.random() * 2 ** 31),
  ): Gate {
    return new Gate(tree, this.fineness, streamMass, seed, (node) => this.pass(node));
  }

  /** A summary with a gate does not forget, so the node's own clock does not matter. */
  private pass(node: UncertainNode): void {
    this.buckets.add(node, this.now, this.now);
  }

  private save(): StoredSummarizer {
    const { count, rows, now, dimension, columns, moments } = this;
    return {
      shape: this.shape(),
      progress: { count, rows, now, dimension, columns, moments: moments?.save() },
      random: this.random.save(),
      ...this.buckets.save(now),
      arePoints: this.arePoints,
      ...(this.isThinned && { isThinned: true }),
      gate: this.gate?.save(),
    };
  }

  private restore(saved: StoredSummarizer): void {
    if (saved.shape !== this.shape()) {
      throw new FormatError(
        `the checkpoint was made with ${saved.shape}, but this run has ${this.shape()}`,
      );
    }
    const { progress } = saved;
    this.count = progress.count;
    this.rows = progress.rows;
    this.now = progress.now;
    if (progress.dimension !== undefined) this.begin(progress.dimension, saved.arePoints ?? false);
    this.columns = progress.columns;
    this.isThinned = saved.isThinned ?? false;
    this.buckets.restore(saved, this.columns);
    const gate =
      saved.gate &&
      Gate.restore(saved.gate, this.columns, (tree, mass, seed) => this.gateWith(tree, mass, seed));
    if (this.fineness < Infinity) this.gate = gate;
    else for (const node of gate?.waiting() ?? []) this.pass(node);
  }

  private shape(): string {
    const { size, scale, geo, standardize, forgetting } = this.settings;
    const parts = { size, scale, geo, standardize, ...forgetting };
    return Object.entries(parts)
      .flatMap(([name, value]) => (value ? [`${name} ${String(value)}`] : []))
      .join(', ');
  }
}
