import { DataError, FormatError, show, type Place } from '../model/errors.js';
import { MAX_COORDINATE } from '../model/limits.js';
import { buildNode, type UncertainNode } from '../model/node.js';
import { coordinateFault, isList, streamedNodeFault, weightFault } from '../model/uncertainNode.js';
import { CountGrouping } from './countGrouping.js';
import { addReading, copyDraft, joiningFault, takeNode, type Draft } from './openNode.js';
import type { DraftKeeper, Grouping } from './grouping.js';
import { IdGrouping, type IdState } from './idGrouping.js';
import { MAX_OPEN_VALUES } from '../model/inputLimits.js';
import { milliseconds, type ToNodesOptions } from './nodeOptions.js';
import { PackedRows } from './packedRows.js';
import type { Borrow, Reading, Sink, Skipped, Stage } from '../model/reading.js';
import { skippedFor } from '../model/skipping.js';
import { WindowGrouping } from './windowGrouping.js';

/** A reading, perhaps made by hand, or just its point. */
export type ReadingInput =
  ArrayLike<number> | (Omit<Reading, 'point'> & { readonly point: ArrayLike<number> });

interface NodeMakerState {
  version: 1;
  items: number;
  dimension: number;
  columns: readonly string[] | null;
  openValues: number;
  groups: unknown;
  ids: IdState;
}

const NOTHING_MORE: Partial<Reading> = {};
const MAX_PACKED_VALUES = 2 ** 20;

/** Checks readings and gathers them into nodes: by count, by time window or by node id. */
export class NodeMaker implements Stage<ReadingInput>, DraftKeeper {
  openValues = 0;
  private items = 0;
  private dimension = 0;
  private columns: readonly string[] | undefined;
  private readonly groups: Grouping<unknown>;
  private readonly ids: IdGrouping;
  private packed: PackedRows | undefined;

  constructor(
    private readonly size: number | string,
    private readonly options: ToNodesOptions,
    private readonly sink: Sink<UncertainNode>,
  ) {
    const { live = false, lateness = size, checkpoint } = options;
    this.ids = new IdGrouping(live, this);
    this.groups =
      typeof size === 'number'
        ? new CountGrouping(size, this)
        : new WindowGrouping(milliseconds(size) ?? 0, milliseconds(lateness) ?? 0, live, this);
    const saved = checkpoint?.restore<NodeMakerState>('toNodes');
    if (saved) this.restore(saved);
    checkpoint?.track('toNodes', () => this.save());
  }

  push(input: ReadingInput): void {
    this.items++;
    const isBare = isList(input);
    const about = isBare ? NOTHING_MORE : (input as Partial<Reading> | null);
    const point = isBare ? (input as ArrayLike<number>) : about?.point;
    if (!about || !isList(point) || point.length === 0) {
      const expected = 'expected a reading or an array of numbers';
      return this.refuse(`${expected}, got ${show(point ?? input)}`, NOTHING_MORE);
    }
    if (this.packs(point, about)) return;
    this.unpack();
    if (!this.accepts(point, about)) return;
    if (this.dimension === 0) this.begin(point.length, about.columns);
    if (about.node) {
      this.sink.next(about.node);
    } else if (about.nodeId !== undefined) {
      this.ids.add(point, about);
    } else if (this.size === 1 && about.probability === undefined) {
      const { weight, key, time } = about;
      const { columns } = this;
      this.sink.next(buildNode(point, 1, point.length, { weight, key, time, columns }));
    } else {
      this.groups.add(point, about);
    }
  }

  finish(): void {
    this.unpack();
    this.ids.finish();
    this.groups.finish();
  }

  add(draft: Draft, point: ArrayLike<number>, about: Partial<Reading>): boolean {
    const fault =
      this.openValues >= MAX_OPEN_VALUES
        ? `unfinished nodes hold more than ${MAX_OPEN_VALUES} numbers`
        : joiningFault(draft, about);
    if (fault) {
      this.refuse(fault, about);
      return false;
    }
    addReading(draft, point, about);
    this.openValues += point.length;
    return true;
  }

  close(draft: Draft): void {
    this.openValues -= draft.count * this.dimension;
    this.sink.next(takeNode(draft, this.dimension, this.columns));
  }

  abandon(draft: Draft): void {
    if (this.options.remainder === 'keep') return this.close(draft);
    const { count, key } = draft;
    this.openValues -= count * this.dimension;
    draft.count = 0;
    const whose = key === undefined ? '' : ` of ${show(key)}`;
    const message = `the last node${whose} has only ${count} of ${this.size} readings`;
    this.options.onSkip?.({ cause: 'remainder', count, message });
  }

  refuse(reason: string, about: Partial<Reading>, column?: number): void {
    const place = { ...this.placeOf(about), column };
    if (!this.options.skipBad) throw new DataError(reason, place);
    this.options.onSkip?.(skippedFor('malformed', reason, place));
  }

  skip(cause: Skipped['cause'], reason: string, about: Partial<Reading>): void {
    this.options.onSkip?.(skippedFor(cause, reason, this.placeOf(about)));
  }

  copy(draft: Draft): Draft {
    return copyDraft(draft, this.dimension);
  }

  private begin(dimension: number, columns: readonly string[] | undefined): void {
    const { size } = this;
    this.dimension = dimension;
    this.columns = columns;
    const isPackable = typeof size === 'number' && size * dimension <= MAX_PACKED_VALUES;
    if (isPackable && dimension > 0) this.packed = new PackedRows(size, dimension);
  }

  /** The short way for bare points, while no other node is unfinished. */
  private packs(point: ArrayLike<number>, about: Partial<Reading>): boolean {
    const { packed, dimension } = this;
    if (!packed || this.openValues > 0 || point.length !== dimension) return false;
    if ((about !== NOTHING_MORE && hasDetails(about)) || !packed.add(point)) return false;
    this.emitIfFull(packed);
    return true;
  }

  readonly borrow: Borrow = (values, start, dimension) => {
    const { packed } = this;
    if (!packed || this.openValues > 0 || dimension !== this.dimension) return false;
    this.items++;
    packed.addScanned(values, start);
    this.emitIfFull(packed);
    return true;
  };

  private emitIfFull(packed: PackedRows): void {
    const { count, capacity, dimension } = packed;
    if (count < capacity) return;
    this.sink.next(buildNode(packed.take(), count, dimension, { columns: this.columns }));
  }

  private unpack(): void {
    const { packed, dimension } = this;
    if (!packed?.count) return;
    const length = packed.count * dimension;
    const values = packed.take();
    for (let start = 0; start < length; start += dimension) {
      this.groups.add(Array.from(values.subarray(start, start + dimension)), NOTHING_MORE);
    }
  }

  private placeOf({ source, line }: Partial<Reading>): Place {
    return line === undefined ? { item: this.items } : { source, line };
  }

  private accepts(point: ArrayLike<unknown>, about: Partial<Reading>): boolean {
    for (let column = 0; column < point.length; column++) {
      const value = point[column];
      if (typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE) continue;
      this.refuse(coordinateFault(value) ?? '', about, column + 1);
      return false;
    }
    const fault =
      this.dimension > 0 && point.length !== this.dimension
        ? `it has dimension ${point.length}, but those before it have ${this.dimension}`
        : about !== NOTHING_MORE && detailFault(about, point.length);
    if (fault) this.refuse(fault, about);
    return !fault;
  }

  private save(): NodeMakerState {
    this.unpack();
    const { items, dimension, columns = null, openValues } = this;
    const [groups, ids] = [this.groups.save(), this.ids.save()];
    return { version: 1, items, dimension, columns, openValues, groups, ids };
  }

  private restore(saved: NodeMakerState): void {
    if (saved.version !== 1)
      throw new FormatError('the saved state of toNodes is from a newer version');
    this.items = saved.items;
    this.openValues = saved.openValues;
    this.begin(saved.dimension, saved.columns ?? undefined);
    this.groups.restore(saved.groups);
    this.ids.restore(saved.ids);
  }
}

function hasDetails(about: Partial<Reading>): boolean {
  const { key, nodeId, time, weight, probability, node } = about;
  return (
    key !== undefined ||
    nodeId !== undefined ||
    time !== undefined ||
    weight !== undefined ||
    probability !== undefined ||
    node !== undefined
  );
}

function detailFault(about: Partial<Reading>, dimension: number): string | undefined {
  const { key, nodeId, time, weight, probability, node } = about;
  if (key !== undefined && typeof key !== 'string')
    return `a key must be a string, got ${show(key)}`;
  if (nodeId !== undefined && typeof nodeId !== 'string') {
    return `a node id must be a string, got ${show(nodeId)}`;
  }
  if (time !== undefined && !Number.isFinite(time)) {
    return `a time must be a number of milliseconds, got ${show(time)}`;
  }
  if (probability !== undefined && !isProbability(probability)) {
    return `a probability must be a number from 0 to 1, got ${show(probability)}`;
  }
  if (node !== undefined) return streamedNodeFault(node, dimension);
  return weight === undefined ? undefined : weightFault(weight);
}

function isProbability(value: unknown): boolean {
  return typeof value === 'number' && value >= 0 && value <= 1;
}
