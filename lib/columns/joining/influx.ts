// Knows the CSV that InfluxDB exports, which has one metric a row and says so in its header.

import type { ParseOptions } from '../parseOptions.js';
import { isPosition } from '../schema.js';

const HEADER = /^,?result,table,(?=(?:.*,)?_value(?:,|$))(?=(?:.*,)?_field(?:,|$))/;
const NO_TAG = /^(?:_.*|result|table|\d+)$/;

/** The options that a header implies, unless the caller has asked for its columns as they are. */
export function influxOptions(line: string, options: ParseOptions): ParseOptions | undefined {
  const { columns = options.geo ?? options.preferredColumns ?? [], nodeId, value } = options;
  // A spreadsheet may have saved it in another dialect.
  const header = line.replaceAll('"', '').replace(/ *[,;\t] */g, ',');
  const names = header.split(',');
  const isOwn = (column: string | number): boolean =>
    isPosition(column) || names.includes(String(column).toLowerCase());
  const isAskedFor = columns.some(isOwn) || nodeId !== undefined;
  if (!HEADER.test(header) || isAskedFor || (value ?? '_value') !== '_value') return undefined;
  const { metric = '_field', time = names.includes('_time') ? '_time' : undefined } = options;
  return { metric, value: '_value', time };
}

/** Names the metric and the device of a row by its series. */
export class InfluxSeries {
  /** `owners` has the measurement in which each field came first. */
  constructor(readonly owners: Map<string, string>) {}

  of(field: string, cells: readonly unknown[], names: readonly string[]): [string, string?] {
    const cell = (name: string): string => String(cells[names.indexOf(name)] ?? '');
    const measurement = cell('_measurement');
    // Home Assistant calls every field `value`, and names the measurement after its unit.
    if (field === 'value' && cell('entity_id')) return [`${cell('domain')}.${cell('entity_id')}`];
    if (!this.owners.has(field)) this.owners.set(field, measurement);
    const isOwner = this.owners.get(field) === measurement;
    const metric = field === 'value' && measurement ? measurement : field;
    const tags = names.filter((name) => !NO_TAG.test(name)).sort();
    const device = tags.map(cell).filter(Boolean).join(',') || undefined;
    return [isOwner || field === 'value' ? metric : `${measurement}.${field}`, device];
  }
}
