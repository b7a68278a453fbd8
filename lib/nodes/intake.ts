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
import { ArgumentError, DataError, FormatError, show } from '../model/errors.js';
import { MAX_OPEN_VALUES } from '../model/inputLimits.js';
import type { NodeSink } from '../model/nodeRun.js';
import type { Stage } from '../model/reading.js';
import type { Forgetting } from '../model/summary.js';
import { isList } from '../model/uncertainNode.js';
import { timeLimits } from './clock/limits.js';
import { TimelyRows } from './clock/timelyRows.js';
import { CountGrouping } from './countGrouping.js';
import type { MainGrouping } from './grouping.js';
import { IdGrouping } from './idGrouping.js';
import { NodeMaker, type MakerSettings } from './nodeMaker.js';
import { milliseconds } from './nodeOptions.js';
import type { OpenNode } from './openNodes.js';
import { firstDoubtfulRow, readingFault, type RowNeeds } from './rowChecks.js';
import type { StoredIntake } from './stored.js';
import type { Tally } from './tally.js';
import { WindowGrouping } from './windowGrouping.js';

/** A reading, perhaps made by hand, just its point, or a batch of readings. */
export type ReadingInput = ArrayLike<number> | AnyReading | Batch;

export interface IntakeSettings extends MakerSettings {
  readonly needs?: RowNeeds;
  /** How the summary after the intake forgets. */
  readonly forgetting?: Forgetting;
}

/** A long batch is checked and used in pieces of about this many numbers, which stay in the cache. */
const PIECE_NUMBERS = 32_768;
const FOR_RECORDS =
  ' without `point`; to read its fields, call clusterText(rows, k, { parse: { columns } }), or pipe through parse({ columns })';
/** Under forgetting by time, a key is gone once it was silent for so long and so many rows. */
const SILENCE = { milliseconds: 7 * 86_400_000, rows: 4096 };
const NO_NEEDS: RowNeeds = {};

/** Groups rows into nodes by count, time window or node id. Refuses the unfit, and counts all. */
export class Intake implements Stage<ReadingInput> {
  readonly maker: NodeMaker;
  /** Only where times decide something. */
  readonly timely: TimelyRows | undefined;
  private lastExpiry = { items: 0, now: -Infinity };
  private readonly groups: MainGrouping<StoredIntake['groups']>;
  private readonly ids: IdGrouping;
  private readonly oneRow = new OneRow();

  constructor(
    private readonly settings: IntakeSettings,
    readonly tally: Tally,
    private readonly sink: NodeSink,
  ) {
    const { nodeSize, live = false, lateness = nodeSize, checkpoint } = settings;
    const maker = (this.maker = new NodeMaker(settings, tally, sink));
    this.ids = new IdGrouping(live, maker);
    const span = typeof nodeSize === 'string' ? (milliseconds(nodeSize) ?? 0) : undefined;
    const limits = timeLimits(settings.forgetting, span);
    this.timely = limits && new TimelyRows(limits, tally, this);
    this.groups =
      span !== undefined && this.timely
        ? new WindowGrouping(span, milliseconds(lateness) ?? 0, live, this.timely.present, maker)
        : new CountGrouping(nodeSize as number, maker);
    const saved = checkpoint?.restore<StoredIntake>('toNodes');
    if (saved) this.restore(saved);
    this.timely?.restore(saved?.present, sink.times);
    checkpoint?.track('toNodes', () => this.save());
  }

  push(input: ReadingInput): void {
    if (isList(input)) return this.pushReading({ point: input as ArrayLike<number> });
    if ((input as Batch | null)?.inMeters && !this.settings.geo) {
      throw new ArgumentError('the deviations from parse are meters, so toNodes needs geo: true');
    }
    if (!isBatch(input)) return this.pushReading(input as AnyReading);
    const fault = batchFault(input);
    // Nobody can tell how many rows a batch without a shape has, so it is never just skipped.
    if (fault) throw new DataError(fault, { item: this.maker.items + 1 });
    this.pushBatch(input, false);
  }

  /** `isParsed` says that the parser has checked the values. The batch need last only this call. */
  pushBatch(batch: Batch, isParsed: boolean, from = 0, to = rowCount(batch)): void {
    const { needs = NO_NEEDS, nodeSize } = this.settings;
    const size = typeof nodeSize === 'number' ? nodeSize : 1;
    const piece = isParsed ? to : size * Math.ceil(PIECE_NUMBERS / (size * batch.dimension));
    for (let row = from; row < to && !this.sink.closed;) {
      const fits = batch.dimension === (this.maker.nodes.dimension || batch.dimension);
      const last = Math.min(to, row + piece);
      const end = fits ? firstDoubtfulRow(batch, [row, last], needs, isParsed) : row;
      if (end > row + 1) this.maker.gathering(() => this.group(batch, row, end));
      else if (end > row) this.group(batch, row, end);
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
      items: this.maker.items,
      dimension: this.maker.nodes.dimension,
      columns: this.maker.columns ?? null,
      openValues: this.maker.nodes.valueCount,
      groups: this.groups.save(),
      ids: this.ids.save(),
      room: this.maker.room.save(),
      ...(this.timely && { present: this.timely.save(), lastExpiry: this.lastExpiry }),
    };
  }

  use(batch: Batch, row: number): void {
    const { nodeIds, nodes } = batch;
    const whole = nodes?.[row];
    if (whole) this.maker.emitWhole(whole, batch, row);
    else if (nodeIds && nodeIds.indexes[row] >= 0) this.ids.add(batch, row);
    else this.groups.add(batch, row);
  }

  discard(from: number, to: number): number {
    const { latest, counts } = this.maker.nodes;
    const isWrong = (node: OpenNode): boolean => latest[node] >= from && latest[node] <= to;
    let rows = 0;
    for (const node of [...this.groups.remove(isWrong), ...this.ids.remove(isWrong)]) {
      rows += counts[node];
      this.maker.nodes.release(node);
    }
    this.lastExpiry = { items: 0, now: -Infinity };
    this.sink.discard?.(from, to);
    return rows;
  }

  private pushReading(reading: AnyReading | null): void {
    const point = reading?.point;
    if (!reading || !isList(point) || point.length === 0) {
      this.maker.items++;
      const expected = 'expected a reading or an array of numbers';
      const isRecord = typeof reading === 'object' && reading !== null && point === undefined;
      const hint = isRecord ? FOR_RECORDS : '';
      return this.maker.leaveOut(`${expected}, got ${show(point ?? reading)}${hint}`, {});
    }
    const fault = readingFault(
      reading,
      this.maker.nodes.dimension,
      this.settings.needs ?? NO_NEEDS,
    );
    if (!fault) return this.group(this.oneRow.of(reading), 0, 1);
    this.maker.items++;
    this.maker.leaveOut(fault.reason, {
      source: reading.source,
      line: reading.line,
      column: fault.column,
    });
  }

  /** Takes rows that have passed their checks. */
  private group(batch: Batch, from: number, to: number): void {
    const { groups, sink, timely } = this;
    if (this.maker.nodes.dimension === 0) {
      this.maker.nodes.dimension = batch.dimension;
      this.maker.columns = batch.columns;
    }
    const runSize = timely ? 0 : this.runSizeOf(batch);
    const mayBeCalm =
      runSize === 0 && !batch.nodeIds && !batch.nodes && !this.maker.details.areIn(batch);
    for (let row = from; row < to && !sink.closed;) {
      if (mayBeCalm && to - row > 1) row = this.addCalm(batch, row, to);
      if (row === to || sink.closed) return;
      if (runSize > 0 && to - row >= runSize && !(groups as CountGrouping).hasUnkeyedRows) {
        row += this.maker.emitRun(batch, row, Math.floor((to - row) / runSize), runSize);
        continue;
      }
      this.maker.items++;
      if (!timely || timely.passes(batch, row, this.maker.items)) this.use(batch, row);
      if (timely && this.maker.items % SILENCE.rows === 0) this.expireSilentKeys(timely);
      row++;
    }
  }

  /** Takes the rows that raise no question, and gives the next. */
  private addCalm(batch: Batch, from: number, to: number): number {
    const { nodes, items } = this.maker;
    const present = this.timely?.present;
    // The row at which silent keys are looked for goes the long way.
    const last = Math.min(to, from + SILENCE.rows - 1 - (items % SILENCE.rows));
    const hasRoom = nodes.valueCount + (last - from) * batch.dimension < MAX_OPEN_VALUES;
    if (!hasRoom || nodes.details.size > 0) return from;
    const now = present?.timeline.now ?? NaN;
    const end = present ? present.acceptCalm(batch, from, last) : last;
    this.groups.addCalm(batch, from, end, now);
    return end;
  }

  /** Ends the nodes that have had no row since the last expiry, and whose rows have faded. */
  private expireSilentKeys({ present: { limits, timeline } }: TimelyRows): void {
    const { items, now } = this.lastExpiry;
    if (!limits.forgets || timeline.now - now < Math.max(SILENCE.milliseconds, limits.horizon))
      return;
    this.lastExpiry = { items: this.maker.items, now: timeline.now };
    this.groups.expire?.(items);
    this.ids.expire(items);
  }

  /** The size of a node if the rows of this batch already lie as nodes, and otherwise 0. */
  private runSizeOf(batch: Batch): number {
    const { keys, weights, nodeIds, nodes } = batch;
    const { nodeSize } = this.settings;
    if (typeof nodeSize !== 'number' || nodeIds || nodes || this.maker.details.areIn(batch))
      return 0;
    return nodeSize === 1 || !(keys || weights) ? nodeSize : 0;
  }

  private restore(saved: StoredIntake): void {
    if (saved.version > 2) {
      throw new FormatError('the saved state of toNodes is from a newer version');
    }
    this.maker.items = saved.items;
    this.maker.nodes.dimension = saved.dimension;
    this.maker.columns = saved.columns ?? undefined;
    this.groups.restore(saved.groups);
    this.ids.restore(saved.ids);
    if (saved.room) this.maker.room.restore(saved.room);
    this.lastExpiry = saved.lastExpiry ?? this.lastExpiry;
  }
}
