// A row that holds only some of a reading's coordinates.

import { sigmaColumns } from '../../model/sigma.js';
import type { Column, ParseOptions } from '../parseOptions.js';
import type { Fault } from '../fault.js';

export interface Part {
  /** The metric's value, or one value for each column. NaN where there is none. */
  readonly point: readonly number[];
  readonly metric?: string;
  /** Why the metric has no value. It matters only if the metric is chosen. */
  readonly fault?: Fault;
  readonly key?: string;
  readonly time?: number;
  /** For a part of a feed that has no time: when it came, in milliseconds since 1970. */
  readonly arrival?: number;
  readonly weight?: number;
  readonly line?: number;
  readonly source?: string;
  /** What a `RowListener` calls the row. */
  readonly rowNumber?: number;
}

/** The value of `metric` that stands for a message's topic. */
export const TOPIC = 'topic';

export function joinsRows({ metric, hold }: ParseOptions): boolean {
  return metric !== undefined || hold !== undefined;
}

/** The columns of deviations, each once. They are joined like coordinates, and come after those. */
export function joinedDeviations({ sigma }: ParseOptions): string[] {
  return [...new Set(sigmaColumns(sigma))];
}

/** The columns whose values a reading needs, if the options name them. */
export function joinedColumns(options: ParseOptions): Column[] | undefined {
  const { columns = options.geo } = options;
  return columns && [...columns, ...joinedDeviations(options)];
}
