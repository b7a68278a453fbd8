import { MedianFinder, medianMethod } from '../median/nodeMedians.js';
import type { UncertainNode } from '../model/node.js';
import type { NodeRun, NodeSink } from '../model/nodeRun.js';
import { createRandom } from '../model/random.js';
import type { Sink } from '../model/reading.js';
import type { StageStore } from '../model/stageStore.js';
import type { Summary } from '../model/summary.js';
import type { Tally } from '../nodes/tally.js';
import { Summarizer, type SummarizerSettings } from './summarizer.js';

export interface KeeperSettings extends SummarizerSettings {
  /** Emits a snapshot after every so many nodes. */
  readonly period?: number;
  /** Gives each node its 1-median as the paper does, before it is summarized. */
  readonly findsMedians?: boolean;
  /** Counts the rows for the snapshots. Without it, each realization counts as one. */
  readonly tally?: Tally;
  /** Sees each node, with its number from 1, before it is summarized or in any snapshot. */
  readonly onNode?: (node: UncertainNode, number: number) => void;
  /** How many more nodes may come before a further snapshot is due. */
  readonly untilDue?: () => number;
}

/** Takes the nodes of a stream into its summary, and emits the snapshots that are due. */
export class SummaryKeeper implements NodeSink {
  /** The rows that were left out, where there is no tally. */
  skipped = 0;
  private summarizer: Summarizer;
  private readonly medians: MedianFinder | undefined;
  private readonly period: number;

  constructor(
    private readonly settings: KeeperSettings,
    private readonly snapshots: Sink<Summary>,
  ) {
    const { checkpoint, seed, period = Infinity } = settings;
    this.summarizer = new Summarizer(settings);
    this.period = period;
    if (!settings.findsMedians) return;
    const random = createRandom(checkpoint?.restore<number[]>('weiszfeld') ?? seed);
    checkpoint?.track('weiszfeld', random.save);
    this.medians = new MedianFinder(medianMethod('paper'), {}, random);
  }

  /** The nodes seen. */
  get count(): number {
    return this.summarizer.count;
  }

  get times(): NodeSink['times'] {
    return this.summarizer.times;
  }

  get closed(): boolean {
    return this.snapshots.closed;
  }

  get prefersRuns(): boolean {
    const { onNode, untilDue } = this.settings;
    return this.summarizer.hasGate && !onNode && !untilDue && this.room === Infinity;
  }

  /** A run ends where a snapshot is due, so that the tally then has the rows up to there. */
  get room(): number {
    if (this.medians) return 1;
    const untilDue = Math.max(1, this.settings.untilDue?.() ?? Infinity);
    return Math.min(untilDue, this.period - (this.count % this.period));
  }

  next(node: UncertainNode): void {
    this.settings.onNode?.(node, this.count + 1);
    this.summarizer.add(this.medians?.locate(node) ?? node);
    this.emitIfDue();
  }

  nextRun(run: NodeRun): void {
    if (run.count === 1) return this.next(run.nodeAt(0));
    const { onNode } = this.settings;
    for (let at = 0; onNode && at < run.count; at++) onNode(run.nodeAt(at), this.count + at + 1);
    this.summarizer.addRun(run);
    this.emitIfDue();
  }

  discard(from: number, to: number): number {
    return this.summarizer.discard(from, to);
  }

  /** Starts anew, with nodes of any dimension. `checkpoint` must have nothing to restore. */
  clear(checkpoint: StageStore | undefined): void {
    this.summarizer = new Summarizer({ ...this.settings, checkpoint });
  }

  snapshot(): Summary {
    return this.summarizer.snapshot(this.settings.tally ?? { skipped: this.skipped });
  }

  private emitIfDue(): void {
    const endsPeriod = this.period < Infinity && this.count % this.period === 0;
    if (endsPeriod || (this.settings.untilDue?.() ?? 1) <= 0) this.snapshots.next(this.snapshot());
  }
}
