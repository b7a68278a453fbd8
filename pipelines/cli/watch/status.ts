// What is known of a running watcher, for its table, its metrics and its health check.

import type { FeedEvent } from '../../../lib/cluster/events/event.js';
import { numberAt, rowCount, type Batch } from '../../../lib/model/batch.js';
import type { Tally } from '../../../lib/nodes/tally.js';
import type { FeedState } from '../../dashboard/pageData.js';
import type { CheckpointFile } from '../../live/checkpoint/checkpointFile.js';
import type { Result } from '../../result.js';
import type { Monitored } from '../metrics/metricsServer.js';
import { clusterSamples, secondsSince, skipSamples, type Sample } from '../metrics/samples.js';
import type { EventLog } from './eventLog.js';

const SHOWN_EVENTS = 8;
const EVENT_KINDS = ['outlier', 'recovered', 'moved', 'silent', 'appeared', 'vanished'];

export class WatchStatus implements Monitored {
  feed: FeedState = 'connecting';
  /** The source's own words on that state. */
  detail = 'connecting';
  result: Result | undefined;
  /** The latest events, the newest last, if events are looked for. */
  readonly events: FeedEvent[] | undefined;
  countNodes = (): number => 0;
  /** Until a reading comes, the start of the run, so that a feed that never begins also ages. */
  lastReadingAt = Date.now();
  private lagSeconds: number | undefined;

  constructor(
    readonly tally: Tally,
    private readonly checkpoint: CheckpointFile | undefined,
    private readonly log: EventLog | undefined,
  ) {
    this.events = log && [];
  }

  addEvent(event: FeedEvent): void {
    if (this.events && this.events.push(event) > SHOWN_EVENTS) this.events.shift();
  }

  hear(batch: Batch): void {
    this.lastReadingAt = Date.now();
    this.lagSeconds = secondsSince(numberAt(batch.times, rowCount(batch) - 1)) ?? this.lagSeconds;
  }

  trouble(): string | undefined {
    return this.feed === 'live' ? undefined : this.detail;
  }

  samples(): Sample[] {
    const { rows, byCause, gaps } = this.tally;
    const { log } = this;
    const nodes = this.countNodes();
    return [
      ['rows_total', rows],
      ...skipSamples(byCause),
      ['nodes_total', nodes],
      ['lost_total', gaps.lost],
      ['lost_bytes_total', gaps.lostBytes],
      ['duplicates_total', gaps.duplicates],
      ['doubts_total', gaps.doubts],
      ...(log ? EVENT_KINDS : []).map((event): Sample => [
        'events_total',
        log?.counts[event] ?? 0,
        { event },
      ]),
      ['unpublished_events_total', log?.unpublished],
      ['lag_nodes', Math.max(0, nodes - (this.result?.nodes ?? 0))],
      ['lag_seconds', this.lagSeconds],
      ['last_reading_age_seconds', secondsSince(this.lastReadingAt)],
      ['checkpoint_age_seconds', secondsSince(this.checkpoint?.savedAt)],
      ...clusterSamples(this.result),
    ];
  }
}
