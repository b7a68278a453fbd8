import { recipeOf, type ReduceFn } from '../coreset/reducer.js';
import { DataError, FormatError } from '../model/errors.js';
import { massOf, withOwnMemory, type UncertainNode } from '../model/node.js';
import { createRandom, type SavableRandom } from '../model/random.js';
import { checkNode } from '../model/checkNodes.js';
import { passSketchesOn } from '../geometry/sketchMemory.js';
import { spaceOf, type Space } from '../model/space.js';
import { applyReducer } from './applyReducer.js';
import { carriedMass, massAt, nodesAt, type Bucket } from './bucket.js';
import { WINDOW_SLACK } from './forgetting.js';
import { addToMoments, noMoments, type Moments } from '../model/moments.js';
import { packBucket, unpackBucket, type PackedBucket } from './packedNodes.js';
import { createSummary, spaceOfFacts, type Forgetting, type Summary } from '../model/summary.js';

export interface SummarizerSettings extends Space {
  readonly size: number;
  readonly reduceFn: ReduceFn;
  readonly seed?: number;
  readonly standardize?: boolean;
  readonly forgetting?: Forgetting;
}

interface Progress {
  count: number;
  rows: number;
  now: number;
  dimension?: number;
  columns?: readonly string[];
  moments?: Moments;
}

export interface SummarizerState {
  /** The settings that shape the buckets, as text. */
  readonly shape: string;
  readonly progress: Progress;
  readonly random: number[];
  readonly buckets: PackedBucket[];
  readonly open: PackedBucket;
}

/** A bucket lighter than this share of the summary no longer changes a sum. */
const NEGLIGIBLE = Number.EPSILON / 2;

/** From this level on, so few of a node's neighbors are left that it stops sharing their memory. */
const LASTING_LEVEL = 3;

/** Merge & Reduce: a binary counter of buckets, oldest first, behind one that is filling. */
export class Summarizer {
  private readonly progress: Progress;
  private readonly random: SavableRandom;
  private buckets: readonly Bucket[] = [];
  private nodes: UncertainNode[] = [];
  private clocks: number[] = [];
  private mass = 0;
  private from = 0;

  constructor(
    private readonly settings: SummarizerSettings,
    saved?: SummarizerState,
  ) {
    const moments = settings.standardize ? noMoments() : undefined;
    this.progress = saved
      ? structuredClone(saved.progress)
      : { count: 0, rows: 0, now: -Infinity, moments };
    this.random = createRandom(saved?.random ?? settings.seed);
    if (!saved) return;
    if (saved.shape !== this.shape()) {
      throw new FormatError(
        `the checkpoint was made with ${saved.shape}, but this run has ${this.shape()}`,
      );
    }
    this.buckets = saved.buckets.map((bucket) => unpackBucket(bucket, this.progress.columns));
    const open = unpackBucket(saved.open, this.progress.columns);
    this.nodes = [...open.nodes];
    this.clocks = [...(open.clocks ?? [])];
    this.mass = open.mass;
    this.from = open.from;
  }

  get count(): number {
    return this.progress.count;
  }

  add(node: UncertainNode): void {
    const { progress, settings } = this;
    checkNode(node, progress.count + 1, settings, progress.dimension);
    const clock = settings.forgetting?.clock === 'time' ? node.time : progress.count + 1;
    if (clock === undefined || !Number.isFinite(clock)) {
      throw new DataError('it has no time, which forgetting by a duration needs', {
        item: progress.count + 1,
      });
    }
    progress.count++;
    progress.rows += node.probabilities.length;
    progress.dimension ??= node.dimension;
    progress.columns ??= node.columns;
    if (clock > progress.now) progress.now = clock;
    const mass = massOf(node);
    if (mass === 0) return;
    if (progress.moments) addToMoments(progress.moments, node);
    if (this.nodes.length === 0) this.from = progress.now;
    if (settings.forgetting) this.clocks.push(clock);
    this.mass += mass;
    if (this.nodes.push(node) === settings.size) this.carry();
  }

  private openBucket(): Bucket {
    const { nodes, mass, from } = this;
    const clocks = this.settings.forgetting && [...this.clocks];
    return { level: 0, nodes: [...nodes], mass, from, to: this.progress.now, clocks };
  }

  private carry(): void {
    const { forgetting } = this.settings;
    const longest = WINDOW_SLACK * (forgetting?.window ?? Infinity);
    let newest = this.openBucket();
    const older = this.remembered(newest);
    for (let last = older.at(-1); last; last = older.at(-1)) {
      if (last.level > newest.level || newest.to - last.from > longest) break;
      newest = this.merge(last, newest);
      older.pop();
    }
    this.buckets = [...older, newest];
    this.nodes = [];
    this.clocks = [];
    this.mass = 0;
  }

  private remembered(open: Bucket): Bucket[] {
    const { forgetting } = this.settings;
    if (!forgetting) return [...this.buckets];
    const masses = [...this.buckets, open].map((bucket) =>
      massAt(bucket, forgetting, this.progress.now),
    );
    const least = NEGLIGIBLE * masses.reduce((sum, mass) => sum + mass);
    return this.buckets.filter((_, index) => masses[index] > least);
  }

  private merge(older: Bucket, newer: Bucket): Bucket {
    const { size, reduceFn, forgetting, scale, geo } = this.settings;
    const { now, moments } = this.progress;
    const union = nodesAt(older, forgetting, now).concat(nodesAt(newer, forgetting, now));
    const space = spaceOfFacts({ scale, geo, moments });
    const coreset = applyReducer(reduceFn, union, { size, random: this.random, space });
    const nodes = newer.level + 1 < LASTING_LEVEL ? coreset : coreset.map(withOwnMemory);
    passSketchesOn(coreset, nodes);
    const mass = carriedMass(
      nodes,
      massAt(older, forgetting, now) + massAt(newer, forgetting, now),
    );
    return { level: newer.level + 1, nodes, mass, from: older.from, to: now };
  }

  /** Takes no random numbers and reduces nothing, so it never changes what follows. */
  snapshot(): Summary {
    const { size, reduceFn, forgetting } = this.settings;
    const { now, moments, ...counts } = this.progress;
    const open = this.openBucket();
    const buckets = [...this.remembered(open), open];
    const facts = {
      ...counts,
      ...spaceOf(this.settings),
      weight: buckets.reduce((sum, bucket) => sum + massAt(bucket, forgetting, now), 0),
      skipped: 0,
      size,
      recipe: recipeOf(reduceFn),
      moments: moments && structuredClone(moments),
      forgetting,
      now: forgetting && counts.count > 0 ? now : undefined,
    };
    return createSummary(facts, () =>
      ([] as UncertainNode[]).concat(...buckets.map((bucket) => nodesAt(bucket, forgetting, now))),
    );
  }

  save(): SummarizerState {
    return {
      shape: this.shape(),
      progress: structuredClone(this.progress),
      random: this.random.save(),
      buckets: this.buckets.map(packBucket),
      open: packBucket(this.openBucket()),
    };
  }

  private shape(): string {
    const { size, scale, geo, standardize, forgetting } = this.settings;
    const parts = { size, scale, geo, standardize, ...forgetting };
    return Object.entries(parts)
      .flatMap(([name, value]) => (value ? [`${name} ${String(value)}`] : []))
      .join(', ');
  }
}
