// Fills, emits and drops nodes as the intake and its groupings decide, and counts their rows.

import type { Batch } from '../model/batch.js';
import { DataError, show } from '../model/errors.js';
import { MAX_OPEN_VALUES } from '../model/inputLimits.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import type { UncertainNode } from '../model/node.js';
import { BatchRun, type NodeSink } from '../model/nodeRun.js';
import type { Skipped } from '../model/reading.js';
import type { Sigma } from '../model/sigma.js';
import { skippedFor } from '../model/skipping.js';
import { ClosedNodes } from './closedNodes.js';
import { spreadOut } from './deviations.js';
import { KeyRoom } from './keyRoom.js';
import type { Membership } from './membership.js';
import type { ToNodesOptions } from './nodeOptions.js';
import { OpenNodes, type OpenNode } from './openNodes.js';
import { RowDetails } from './rowDetails.js';
import type { Tally } from './tally.js';

export interface MakerSettings extends Omit<ToNodesOptions, 'onSkip' | 'sigma'> {
  readonly sigma?: Sigma;
  readonly nodeSize: number | string;
  readonly membership?: Membership;
  readonly onNote?: (note: string) => void;
}

const TOO_MANY_VALUES = `unfinished nodes hold more than ${MAX_OPEN_VALUES} numbers`;
const TOO_MANY_ROWS = `a node has at most ${MAX_REALIZATIONS} realizations`;

export class NodeMaker {
  /** The rows seen. One without a line is named by its number. */
  items = 0;
  columns: readonly string[] | undefined;
  readonly nodes = new OpenNodes();
  readonly room = new KeyRoom();
  readonly details: RowDetails;
  private readonly closed = new ClosedNodes(this.nodes);
  private isGathering = false;

  constructor(
    private readonly settings: MakerSettings,
    private readonly tally: Tally,
    private readonly sink: NodeSink,
  ) {
    this.details = new RowDetails(this.nodes, settings.sigma, settings.membership);
  }

  get isSinkOpen(): boolean {
    return !this.sink.closed;
  }

  /** Adds a row to a node, or refuses it and gives false. A node that stays empty is released. */
  add(node: OpenNode, batch: Batch, row: number): boolean {
    const { nodes, details } = this;
    let fault: string | undefined;
    if (nodes.valueCount >= MAX_OPEN_VALUES) fault = TOO_MANY_VALUES;
    else if (nodes.counts[node] >= MAX_REALIZATIONS) fault = TOO_MANY_ROWS;
    else if (details.areIn(batch) || nodes.detailsOf(node)) fault = details.add(node, batch, row);
    if (fault !== undefined) {
      if (nodes.counts[node] === 0) nodes.release(node);
      this.refuse(fault, batch, row);
      return false;
    }
    if (nodes.counts[node] === 0) nodes.begin(node, batch, row);
    nodes.rows.makeRoom(node, batch.dimension);
    nodes.add(node, batch, row, this.items);
    this.tally.rows++;
    return true;
  }

  /** Counts rows that have become part of nodes in another way than by `add`. */
  countRows(count: number): void {
    this.items += count;
    this.tally.rows += count;
  }

  /** Emits a node. The grouping must not use it again. */
  close(node: OpenNode): void {
    const { closed, settings } = this;
    const details = this.nodes.detailsOf(node);
    if (details) this.emitGathered();
    closed.columns = this.columns;
    closed.add(node);
    if (this.isGathering && !details) {
      if (closed.isFull) this.emitGathered();
      return;
    }
    settings.membership?.close(details?.firstRow ?? 0);
    const taken = closed.nodeAt(0, closed.massAt(0), details?.probabilities);
    const deviations = details?.deviations;
    closed.clear();
    this.sink.next(deviations ? spreadOut(taken, deviations, settings.geo) : taken);
  }

  /** The nodes that close during `work` reach the sink in runs, if it gains by that. */
  gathering(work: () => void): void {
    if (!this.sink.prefersRuns) return work();
    this.isGathering = true;
    try {
      work();
    } finally {
      this.isGathering = false;
      this.emitGathered();
    }
  }

  /** Closes or drops a node that is short of readings, as `remainder` says. */
  abandon(node: OpenNode, cause: 'remainder' | 'stale'): void {
    const { remainder, nodeSize } = this.settings;
    if (remainder === 'keep') return this.close(node);
    const count = this.nodes.counts[node];
    const key = this.nodes.keys[node];
    this.tally.rows -= count;
    this.nodes.release(node);
    const whose = key === undefined ? '' : ` of ${show(key)}`;
    const message = `the last node${whose} has only ${count} of ${nodeSize} readings`;
    this.tally.skip({ cause, count, message });
  }

  /** Emits up to `most` nodes, and gives the number of their rows. */
  emitRun(batch: Batch, first: number, most: number, size: number): number {
    const { sink } = this;
    this.emitGathered();
    const count = sink.nextRun ? Math.min(most, sink.room ?? most) : 1;
    const run = new BatchRun(batch, first, count, size, this.columns);
    this.countRows(count * size);
    if (sink.nextRun) sink.nextRun(run);
    else sink.next(run.nodeAt(0));
    return count * size;
  }

  emitWhole(node: UncertainNode, batch: Batch, row: number): void {
    if (this.details.hasSigma(batch)) {
      const own = this.details.deviations.at(batch, row);
      if (typeof own === 'string') return this.refuse(own, batch, row);
      node = spreadOut(node, own, this.settings.geo);
    }
    this.emitGathered();
    this.tally.rows++;
    const { membership } = this.settings;
    membership?.close(membership.join(batch.rowNumber));
    this.sink.next(node);
  }

  /** A malformed row is an error, unless `skipBad` is set. */
  leaveOut(
    reason: string,
    { source, line, column }: { source?: string; line?: number; column?: number },
    cause: Skipped['cause'] = 'malformed',
  ): void {
    const place = line === undefined ? { item: this.items, column } : { source, line, column };
    if (cause === 'malformed' && !this.settings.skipBad) throw new DataError(reason, place);
    this.tally.skip(skippedFor(cause, reason, place));
  }

  refuse(reason: string, batch: Batch, row: number, cause?: Skipped['cause']): void {
    this.leaveOut(reason, { source: batch.source, line: batch.lines?.[row] }, cause);
  }

  note(text: string): void {
    this.settings.onNote?.(text);
  }

  private emitGathered(): void {
    if (this.closed.count === 0) return;
    try {
      this.sink.nextRun?.(this.closed);
    } finally {
      this.closed.clear();
    }
  }
}
