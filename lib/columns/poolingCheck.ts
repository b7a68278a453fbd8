// Notices rows of one metric each that are read as if all their values were of one quantity.

import { DataError, type Place } from '../model/errors.js';
import { option } from '../model/optionNames.js';
import type { MissingValues } from '../values/kinds.js';
import type { ParseOptions } from './parseOptions.js';
import { folded, listed } from './schema.js';

/** The spellings of one quantity stand together. */
const QUANTITIES = (
  'temp temperature temperatur tempc tempf|hum humidity humid rh feuchte luftfeuchtigkeit|' +
  'pressure press baro luftdruck|co2|voc tvoc|pm25|pm10|no2|o3|so2|voltage volt volts|current|' +
  'power|energy|battery batt|illuminance lux|moisture|rssi|snr|speed|rain rainfall precipitation|' +
  'lat latitude|lon lng longitude|altitude|vibration|frequency|ph|conductivity|flow|noise|dewpoint'
).split('|');
const QUANTITY_OF = new Map(
  QUANTITIES.flatMap((words, index) => words.split(' ').map((word) => [word, index] as const)),
);
const VALUE_NAME = /(^|[._ ])(value|val|v|state|reading|result|measurement|payload|mean|\d+)$/i;
/** The name of a column whose labels are metrics, even unknown ones. */
const METRIC_NAME = /(^|[._ ])(metric|field|param|parameter|variable|quantity|entity_id|n)$/i;
/** The name of a column whose labels may be metrics or devices. */
const LABEL_NAME = /(^|[._ ])(name|kind|type|topic|key|measurement|channel|tag|property)$/i;
const UNIT_NAME = /(^|[._ ])(u|units?|unit_of_measurement)$/i;
const TIME_NAME = /(^|[._ ])(time|timestamp|ts|t|date|datetime)$/i;
const DEVICE_NAME = /(^|[._ ])(device|node|station|site|host|location|room|sensor)(_?id)?$/i;
/** A column that only may name metrics is watched for this many rows, and any other to the end. */
const WATCHED_ROWS = 2000;
const MAX_LABELS = 1000;
const MAX_LABEL_LENGTH = 256;
/** Stands for every ending that is a known quantity. */
const KNOWN = '';
/** The front and the last level of a label such as `plant/kiln/torque` or `kiln/torque/state`. */
const LEVELS = /^(?:(.*?)[/:.])?(\p{L}[^/:.]*)(?:\/(?:state|value))?$/u;

interface Watched {
  readonly name: string;
  readonly labels: Set<string>;
  /** The first label of each quantity. */
  readonly quantities: Map<number, string>;
  /** The last levels of the labels with each front, without their digits. */
  readonly endings: Map<string, Set<string>>;
  /** Whether the levels of the labels suggest metrics. */
  hasMetricLevels: boolean;
}

/** The last word for a quantity in a label such as `sensor.shed_temperature`. */
function quantityNamedIn(label: string): number | undefined {
  const spaced = label.replace(/([a-z])([A-Z][a-z])/g, '$1 $2').replace(/pm2[._]5/i, 'pm25');
  const words = spaced.toLowerCase().split(/[^a-z\d]+/);
  return words.map((word) => QUANTITY_OF.get(word)).findLast((found) => found !== undefined);
}

function isNamedAsDevice(name: string): boolean {
  return DEVICE_NAME.test(name) && !/sensor$/i.test(name);
}

/** Values in different units are of different metrics, if another column tells them apart. */
function byUnits(watched: readonly Watched[]): Watched | undefined {
  const varied = watched.filter(({ labels }) => labels.size > 1);
  if (!varied.some(({ name }) => UNIT_NAME.test(name))) return undefined;
  return varied.find(({ name }) => !UNIT_NAME.test(name));
}

/** Whether a column is named as one of metrics, and its labels are not all of one known quantity. */
function namesMetrics({ name, labels }: Watched): boolean {
  if (!METRIC_NAME.test(name) || labels.size < 2) return false;
  return [...labels].some((label) => quantityNamedIn(label) === undefined);
}

/**
 * Notes a new label's levels. They suggest metrics where a known quantity stands beside another
 * ending, or where two fronts have the same two endings, as devices with the same sensors do.
 */
function learnLevels(watched: Watched, label: string): void {
  if (label.length > MAX_LABEL_LENGTH) return;
  const [, front = '', last] = LEVELS.exec(label) ?? [];
  if (last === undefined) return;
  const isQuantity = QUANTITY_OF.has(last.toLowerCase());
  // The quantity is in the front, as in `temperature/hall`, so the last level is a place.
  if (!isQuantity && quantityNamedIn(label) !== undefined) return;
  const ending = isQuantity ? KNOWN : last.replace(/\d+/g, '');
  const own = watched.endings.get(front) ?? new Set();
  watched.endings.set(front, own.add(ending));
  if (own.size < 2) return;
  const isTwin = (other: Set<string>): boolean =>
    other !== own && other.has(ending) && [...own].some((one) => one !== ending && other.has(one));
  watched.hasMetricLevels ||= own.has(KNOWN) || [...watched.endings.values()].some(isTwin);
}

export class PoolingCheck {
  /** Whether it wants to see the next row. */
  isActive: boolean;
  private watched: Watched[] | undefined;
  private value = '';
  private rows = 0;
  private hasWarned = false;
  /** What to add where no column has numbers, since the first metrics may all be text. */
  remedy = '';

  constructor(
    private readonly options: ParseOptions,
    private readonly missing: MissingValues,
  ) {
    this.isActive = options.metric === undefined && options.nodeId === undefined && !options.geo;
  }

  seeHeader(line: string): void {
    const [metric, value, time] = ['entity_id', 'state', 'last_changed'];
    const isHomeAssistant = [metric, value, time].every((name) => line.includes(name));
    if (!this.isActive || !isHomeAssistant) return;
    const flags = Object.entries({ metric, value, time }).map((given) => option(...given));
    this.remedy = `; for one metric a row, give ${flags.join(' ')}`;
  }

  /** Takes all the fields of a row, and the names of the coordinates. */
  see(
    names: readonly string[],
    values: readonly unknown[],
    columns: readonly string[],
    at: Place,
  ): void {
    const watched = (this.watched ??= this.suspects(names, values, columns));
    const changed = watched.filter((one) => this.learn(one, values[names.indexOf(one.name)]));
    if (changed.length > 0) {
      const pooled = watched.find(({ quantities }) => quantities.size > 1) ?? byUnits(watched);
      const found = pooled ?? changed.find(namesMetrics);
      const isSure = pooled !== undefined && !this.isDevice(pooled.name);
      if (found) {
        this.isActive = false;
        return this.tell(found, isSure, names, values, at);
      }
      // The check goes on, since a later label may leave no doubt.
      const suspect = changed.find((one) => one.hasMetricLevels && !isNamedAsDevice(one.name));
      if (suspect) this.tell(suspect, false, names, values, at);
    }
    if (++this.rows === WATCHED_ROWS) {
      this.watched = watched.filter(
        ({ name, quantities }) =>
          METRIC_NAME.test(name) || (quantities.size > 0 && LABEL_NAME.test(name)),
      );
    }
    this.isActive = this.watched.length > 0;
  }

  /** The columns of text, in a table whose one measurement has a name that says nothing. */
  private suspects(
    names: readonly string[],
    values: readonly unknown[],
    columns: readonly string[],
  ): Watched[] {
    const candidates = columns.filter((name) => VALUE_NAME.test(name));
    if (candidates.length !== 1 || columns.some((name) => quantityNamedIn(name) !== undefined))
      return [];
    [this.value] = candidates;
    return names
      .filter((name, at) => name !== this.value && this.kindOf(values[at]) === 'text')
      .map((name) => ({
        name,
        labels: new Set(),
        quantities: new Map(),
        endings: new Map(),
        hasMetricLevels: false,
      }));
  }

  private kindOf(value: unknown): string | undefined {
    return typeof value === 'string' ? this.missing.kindOf(value) : undefined;
  }

  /** Gives true for a new label. */
  private learn(watched: Watched, label: unknown): boolean {
    const { labels, quantities } = watched;
    if (typeof label !== 'string' || labels.has(label) || labels.size >= MAX_LABELS) return false;
    if (this.missing.has(label)) return false;
    labels.add(label);
    learnLevels(watched, label);
    const quantity = quantityNamedIn(label);
    if (quantity !== undefined && !quantities.has(quantity)) quantities.set(quantity, label);
    return true;
  }

  /** Whether a column names devices, which may be named after quantities without being metrics. */
  private isDevice(name: string): boolean {
    const { key, keyFromTopic } = this.options;
    const isKey = folded(String(key ?? (keyFromTopic && 'topic'))) === folded(name);
    return isKey || isNamedAsDevice(name);
  }

  private tell(
    metric: Watched,
    isSure: boolean,
    names: readonly string[],
    values: readonly unknown[],
    { source }: Place,
  ): void {
    const { options, value } = this;
    const others = names.filter((name) => name !== metric.name && name !== value);
    const time =
      options.time ??
      others.find((name) => TIME_NAME.test(name)) ??
      others.find((name) => this.kindOf(values[names.indexOf(name)]) === 'time');
    const givenKey =
      String(options.key).toLowerCase() === metric.name.toLowerCase() ? undefined : options.key;
    const key = givenKey ?? others.find((name) => DEVICE_NAME.test(name));
    const flags = Object.entries({ metric: metric.name, value, time, key })
      .flatMap(([name, column]) => (column === undefined ? [] : option(name, String(column))))
      .join(' ');
    const examples = listed([
      ...(metric.quantities.size > 1 ? metric.quantities.values() : metric.labels),
    ]);
    const finding = `column ${listed([metric.name])} ${isSure ? 'names' : 'may name'} a metric in each row, such as ${examples}`;
    const advice = `${finding}; to make each a coordinate, give ${flags}`;
    const isAskedFor = options.columns ?? options.preferredColumns;
    if (!isSure || isAskedFor || options.live) {
      if (!this.hasWarned) options.onNote?.(`warning: ${advice}`);
      this.hasWarned = true;
      return;
    }
    throw new DataError(`${advice}; to pool them, ${option('columns', value)}`, {
      source,
    });
  }
}
