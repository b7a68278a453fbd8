// Collects a live run's clusterings, counts and events, and answers the page's requests.

import { randomUUID } from 'node:crypto';
import type { Summary } from '../../lib/model/summary.js';
import { ClusterStyles } from './view/styles.js';
import type { Result } from '../result.js';
import { ActivityLog } from './activityLog.js';
import { History, type Standing } from './history.js';
import type { Activity, FeedState, LiveState, RowCounts } from './pageData.js';
import { ViewMaker } from './view/viewMaker.js';

const MIN_PAUSE_MS = 400;
/** Making views takes at most this share of the time. */
const TIME_SHARE = 0.05;
/** The share holds over about this span, so that one slow view does not freeze the page. */
const SHARE_SPAN_MS = 20_000;

/** What is known of a live run. Telling it is cheap; the work is done when a page asks. */
export class LiveRun {
  readonly activity = new ActivityLog();
  private readonly id = randomUUID();
  private readonly history = new History();
  private readonly styles = new ClusterStyles();
  private readonly maker = new ViewMaker();
  private feedState: Pick<LiveState, 'feed' | 'detail'> = { feed: 'connecting' };
  private rows = 0;
  private skipped = 0;
  private gaps: RowCounts['gaps'];
  /** The first count of rows, which holds all those of an earlier run if this one resumed it. */
  private firstRows = 0;
  private standing?: Standing;
  /** The newest clustering, until its view is made. */
  private waiting?: { summary: Summary; result: Result; styles: number[] };
  private made = { number: 0, json: 'null' };
  private snapshot?: { activity: Activity; until: number };
  private nextViewAt = 0;
  /** The time by which the work on views so far is no more than `TIME_SHARE` of the run. */
  private earnedAt = -Infinity;

  /** `now` gives milliseconds since 1970, and never goes back. */
  constructor(
    private readonly title: string,
    private readonly now = (): number => performance.timeOrigin + performance.now(),
  ) {}

  show(summary: Summary, result: Result): void {
    const { cost, weight, ids, weights } = result;
    const styles = this.styles.assign(result);
    this.activity.style(ids, styles);
    this.waiting = { summary, result, styles };
    this.standing = { cost, weight, ids, weights, styles };
    if (result.rows >= this.rows) this.progress(result);
  }

  feed(feed: FeedState, detail?: string): void {
    this.feedState = { feed, detail };
    if (this.ended) this.record();
  }

  get ended(): boolean {
    return this.feedState.feed === 'ended';
  }

  progress({ rows, skipped, gaps = this.gaps }: RowCounts): void {
    this.firstRows ||= rows;
    this.rows = rows;
    this.skipped = skipped;
    this.gaps = gaps;
  }

  /** Adds the present to the history. */
  record(): void {
    this.history.add({
      time: this.now(),
      rows: this.rows - this.firstRows,
      standing: this.standing,
    });
  }

  /** A `LiveState` as JSON, for a page that has the view named `seen`. */
  answer(seen: string | null): string {
    this.refreshView();
    const state: LiveState = {
      title: this.title,
      ...this.feedState,
      rows: this.rows,
      skipped: this.skipped,
      gaps: this.gaps,
      rate: this.ended ? 0 : this.history.rate(),
      timeline: this.history.timeline(),
      activity: this.recentActivity(),
      tag: `${this.id}.${this.made.number}`,
    };
    const json = JSON.stringify(state);
    return seen === state.tag ? json : `${json.slice(0, -1)},"view":${this.made.json}}`;
  }

  /** Like views, these take only a share of the time, however many pages ask. */
  private recentActivity(): Activity {
    const start = this.now();
    if (this.snapshot && start < this.snapshot.until && !this.ended) return this.snapshot.activity;
    const activity = this.activity.snapshot();
    this.snapshot = { activity, until: start + (this.now() - start) / TIME_SHARE };
    return activity;
  }

  private refreshView(): void {
    const start = this.now();
    if (!this.waiting || (start < this.nextViewAt && !this.ended)) return;
    const { summary, result, styles } = this.waiting;
    this.waiting = undefined;
    const json = JSON.stringify(this.maker.make(summary, result, styles));
    this.made = { number: this.made.number + 1, json };
    this.earnedAt =
      Math.max(this.earnedAt, start - SHARE_SPAN_MS) + (this.now() - start) / TIME_SHARE;
    this.nextViewAt = Math.max(start + MIN_PAUSE_MS, this.earnedAt);
  }
}
