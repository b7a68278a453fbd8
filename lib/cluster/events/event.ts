// The events of a feed, as plain data. `JSON.stringify` of one is its line.
import type { FarColumn } from '../farColumns.js';

interface Dated {
  /** In milliseconds since 1970 UTC. Null where nodes have no time. */
  readonly time: number | null;
  /** How many nodes had come, with the one that settled the event. */
  readonly number: number;
}

/** A change in one device. A feed without keys is one device. */
export interface DeviceEvent extends Dated {
  readonly event: 'outlier' | 'recovered' | 'moved' | 'silent';
  /** The device's key. Without keys, the node's number. */
  readonly node: string | number;
  /** The id of its cluster: the one that it has left, if it is an outlier or silent. */
  readonly id: number;
  /** The id of the cluster that it was in before, if that is another. */
  readonly from?: number;
  /** Of `recovered`: what is over. */
  readonly was?: 'outlier' | 'silent';
  /** Of `silent`: the time of its last node. */
  readonly lastSeen?: number;
  /** Of the node that settled the event. */
  readonly score?: number;
  readonly pValue?: number;
  /** Of `outlier`: the columns that explain it, the chief one first. */
  readonly farColumns?: readonly FarColumn[];
}

/** A change in the clustering. */
export interface ClusterEvent extends Dated {
  readonly event: 'appeared' | 'vanished';
  readonly node: null;
  readonly id: number;
  readonly center: readonly number[];
}

/** What `detectEvents` emits. */
export type FeedEvent = DeviceEvent | ClusterEvent;
