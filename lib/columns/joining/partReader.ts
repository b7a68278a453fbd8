// Reads records as parts for the joiner, in place of whole readings.

import { readingAt, rowCount, type Batch } from '../../model/batch.js';
import { MAX_COLUMNS } from '../../model/inputLimits.js';
import { sinkBefore, type Reading, type Sink } from '../../model/reading.js';
import { styleOf } from '../../values/numbers.js';
import type { ParseOptions } from '../parseOptions.js';
import { Fault } from '../fault.js';
import { readLabel } from '../fieldValues.js';
import type { RowForm } from '../fieldReader.js';
import { RecordReader, type Line } from '../recordReader.js';
import { byRole, Selection } from '../selection.js';
import { quantityIn, unitFor } from '../units.js';
import type { InfluxSeries } from './influx.js';
import type { Joiner } from './joiner.js';
import { PartialSelection } from './partialSelection.js';
import { joinedColumns, type Part } from './part.js';

/** Where the metric is named, if not in a column alone. */
type MetricSource = 'topic' | InfluxSeries | undefined;

type ReadPart = Reading & Pick<Part, 'fault'>;

/** The states of a Home Assistant sensor that has no value. */
const NO_STATE = ['unknown', 'unavailable'];

/**
 * To a format, a row of one metric is a reading of one coordinate, with the metric as its node id.
 * So every format, and the scanner, reads such rows as it does any others.
 */
function formatOptions(options: ParseOptions, from: MetricSource): ParseOptions {
  const { metric, value = 'value', missing = [] } = options;
  const plain = { ...options, geo: undefined, sigma: undefined };
  if (metric === undefined) return { ...plain, columns: joinedColumns(options) };
  return {
    ...plain,
    preferredColumns: undefined,
    columns: [value],
    missing: [...missing, ...NO_STATE],
    ...(from === 'topic' ? { keyFromTopic: false } : { nodeId: metric }),
  };
}

export class PartReader extends RecordReader {
  private readonly bareForm: RowForm;

  constructor(
    options: ParseOptions,
    output: Sink<Batch>,
    private readonly joiner: Joiner,
    private readonly metricSource: MetricSource,
    /** The unit of each metric whose values are written with a unit. */
    private readonly units: Map<string, string>,
  ) {
    const takeBatch = (batch: Batch): void => {
      for (let row = 0; row < rowCount(batch); row++) this.put(readingAt(batch, row));
    };
    super(
      formatOptions(options, metricSource),
      sinkBefore(output, takeBatch),
      options.metric === undefined ? PartialSelection : Selection,
    );
    this.pooling.isActive = false;
    this.bareForm = {
      names: ['value'],
      binding: byRole((role) => (role === 'coordinates' ? [0] : [])),
      style: styleOf([], options.decimal),
    };
  }

  override get needsEveryRow(): boolean {
    return super.needsEveryRow || this.metricSource !== undefined || this.units.size > 0;
  }

  /** Reads a message if it is nothing but its topic's value, and so needs no format. */
  takesWhole(payload: string, topic: string | undefined): boolean {
    if (this.metricSource !== 'topic') return false;
    const { key, time, weight, value = 1 } = this.options;
    const text = payload.trim();
    const isRow = String(value) !== '1' && /[\s,;|]/.test(text);
    if ((key ?? time ?? weight) !== undefined || /^[[{]|\n/.test(text) || isRow) return false;
    // Each topic may write its numbers in its own way.
    const form = { ...this.bareForm, style: { ...this.bareForm.style } };
    this.emit([text.replace(/^"(.*)"$/, '$1')], form, { text, line: 1, source: topic, topic });
    return true;
  }

  override read(values: readonly unknown[], form: RowForm, at: Line): Reading | Fault {
    return this.options.metric === undefined
      ? this.readColumns(values, form, at)
      : this.readMetric(values, form, at);
  }

  override put(reading: ReadPart): void {
    const { joiner } = this;
    const { point, nodeId: metric, fault, key, time, weight, line, source } = reading;
    if (reading.node) return this.reject('a whole node cannot be joined with other rows', reading);
    if (metric === undefined && !joiner.columns) joiner.useColumns(this.selection.columns);
    joiner.push({
      point,
      metric,
      fault,
      key,
      time,
      weight,
      line,
      source,
      rowNumber: this.rowNumber,
    });
  }

  private readColumns(values: readonly unknown[], form: RowForm, at: Line): Reading | Fault {
    const numbers = form.binding.coordinates.map((_, axis) => this.coordinate(values, axis, form));
    const faults = numbers.filter((number) => number instanceof Fault);
    const malformed = faults.find(({ cause }) => cause === 'malformed');
    if (malformed || faults.length === numbers.length) return malformed ?? faults[0];
    const details = this.fields.details(values, form, at.topic);
    if (details instanceof Fault) return details;
    const point = numbers.map((number) => (number instanceof Fault ? NaN : number));
    return this.reading(point, at.line, at.source, details);
  }

  /** A bad value is no fault of the row yet, since its metric may not be chosen. */
  private readMetric(values: readonly unknown[], form: RowForm, at: Line): ReadPart | Fault {
    const { metricSource } = this;
    const details = this.fields.details(values, form, at.topic);
    if (details instanceof Fault) return details;
    let metric = metricSource === 'topic' ? readLabel(at.topic, 'topic') : (details.nodeId ?? '');
    if (metric instanceof Fault) return metric;
    let { key } = details;
    if (typeof metricSource === 'object') {
      const series = metricSource.of(metric, values, form.names);
      [metric, key] = [series[0], key ?? series[1]];
    }
    const value = this.measured(metric, values, form);
    const fault = value instanceof Fault ? value : undefined;
    // A header that comes again is no row of a metric.
    if (fault?.cause === 'malformed' && values.includes(fault.column)) return fault;
    const { time = at.time, weight } = details;
    const point = [value instanceof Fault ? NaN : value];
    return { point, nodeId: metric, fault, key, time, weight, line: at.line, source: at.source };
  }

  /** Unless an option says otherwise, each metric is in the unit in which it was first written. */
  private measured(metric: string, values: readonly unknown[], form: RowForm): number | Fault {
    const { units } = this;
    const [index] = form.binding.coordinates;
    const plain = this.fields.number(values, index, form);
    if (plain instanceof Fault ? plain.cause === 'missing' : !units.has(metric)) return plain;
    const found = quantityIn(values[index], false);
    if (found && !units.has(metric) && units.size < MAX_COLUMNS)
      units.set(metric, unitFor(metric, found.unit, this.options.units));
    const wanted = units.get(metric);
    if (wanted === undefined) return plain;
    return this.fields.quantity(values, index, form, found, () => wanted);
  }
}
