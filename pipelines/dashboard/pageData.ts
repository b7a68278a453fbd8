// What a page is given. All of it is plain JSON.

import type { CostCurve } from '../../lib/cluster/costCurve.js';
import type { FeedEvent } from '../../lib/cluster/events/event.js';
import type { FarColumn } from '../../lib/cluster/farColumns.js';
import type { Traits } from '../../lib/cluster/traits.js';
import type { GapCounts } from '../../lib/model/gap.js';
import type { Result } from '../result.js';

/** Numbers as base64 of 32-bit floats: each stands for `origin + unit * float`. */
export interface Packed {
  readonly origin: number;
  readonly unit: number;
  /** Empty if all the numbers are equal. */
  readonly floats: string;
}

/** A direction that the nodes can be drawn along. */
export interface Axis {
  readonly kind: 'column' | 'component' | 'density' | 'latitude' | 'longitude';
  readonly name: string;
  /** For a component, its share of the variance. */
  readonly explained?: number;
  readonly positions: Packed;
  readonly spreads: Packed;
  readonly centers: readonly number[];
}

export interface Outlier {
  /** Its place among the drawn nodes. */
  readonly dot: number;
  readonly median: readonly number[];
  readonly distance: number;
  readonly key?: string;
  readonly time?: number;
  readonly line?: number;
  /** The file or topic of that line. */
  readonly source?: string;
  /** How many more nodes of the summary lie with it. */
  readonly repeats: number;
  /** The columns in which it lies farthest from its center. */
  readonly far: readonly FarColumn[];
}

export interface ShownResult extends Result {
  readonly curve?: readonly { k: number; cost: number }[];
  /** With a curve: whether its suggested k stands out. */
  readonly distinct?: boolean;
}

/** One clustering, with the summary that it was made from. */
export interface View {
  readonly result: ShownResult;
  /** The color and mark of each cluster. */
  readonly styles: readonly number[];
  readonly axes: readonly Axis[];
  /** The nodes that are drawn: all of the summary's, unless `thinned`. */
  readonly dots: {
    readonly count: number;
    readonly thinned: boolean;
    readonly clusters: readonly number[];
    readonly masses: Packed;
    readonly spreads: Packed;
    readonly scores: Packed;
    readonly keys?: readonly (string | null)[];
  };
  readonly outliers: readonly Outlier[];
  readonly traits?: Traits;
  /** With a curve: its continuation by one k at each end. */
  readonly beyond?: CostCurve['beyond'];
}

/** The lines of a map, each packed by `encodeLine`. */
export interface World {
  readonly license: string;
  readonly coasts: readonly string[];
  readonly borders: readonly string[];
}

export type FeedState = 'connecting' | 'live' | 'reconnecting' | 'ended';

export interface RowCounts {
  readonly rows: number;
  readonly skipped: number;
  readonly gaps?: GapCounts;
}

/** The run so far. Each list has a value for each time; null is before the first clustering. */
export interface Timeline {
  /** Milliseconds since 1970 UTC. */
  readonly times: number[];
  /** Rows a second. */
  readonly rates: number[];
  readonly costs: (number | null)[];
  readonly weights: (number | null)[];
  /** The clusters that matter most. What is missing to 1 belongs to the others. */
  readonly shares: { id: number; style: number; values: (number | null)[] }[];
}

/** What happened to the devices. */
export interface Activity {
  /** The latest first. `at` is an event's place in `span`. */
  readonly events: readonly (FeedEvent & { readonly at: number | null })[];
  /** With those that are no longer kept. */
  readonly eventCount: number;
  /** The start and end of the lanes: milliseconds since 1970 UTC if `isTimed`, or else nodes. */
  readonly span: readonly [from: number, to: number];
  readonly isTimed: boolean;
  readonly isSample: boolean;
  /** For each device, its cluster's id in equal parts of the span, or -1 for no node. */
  readonly lanes: readonly { readonly key: string; readonly ids: readonly number[] }[];
  /** How many devices are followed, of which some may have no lane. */
  readonly devices: number;
  readonly hasMoreDevices: boolean;
  /** By cluster id. */
  readonly styles: Readonly<Record<number, number>>;
}

/** The server's answer to a live page. */
export interface LiveState extends RowCounts {
  readonly title: string;
  readonly feed: FeedState;
  readonly detail?: string;
  /** Rows a second, of late. */
  readonly rate: number;
  readonly timeline: Timeline;
  readonly activity: Activity;
  /** Names the newest view. A page that sends it back is not sent that view again. */
  readonly tag: string;
  readonly view?: View | null;
}

/** What is written into a page. Without a view, the page is live and asks its server. */
export interface PageData {
  readonly title: string;
  readonly view?: View;
  readonly activity?: Activity;
  /** Only with a map. */
  readonly world?: World;
}
