// Keeps the latest events and the devices' timeline, for the live page and the report alike.

import type { FeedEvent } from '../../lib/cluster/events/event.js';
import type { UncertainNode } from '../../lib/model/node.js';
import { DeviceLanes } from './deviceLanes.js';
import type { Activity } from './pageData.js';
import { shortKey } from './view/viewMaker.js';

const MAX_EVENTS = 200;
const SHOWN_DEVICES = 200;
/** Older clusters are drawn in gray. */
const ENDED_STYLES = 1000;

/** A node, and the id of its cluster. */
export interface Labeled {
  readonly node: Pick<UncertainNode, 'key' | 'time'>;
  readonly id: number;
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** A feed without keys is one device, whose key is empty. */
const keyOf = ({ node }: FeedEvent): string => (typeof node === 'string' ? node : '');

export class ActivityLog {
  private readonly lanes = new DeviceLanes();
  private readonly styles = new Map<number, number>();
  private readonly events: Activity['events'][number][] = [];
  private eventCount = 0;
  /** The first node decides whether the timeline runs by time or by the count of nodes. */
  private isTimed?: boolean;
  private nodes = 0;

  /** `isSample` says that it is told of only some of the nodes. */
  constructor(private readonly isSample = false) {}

  label({ node: { key = '', time }, id }: Labeled): void {
    this.isTimed ??= time !== undefined;
    this.nodes++;
    const at = this.isTimed ? time : this.nodes;
    if (at !== undefined) this.lanes.add(shortKey(key), at, id);
  }

  event(event: FeedEvent): void {
    this.eventCount++;
    const shown = typeof event.node === 'string' ? { ...event, node: shortKey(event.node) } : event;
    const at = this.isTimed ? event.time : this.nodes;
    if (this.events.push({ ...shown, at }) > MAX_EVENTS) this.events.shift();
    if (event.node === null || this.nodes === 0) return;
    this.lanes.admit(keyOf(shown), (key) => !this.events.some((other) => keyOf(other) === key));
  }

  style(ids: readonly number[], styles: readonly number[]): void {
    ids.forEach((id, at) => {
      this.styles.delete(id);
      this.styles.set(id, styles[at]);
    });
    for (const id of this.styles.keys()) {
      if (this.styles.size <= ids.length + ENDED_STYLES) break;
      this.styles.delete(id);
    }
  }

  /** Devices with the latest events come first, then those that changed cluster, then the rest. */
  snapshot(): Activity {
    const { events, eventCount, lanes } = this;
    const latest = new Map(events.map((event, at) => [event.node === null || keyOf(event), at]));
    const all = lanes.keys.map((key) => {
      const ids = lanes.idsOf(key);
      const now = ids.findLast((id) => id >= 0) ?? -1;
      const rank = latest.get(key) ?? (ids.some((id) => id >= 0 && id !== now) ? -1 : -2);
      return { key, ids, now, rank };
    });
    all.sort((a, b) => b.rank - a.rank || a.now - b.now || byName(a.key, b.key));
    const shown = all.slice(0, SHOWN_DEVICES).map(({ key, ids }) => ({ key, ids }));
    return {
      events: events.toReversed(),
      eventCount,
      isTimed: Boolean(this.isTimed),
      isSample: this.isSample,
      span: shown.length > 0 ? lanes.span : [0, 0],
      lanes: shown,
      devices: all.length,
      hasMoreDevices: lanes.isFull,
      styles: Object.fromEntries(this.styles),
    };
  }
}
