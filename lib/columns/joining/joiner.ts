// Makes readings of rows that each hold one metric, or some columns, whatever their format.

import type { Batch } from '../../model/batch.js';
import { ArgumentError, DataError, FormatError, show } from '../../model/errors.js';
import { MAX_SORTED_BYTES, MAX_SORTED_TEXT } from '../../model/inputLimits.js';
import { option } from '../../model/optionNames.js';
import type { Sink, Stage } from '../../model/reading.js';
import type { ParseOptions } from '../parseOptions.js';
import { RecordReader } from '../recordReader.js';
import { isPosition, listed } from '../schema.js';
import { Devices } from './devices.js';
import { HeldParts } from './heldParts.js';
import { MetricColumns, type MetricPlace } from './metricColumns.js';
import { joinedColumns, TOPIC, type Part } from './part.js';
import type { StoredJoiner } from './stored.js';

const ALL_COLUMNS: MetricPlace = { axis: 0 };
/** A feed is taken to have a single metric once that has come this often without another. */
const LONE_METRIC_REPEATS = 16;
const MAX_FEED_HELD = 10_000;
/** A feed gets a warning if this many parts have made no reading. */
const FEED_PATIENCE = 100;

/** Joins a feed as it comes, and holds any other input to join it in order of time. */
export class Joiner implements Stage<Part> {
  isFeed: boolean;
  /** When the part at hand came. It ages the values of a feed that have no time. */
  arrival: () => number = Date.now;
  /** How many parts this run has taken. */
  parts = 0;
  private readonly output: RecordReader;
  private readonly metrics: MetricColumns;
  private readonly devices: Devices;
  private readonly isGuessed: boolean;
  private held: HeldParts | undefined;
  /** How often each metric of each device has come, while a feed's metrics are not yet chosen. */
  private readonly repeats = new Map<string, number>();
  private hasOverflowed = false;

  constructor(
    private readonly options: ParseOptions,
    sink: Sink<Batch>,
    private readonly maxBytes = MAX_SORTED_BYTES,
  ) {
    const { metric, live = false, checkpoint } = options;
    const columns = joinedColumns(options);
    this.isFeed = live;
    this.isGuessed = !columns;
    this.output = new RecordReader(options, sink);
    this.metrics = new MetricColumns(metric === TOPIC);
    this.devices = new Devices(this.output);
    if (metric !== undefined && columns) this.useColumns(columns.map(String));
    const saved = checkpoint?.restore<StoredJoiner>('join');
    if (saved) this.restore(saved);
    checkpoint?.track('join', () => this.save());
  }

  get columns(): readonly string[] | undefined {
    return this.metrics.columns;
  }

  useColumns(columns: readonly string[]): void {
    if (this.options.metric !== undefined && new Set(columns).size < columns.length) {
      throw new ArgumentError('a column is chosen twice');
    }
    this.metrics.choose(columns);
    this.output.selection.columns = this.metrics.columns ?? [];
    this.devices.useColumns(columns);
  }

  /** The columns without those of deviations. */
  get coordinates(): readonly string[] {
    return this.devices.coordinates;
  }

  push(given: Part): void {
    const part = this.withClock(given);
    const { metrics } = this;
    const isNew = part.metric !== undefined && metrics.count(part.metric, part);
    if (++this.parts === FEED_PATIENCE && this.isFeed && this.columns && !this.devices.hasJoined) {
      this.note(`warning: ${this.failure()}`);
    }
    if (this.columns && !this.placeOf(part)) {
      if (isNew && this.isGuessed) this.tellOfLatecomer(part);
      return;
    }
    if (this.columns && !this.held && (this.isFeed || part.time === undefined)) {
      return this.join(part);
    }
    const held = (this.held ??= new HeldParts(part.point.length));
    held.push(part);
    if (this.isFeed && this.hasShownMetrics(part, held)) this.release(held.length);
    else if (held.bytes >= this.maxBytes) {
      // The newer half stays, so that input which is nearly in order can be of any length.
      this.release(Math.ceil(held.length / 2));
      this.hasOverflowed = true;
    }
  }

  finish(): void {
    const { output, metrics, devices } = this;
    if (this.held) this.release(this.held.length);
    devices.finish();
    if (this.parts === 0 || devices.hasJoined || output.sink.closed) return;
    if (this.isFeed) return this.note(`warning: ${this.failure()}`);
    const isWrongCall = this.options.metric !== undefined && metrics.absent().length > 0;
    throw isWrongCall ? new ArgumentError(this.failure()) : new DataError(this.failure());
  }

  private withClock(part: Part): Part {
    if (part.time !== undefined || this.options.hold === undefined) return part;
    if (this.isFeed) return { ...part, arrival: this.arrival() };
    throw new ArgumentError(`${option('hold')} needs ${option('time')}, except on a live feed`);
  }

  private placeOf({ metric }: Part): MetricPlace | null {
    return metric === undefined ? ALL_COLUMNS : this.metrics.placeOf(metric);
  }

  /** A metric that comes again shows that its device has sent all that it has. */
  private hasShownMetrics({ key, metric, fault }: Part, held: HeldParts): boolean {
    if (this.columns || this.preferred) return true;
    const id = `${key}\n${metric}`;
    const count = (this.repeats.get(id) ?? 0) + Number(!fault);
    this.repeats.set(id, count);
    if (held.length >= MAX_FEED_HELD || count >= LONE_METRIC_REPEATS) return true;
    return count > 1 && this.metrics.numeric().length > 1;
  }

  private get preferred(): readonly string[] | undefined {
    const { preferredColumns } = this.options;
    return preferredColumns?.every(isPosition) ? undefined : preferredColumns;
  }

  private chooseMetrics(): void {
    const { metrics, preferred } = this;
    if (preferred) this.useColumns(preferred);
    if (preferred && (this.isFeed || metrics.absent().length === 0)) return;
    const numeric = metrics.numeric();
    if (numeric.length === 0 && !preferred) return;
    this.useColumns(numeric);
    this.note(metrics.describe());
  }

  /** Joins the first `count` of the parts held. */
  private release(count: number): void {
    const { held, devices, isFeed } = this;
    this.held = undefined;
    this.repeats.clear();
    if (!this.columns) this.chooseMetrics();
    let left = count;
    let time: number | undefined;
    for (const part of held?.inOrder(!isFeed) ?? []) {
      if (this.output.sink.closed) return;
      if (left-- <= 0) {
        (this.held ??= new HeldParts(part.point.length)).push(part);
        continue;
      }
      if (part.time !== time) devices.endInstant();
      time = part.time;
      if (this.columns) this.join(this.withClock(part));
      else if (part.fault) this.output.skip(part.fault.cause, part.fault.reason, part);
    }
  }

  private join(part: Part): void {
    const { devices, output } = this;
    const place = this.placeOf(part);
    if (!place) return;
    if (!this.hasOverflowed || !devices.isPast(part, place)) {
      return devices.take(part, place, this.isFeed);
    }
    const limit = `more than ${MAX_SORTED_TEXT} of rows to join must come in order of time`;
    output.reject(`${limit}; sort them, or choose fewer with ${option('columns')}`, part);
  }

  private tellOfLatecomer({ metric }: Part): void {
    const finding = `the metric ${show(metric)} came after the columns were chosen`;
    this.note(`${finding}, and is not used; see ${option('columns')}`);
  }

  /** Why no reading has been made. */
  private failure(): string {
    const { metrics, columns = [], options } = this;
    const there = `the metrics are ${listed(metrics.names())}`;
    if (columns.length === 0) return `no metric has numbers; ${there}; see ${option('value')}`;
    const [absent] = options.metric === undefined ? [] : metrics.absent();
    if (absent !== undefined) return `there is no metric ${show(absent)}; ${there}`;
    const when = options.hold === undefined ? '' : ` within ${options.hold}`;
    const flags = `${option('columns')}, ${option('key')} and ${option('hold')}`;
    return `no device has a value of each of ${listed(columns)}${when}; see ${flags}`;
  }

  private note(text: string): void {
    this.options.onNote?.(text);
  }

  private save(): StoredJoiner {
    const { isFeed, hasOverflowed, metrics, held, devices } = this;
    return {
      version: 1,
      isFeed,
      hasJoined: devices.hasJoined,
      hasOverflowed,
      metrics: metrics.save(),
      held: held?.save(),
      devices: devices.save(),
    };
  }

  private restore(saved: StoredJoiner): void {
    if (saved.version !== 1) {
      throw new FormatError('the saved state of joined rows is from a newer version');
    }
    this.isFeed ||= saved.isFeed;
    this.hasOverflowed = saved.hasOverflowed;
    this.metrics.restore(saved.metrics);
    if (this.columns) this.useColumns(this.columns);
    const held = (this.held = saved.held && HeldParts.from(saved.held));
    if (held && this.isFeed)
      for (const part of held.inOrder(false)) this.hasShownMetrics(part, held);
    this.devices.hasJoined = saved.hasJoined;
    this.devices.restore(saved.devices);
  }
}
