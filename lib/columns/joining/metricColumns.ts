// Chooses which metrics are the coordinates, and finds the coordinate that a metric belongs to.

import { MAX_COLUMNS } from '../../model/inputLimits.js';
import { folded, listed } from '../schema.js';
import type { Part } from './part.js';
import type { StoredMetrics } from './stored.js';

/** The coordinate of a metric. `device` is the rest of a name such as `home/shed/temperature`. */
export interface MetricPlace {
  readonly axis: number;
  readonly device?: string;
}

interface Counts {
  numbers: number;
  texts: number;
}

/** The levels of a topic or a URN. A last level of digits, as LwM2M has, names no metric. */
const PATH = /^(.+)[/:](?!\d+$)([^/:]+)$/;
const HOME_ASSISTANT_ENTITY = /^sensor\./;

export class MetricColumns {
  columns: readonly string[] | undefined;
  private axes = new Map<string, number>();
  private seen = new Map<string, Counts>();
  private readonly places = new Map<string, MetricPlace | null>();

  constructor(private readonly areTopics: boolean) {}

  choose(columns: readonly string[]): void {
    this.columns = Object.freeze([...columns]);
    this.places.clear();
    // Where two names differ only in case, the exact one wins.
    this.axes = new Map(columns.map((name, axis) => [folded(name), axis]));
    columns.forEach((name, axis) => this.axes.set(`=${name}`, axis));
  }

  /** Gives true for the first number of a metric. */
  count(metric: string, { fault }: Part): boolean {
    let counts = this.seen.get(metric);
    if (!counts) {
      if (this.seen.size >= MAX_COLUMNS) return false;
      this.seen.set(metric, (counts = { numbers: 0, texts: 0 }));
    }
    if (fault?.cause === 'malformed') counts.texts++;
    return !fault && ++counts.numbers === 1;
  }

  placeOf(metric: string): MetricPlace | null {
    let place = this.places.get(metric);
    if (place === undefined) {
      place = this.find(metric);
      if (this.places.size < MAX_COLUMNS) this.places.set(metric, place);
    }
    return place;
  }

  /** The metrics whose values are mostly numbers, by their last level if the rest is a device. */
  numeric(): string[] {
    const names = [...this.seen]
      .filter(([, { numbers, texts }]) => numbers > 0 && numbers >= texts)
      .map(([name]) => name);
    const paths = names.map((name) => PATH.exec(name));
    const devices = new Set(paths.map((path) => path?.[1]));
    const arePaths = this.areTopics || (!devices.has(undefined) && devices.size < names.length);
    return arePaths ? [...new Set(paths.map((path, at) => path?.[2] ?? names[at]))] : names;
  }

  /** The chosen columns of which no metric has come. */
  absent(): string[] {
    const axes = new Set([...this.seen.keys()].map((name) => this.placeOf(name)?.axis));
    return (this.columns ?? []).filter((_, axis) => !axes.has(axis));
  }

  /** The metrics that have come, or those of them that are not chosen. */
  names(onlyUnused = false): string[] {
    return [...this.seen.keys()].filter((name) => !onlyUnused || !this.placeOf(name));
  }

  describe(): string {
    const columns = this.columns ?? [];
    const unused = this.names(true);
    const rest = unused.length > 0 ? `; not used: ${listed(unused)}` : '';
    return `using metric${columns.length > 1 ? 's' : ''} ${listed(columns)}${rest}`;
  }

  save(): StoredMetrics {
    const seen = [...this.seen].map(([name, { numbers, texts }]) => [name, numbers, texts]);
    return { columns: this.columns, seen: seen as StoredMetrics['seen'] };
  }

  restore({ columns, seen }: StoredMetrics): void {
    if (columns) this.choose(columns);
    this.seen = new Map(seen.map(([name, numbers, texts]) => [name, { numbers, texts }]));
  }

  private find(metric: string): MetricPlace | null {
    const axisOf = (name: string): number | undefined =>
      this.axes.get(`=${name}`) ?? this.axes.get(folded(name));
    const whole = axisOf(metric);
    if (whole !== undefined) return { axis: whole };
    const separators = HOME_ASSISTANT_ENTITY.test(metric) ? /[._]/g : /[/:]/g;
    for (const { index } of metric.matchAll(separators)) {
      const axis = axisOf(metric.slice(index + 1));
      if (axis !== undefined) return { axis, device: metric.slice(0, index) };
    }
    return null;
  }
}
