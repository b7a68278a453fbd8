/** The options of the ready pipelines. The compiler demands a row in `table.ts` for each field. */
import type { Effort } from '../../lib/cluster/effort.js';
import type { ParseOptions } from '../../lib/columns/parseOptions.js';
import type { ToNodesOptions } from '../../lib/nodes/nodeOptions.js';
import type { SummarizeOptions } from '../summarize.js';
import type { Sigma } from '../../lib/model/sigma.js';

/** The options of `clusterReadings`. */
export interface ClusterOptions
  extends SummarizeOptions, Omit<ToNodesOptions, 'live' | 'skipBad' | 'sigma'> {
  /**
   * A reading's standard deviation: one for all coordinates, or one for each. Each is a number or,
   * where there are columns, the name of one. Meters with `geo`. Default: none.
   */
  readonly sigma?: Sigma;
  /** Saves and restores the state of every stage. Default: none. */
  readonly checkpoint?: SummarizeOptions['checkpoint'];
  /** Readings in a node, or a span of event time such as `'30s'`. Default: 1. */
  readonly nodeSize?: number | string;
  /** Default: `'default'`. */
  readonly effort?: Effort;
}

/** The options of `clusterText`. */
export interface ClusterTextOptions extends ClusterOptions {
  /** Columns, key, time and dialect. Default: found from the input. */
  readonly parse?: ParseOptions;
}

/** The options of `clusterFile`. */
export interface ClusterFileOptions extends ClusterTextOptions {
  /** For reading files, from 1 to 64. The result is the same for any number. Default: all cores. */
  readonly threads?: number;
}

/** The options that hold functions or live objects, which no flag can give and nothing can store. */
export type Hook = 'onSkip' | 'onNote' | 'emitEvery' | 'checkpoint';

/** What the commands that report events take. */
export interface EventSettings {
  readonly events?: boolean;
  readonly alert?: number;
}

/** How input becomes clusterings, as plain JSON. The flags of a command become one of these. */
export interface PipelineSettings extends Omit<ClusterFileOptions, Hook | 'parse'>, EventSettings {
  readonly parse: Omit<ParseOptions, Hook>;
}
