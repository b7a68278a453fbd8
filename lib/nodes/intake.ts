// The one way from readings to nodes, for the operators, the command and the workers alike.

import {
  batchFault,
  isBatch,
  OneRow,
  readingAt,
  rowCount,
  type AnyReading,
  type Batch,
} from '../model/batch.js';
import { DataError, FormatError, show } from '../model/errors.js';
import { MAX_OPEN_VALUES } from '../model/inputLimits.js';
import type { UncertainNode } from '../model/node.js';
import { NodeRun, type NodeSink } from '../model/nodeRun.js';
import type { Skipped, Stage } from '../model/reading.js';
import type { Sigma } from '../model/sigma.js';
import { skippedFor } from '../model/skipping.js';
import type { Forgetting } from '../model/summary.js';
import { isList } from '../model/uncertainNode.js';
import { timeLimits } from './clock/limits.js';
import { TimelyRows } from './clock/timelyRows.js';
import { CountGrouping } from './countGrouping.js';
import { Deviations, spreadOut } from './deviations.js';
import type { Grouping, GroupingHost } from './grouping.js';
import { IdGrouping } from './idGrouping.js';
import { KeyRoom } from './keyRoom.js';
import type { Membership } from './membership.js';
import { milliseconds, type ToNodesOptions } from './nodeOptions.js';
import { OpenNode } from './openNode.js';
import { firstDoubtfulRow, readingFault, type RowNeeds } from './rowChecks.js';
import type { StoredIntake } from './stored.js';
import type { Tally } from './tally.js';
import { WindowGrouping } from './windowGrouping.js';

/** A reading, perhaps made by hand, just its point, or a batch of readings. */
export type ReadingInput = ArrayLike<number> | AnyReading | Batch;

export interface IntakeSettings extends Omit<ToNodesOptions, 'onSkip' | 'sigma'> {
  readonly sigma?: Sigma;
  readonly nodeSize: number | string;
  readonly needs?: RowNeeds;
  /** How the summary after the intake forgets. */
  readonly forgetting?: Forgetting;
  readonly membership?: Membership;
  readonly onNote?: (note: string) => void;
}

/** A long batch is checked and used in pieces of about this many numbers, which stay in the cache. */
const PIECE_NUMBERS = 32_768;
const FOR_RECORDS =
  ' without `point`; to read its fields, call clusterText(rows, k, { parse: { columns } }), or pipe through parse({ columns })';
/** Under forgetting by time, a key is gone once it was silent for so long and so many rows. */
const SILENCE = { milliseconds: 7 * 86_400_000, rows: 4096 };
/** About as many as are evicted at once. */
const MAX_SPARES = 2 ** 17;
const NO_NEEDS: RowNeeds = {};

/** Groups rows into nodes by count, time window or node id. Refuses the unfit, and counts all. */
export class Intake implements Stage<ReadingInput>, GroupingHost {
  dimension = 0;
  openValues = 0;
  readonly room = new KeyRoom();
  /** Only where times decide something. */
  readonly timely: TimelyRows | undefined;
  private lastExpiry = { items: 0, now: -Infinity };
  private columns: readonly string[] | undefined;
  /** The rows seen. One without a line is named by its number. */
  private items = 0;
  private readonly groups: Grouping<StoredIntake['groups']>;
  private readonly ids: IdGrouping;
  private readonly oneRow = new OneRow();
  private readonly deviations: Deviations;
  /** Nodes that were closed. Filling them again spares the heap, above all when keys come and go. */
  private readonly spares: OpenNode[] = [];

  constructor(
    private readonly settings: IntakeSettings,
    readonly tally: Tally,
    private readonly sink: NodeSink,
  ) {
    const { nodeSize, live = false, lateness = nodeSize, checkpoint } = settings;
    this.deviations = new Deviations(settings.sigma);
    this.ids = new IdGrouping(live, this);
    const span = typeof nodeSize === 'string' ? (milliseconds(nodeSize) ?? 0) : undefined;
    const limits = timeLimits(settings.forgetting, span);
    this.timely = limits && new TimelyRows(limits, tally, this);
    this.groups =
      span !== undefined && this.timely
        ? new WindowGrouping(span, milliseconds(lateness) ?? 0, live, this.timely.present, this)
        : new CountGrouping(nodeSize as number, this);
    const saved = checkpoint?.restore<StoredIntake>('toNodes');
    if (saved) this.restore(saved);
    this.timely?.restore(saved?.present, sink.times);
    checkpoint?.track('toNodes', () => this.save());
  }

  push(input: ReadingInput): void {
    if (isList(input)) return this.pushReading({ point: input as ArrayLike<number> });
    if (!isBatch(input)) return this.pushReading(input as AnyReading);
    const fault = batchFault(input);
    // Nobody can tell how many rows a batch without a shape has, so it is never just skipped.
    if (fault) throw new DataError(fault, { item: this.items + 1 });
    this.pushBatch(input, false);
  }

  /** `isParsed` says that the parser has checked the values. The batch need last only this call. */
  pushBatch(batch: Batch, isParsed: boolean, from = 0, to = rowCount(batch)): void {
    const { needs = NO_NEEDS, nodeSize } = this.settings;
    const size = typeof nodeSize === 'number' ? nodeSize : 1;
    const piece = isParsed ? to : size * Math.ceil(PIECE_NUMBERS / (size * batch.dimension));
    for (let row = from; row < to && !this.sink.closed;) {
      const fits = batch.dimension === (this.dimension || batch.dimension);
      const last = Math.min(to, row + piece);
      const end = fits ? firstDoubtfulRow(batch, [row, last], needs, isParsed) : row;
      if (end > row) this.group(batch, row, end);
      if (end < last) this.pushReading(readingAt(batch, end));
      row = end < last ? end + 1 : end;
    }
  }

  finish(): void {
    this.timely?.present.finish();
    this.ids.finish();
    this.groups.finish();
  }

  save(): StoredIntake {
    return {
      version: 2,
      items: this.items,
      dimension: this.dimension,
      columns: this.columns ?? null,
      openValues: this.openValues,
      groups: this.groups.save(),
      ids: this.ids.save(),
      room: this.room.save(),
      ...(this.timely && { present: this.timely.save(), lastExpiry: this.lastExpiry }),
    };
  }

  open(key: string | undefined): OpenNode {
    const node = this.spares.pop() ?? new OpenNode(this.dimension);
    node.key = key;
    return node;
  }

  add(node: OpenNode, batch: Batch, row: number): boolean {
    const fault =
      this.openValues >= MAX_OPEN_VALUES
        ? `unfinished nodes hold more than ${MAX_OPEN_VALUES} numbers`
        : node.faultWith(batch, row);
    if (fault) {
      this.refuse(fault, batch, row);
      return false;
    }
    if (node.deviations || this.hasSigma(batch)) {
      const own = this.deviationsAt(batch, row);
      if (!own) return false;
      (node.deviations ??= new Array<number>(node.count * this.dimension).fill(0)).push(...own);
    }
    node.add(batch, row);
    node.touched = this.items;
    const { membership } = this.settings;
    if (membership)
      node.firstRow = membership.join(batch.rowNumber, node.count > 1 ? node.firstRow : undefined);
    this.openValues += this.dimension;
    this.tally.rows++;
    return true;
  }

  close(node: OpenNode): void {
    this.openValues -= node.count * this.dimension;
    this.settings.membership?.close(node.firstRow ?? 0);
    this.keepSpare(node);
    const { deviations } = node;
    const taken = node.take(this.dimension, this.columns);
    this.sink.next(deviations ? spreadOut(taken, deviations, this.settings.geo) : taken);
  }

  abandon(node: OpenNode, cause: 'remainder' | 'stale'): void {
    const { remainder, nodeSize } = this.settings;
    if (remainder === 'keep') return this.close(node);
    const { count, key } = node;
    this.openValues -= count * this.dimension;
    this.tally.rows -= count;
    this.keepSpare(node);
    node.clear();
    const whose = key === undefined ? '' : ` of ${show(key)}`;
    const message = `the last node${whose} has only ${count} of ${nodeSize} readings`;
    this.tally.skip({ cause, count, message });
  }

  use(batch: Batch, row: number): void {
    const { nodeIds, nodes } = batch;
    const whole = nodes?.[row];
    if (whole) this.emitWhole(whole, batch, row);
    else if (nodeIds && nodeIds.indexes[row] >= 0) this.ids.add(batch, row);
    else this.groups.add(batch, row);
  }

  discard(from: number, to: number): number {
    const isWrong = ({ latest }: OpenNode): boolean => latest >= from && latest <= to;
    const nodes = [...this.groups.remove(isWrong), ...this.ids.remove(isWrong)];
    const rows = nodes.reduce((sum, { count }) => sum + count, 0);
    this.openValues -= rows * this.dimension;
    this.lastExpiry = { items: 0, now: -Infinity };
    this.sink.discard?.(from, to);
    return rows;
  }

  refuse(reason: string, batch: Batch, row: number, cause?: Skipped['cause']): void {
    this.leaveOut(reason, { source: batch.source, line: batch.lines?.[row] }, cause);
  }

  note(text: string): void {
    this.settings.onNote?.(text);
  }

  /** Beyond the first, only small nodes are kept. */
  private keepSpare(node: OpenNode): void {
    const { spares } = this;
    if (spares.length < (node.count > 1 ? 1 : MAX_SPARES)) spares.push(node);
  }

  private pushReading(reading: AnyReading | null): void {
    const point = reading?.point;
    if (!reading || !isList(point) || point.length === 0) {
      this.items++;
      const expected = 'expected a reading or an array of numbers';
      const isRecord = typeof reading === 'object' && reading !== null && point === undefined;
      const hint = isRecord ? FOR_RECORDS : '';
      return this.leaveOut(`${expected}, got ${show(point ?? reading)}${hint}`, {});
    }
    const fault = readingFault(reading, this.dimension, this.settings.needs ?? NO_NEEDS);
    if (!fault) return this.group(this.oneRow.of(reading), 0, 1);
    this.items++;
    this.leaveOut(fault.reason, {
      source: reading.source,
      line: reading.line,
      column: fault.column,
    });
  }

  /** Takes rows that have passed their checks. */
  private group(batch: Batch, from: number, to: number): void {
    const { groups, sink, timely } = this;
    if (this.dimension === 0) [this.dimension, this.columns] = [batch.dimension, batch.columns];
    const runSize = timely ? 0 : this.runSizeOf(batch);
    for (let row = from; row < to && !sink.closed;) {
      if (runSize > 0 && to - row >= runSize && !(groups as CountGrouping).hasUnkeyedRows) {
        row += this.emitRun(batch, row, Math.floor((to - row) / runSize), runSize);
        continue;
      }
      this.items++;
      if (!timely || timely.passes(batch, row, this.items)) this.use(batch, row);
      if (timely && this.items % SILENCE.rows === 0) this.expireSilentKeys(timely);
      row++;
    }
  }

  /** Ends the nodes that have had no row since the last expiry, and whose rows have faded. */
  private expireSilentKeys({ present: { limits, timeline } }: TimelyRows): void {
    const { items, now } = this.lastExpiry;
    if (!limits.forgets || timeline.now - now < Math.max(SILENCE.milliseconds, limits.horizon))
      return;
    this.lastExpiry = { items: this.items, now: timeline.now };
    this.groups.expire?.(items);
    this.ids.expire(items);
  }

  /** The size of a node if the rows of this batch already lie as nodes, and otherwise 0. */
  private runSizeOf(batch: Batch): number {
    const { keys, weights, nodeIds, probabilities, nodes } = batch;
    if (this.settings.membership || this.hasSigma(batch)) return 0;
    const { nodeSize } = this.settings;
    if (typeof nodeSize !== 'number' || nodeIds || probabilities || nodes) return 0;
    return nodeSize === 1 || !(keys || weights) ? nodeSize : 0;
  }

  /** Emits up to `most` nodes, and gives the number of their rows. */
  private emitRun(batch: Batch, first: number, most: number, size: number): number {
    const { sink } = this;
    const count = sink.nextRun ? Math.min(most, sink.room ?? most) : 1;
    const run = new NodeRun(batch, first, count, size, this.columns);
    this.items += count * size;
    this.tally.rows += count * size;
    if (sink.nextRun) sink.nextRun(run);
    else sink.next(run.nodeAt(0));
    return count * size;
  }

  private emitWhole(node: UncertainNode, batch: Batch, row: number): void {
    if (this.hasSigma(batch)) {
      const own = this.deviationsAt(batch, row);
      if (!own) return;
      node = spreadOut(node, own, this.settings.geo);
    }
    this.tally.rows++;
    const { membership } = this.settings;
    membership?.close(membership.join(batch.rowNumber));
    this.sink.next(node);
  }

  private hasSigma({ sigmas }: Batch): boolean {
    return sigmas !== undefined || this.settings.sigma !== undefined;
  }

  /** Refuses a row whose deviations do not fit its coordinates. */
  private deviationsAt(batch: Batch, row: number): readonly number[] | undefined {
    const found = this.deviations.at(batch, row);
    if (typeof found !== 'string') return found;
    this.refuse(found, batch, row);
    return undefined;
  }

  private leaveOut(
    reason: string,
    { source, line, column }: { source?: string; line?: number; column?: number },
    cause: Skipped['cause'] = 'malformed',
  ): void {
    const place = line === undefined ? { item: this.items, column } : { source, line, column };
    if (cause === 'malformed' && !this.settings.skipBad) throw new DataError(reason, place);
    this.tally.skip(skippedFor(cause, reason, place));
  }

  private restore(saved: StoredIntake): void {
    if (saved.version > 2) {
      throw new FormatError('the saved state of toNodes is from a newer version');
    }
    this.items = saved.items;
    this.dimension = saved.dimension;
    this.columns = saved.columns ?? undefined;
    this.openValues = saved.openValues;
    this.groups.restore(saved.groups);
    this.ids.restore(saved.ids);
    if (saved.room) this.room.restore(saved.room);
    this.lastExpiry = saved.lastExpiry ?? this.lastExpiry;
  }
}
