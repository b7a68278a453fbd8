// The metrics of `watch`, `worker` and `gather`, and the samples that these commands have in common.

import type { Clustering } from '../../../lib/model/clustering.js';
import { SKIP_CAUSES } from '../../../lib/model/reading.js';
import type { Tally } from '../../../lib/nodes/tally.js';
import type { PartitionCounts } from '../../nats/job/jobStatus.js';

/** Each name gets the prefix `probi_`. One that ends in `_total` is a counter, any other a gauge. */
export const METRICS = {
  healthy: '1 while /healthz passes, or else 0.',
  rows_total: 'Rows that are in a node, finished or not.',
  skipped_rows_total: 'Rows that were left out, by cause.',
  nodes_total: 'Nodes that were summarized.',
  lost_total: 'Messages or lines that are known to be missing.',
  lost_bytes_total: 'The size of those gaps whose size is known.',
  duplicates_total: 'Messages, lines or readings that came again, and were not counted again.',
  doubts_total: 'Times that an unknown number of readings may have been lost or counted twice.',
  events_total: 'Events, by kind.',
  unpublished_events_total: 'Events that the broker refused, or that waited for it too long.',
  lag_messages: 'Messages in the log that are not yet committed.',
  lag_nodes: 'Nodes that are not yet in the latest clustering.',
  lag_seconds: 'How old the latest reading was when it came, going by its own time.',
  last_reading_age_seconds: 'Time since the latest reading came.',
  checkpoint_age_seconds: 'Time since the state was last saved.',
  cost: 'The cost of the latest clustering.',
  cost_error: 'Half the width of a 95% interval around that cost.',
  cluster_share: "A cluster's share of the mass, by its lasting id.",
  cluster_cost: "A cluster's cost, by its lasting id.",
} as const;

type Labels = Readonly<Record<string, string | number>>;
/** One whose value is not known yet is left out. */
export type Sample = readonly [keyof typeof METRICS, value: number | undefined, labels?: Labels];

/** `time` is in milliseconds since 1970, and may be from another machine's clock. */
export function secondsSince(time: number | undefined): number | undefined {
  return time === undefined ? undefined : Math.max(0, Date.now() - time) / 1000;
}

/** Every cause has a sample from the start, so that its first row shows as an increase. */
export function skipSamples(byCause: Tally['byCause'], labels?: Labels): Sample[] {
  return SKIP_CAUSES.map((cause) => [
    'skipped_rows_total',
    byCause[cause] ?? 0,
    { ...labels, cause },
  ]);
}

export function clusterSamples(clustering: Clustering | undefined): Sample[] {
  if (!clustering) return [];
  const { ids, weights, costs, cost, costError, outlierWeight = 0 } = clustering;
  const mass = weights.reduce((sum, weight) => sum + weight, outlierWeight);
  const ofClusters = ids.flatMap((cluster, at): Sample[] => [
    ['cluster_share', weights[at] / mass || 0, { cluster }],
    ['cluster_cost', costs[at], { cluster }],
  ]);
  return [['cost', cost], ['cost_error', costError], ...ofClusters];
}

export function partitionSamples(counts: PartitionCounts): Sample[] {
  const labels = { partition: counts.partition };
  return [
    ['rows_total', counts.rows, labels],
    ...skipSamples(counts.skippedByCause, labels),
    ['lost_total', counts.lost, labels],
    ['duplicates_total', counts.duplicates, labels],
    ['doubts_total', counts.resets, labels],
    ['lag_messages', counts.lag, labels],
    ['last_reading_age_seconds', secondsSince(counts.lastMessageAt), labels],
    ['checkpoint_age_seconds', secondsSince(counts.committedAt), labels],
  ];
}
