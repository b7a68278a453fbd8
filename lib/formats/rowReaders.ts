// Sets up the reader that the formats hand their rows to, with a joiner behind it where one is needed.

import { influxOptions, InfluxSeries } from '../columns/joining/influx.js';
import { Joiner } from '../columns/joining/joiner.js';
import { joinsRows, TOPIC } from '../columns/joining/part.js';
import { PartReader } from '../columns/joining/partReader.js';
import type { ParseOptions } from '../columns/parseOptions.js';
import { RecordReader } from '../columns/recordReader.js';
import type { Batch } from '../model/batch.js';
import type { Sink } from '../model/reading.js';
import type { StoredRowReaders } from './stored.js';

/** The header of InfluxDB's CSV is within so many characters of the start. */
export const HEAD_LENGTH = 8192;

/** The first input may show that rows are to be read in another way than the options alone say. */
export class RowReaders {
  reader: RecordReader;
  joiner: Joiner | undefined;
  /** Whether the first line that is no comment is still to come. */
  awaitsHeader = true;
  private shown: StoredRowReaders = {};
  private units = new Map<string, string>();
  private series: InfluxSeries | undefined;

  /** A `shared` joiner also takes the rows of other parsers, and is finished by its owner. */
  constructor(
    private readonly options: ParseOptions,
    private readonly sink: Sink<Batch>,
    private readonly shared?: Joiner,
  ) {
    this.reader = this.open();
  }

  /** Looks at the start of a text. Gives true if there is a new reader. */
  seeHead(text: string): boolean {
    const header = /^\uFEFF?((?!"?#|\uFEFF).*\S.*)/m.exec(text)?.[1];
    if (header === undefined) return false;
    this.awaitsHeader = false;
    this.reader.pooling.seeHeader(header);
    const implied = this.shared ? undefined : influxOptions(header, this.options);
    if (!implied) return false;
    const { metric = '', time } = implied;
    this.restore({ influx: { metric, time: time === undefined ? [] : [time].flat(), owners: [] } });
    return true;
  }

  /** Told of each message. Gives true if there is a new reader. */
  seeMessage(topic: string | undefined): boolean {
    if (this.joiner) this.joiner.isFeed = true;
    const isNew = topic !== undefined && this.options.metric === TOPIC && !this.shown.hasTopics;
    if (isNew) this.restore({ hasTopics: true });
    return isNew;
  }

  /** The unit of a coordinate, if its values are written with one. */
  unitOf(column: string): string | undefined {
    const { choice, columns } = this.reader.selection;
    const isMetric = this.options.metric !== undefined || this.shown.influx !== undefined;
    return (
      (isMetric ? this.units.get(column) : choice?.units?.[columns.indexOf(column)]) || undefined
    );
  }

  finish(): void {
    if (!this.shared) this.joiner?.finish();
    this.reader.partialRows.tell(this.reader.selection.columns);
  }

  save(): StoredRowReaders | undefined {
    const { influx, hasTopics } = this.shown;
    if (!this.joiner) return undefined;
    const owners = [...(this.series?.owners ?? [])];
    return { influx: influx && { ...influx, owners }, hasTopics, units: [...this.units] };
  }

  restore(shown: StoredRowReaders): void {
    this.shown = shown;
    this.units = new Map(shown.units);
    this.reader = this.open();
  }

  private open(): RecordReader {
    const { influx, hasTopics } = this.shown;
    let { options } = this;
    if (influx) {
      const { metric, time, owners } = influx;
      options = { ...options, metric, value: '_value', time: time.length > 0 ? time : undefined };
      this.series = metric === '_field' ? new InfluxSeries(new Map(owners)) : undefined;
      this.joiner = undefined;
    }
    if (!joinsRows(options)) return new RecordReader(options, this.sink);
    this.joiner ??= this.shared ?? new Joiner(options, this.sink);
    const metricSource = hasTopics ? 'topic' : this.series;
    return new PartReader(options, this.sink, this.joiner, metricSource, this.units);
  }
}
